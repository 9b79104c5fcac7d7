// Bounds on each term's remainder, an estimate of it, and the sampling error.
#include "bracket.h"

#include <array>
#include <cmath>

namespace ws {
namespace {

// The 99th percentiles of chi-squared, from 1 degree of freedom. A smooth
// regression that is called rough only gets its wider bracket back.
constexpr std::array<double, 7> kRoughLimits{6.635,  9.210,  11.345, 13.277,
                                             15.086, 16.812, 18.475};

// The mean error is measured with so many times the lags, to add little noise.
constexpr size_t kCommonLags = 4;

double within(double x, double low, double high) {
  return std::min(std::max(x, low), high);
}

// The `products` in as many columns, each for one range of distances.
arma::mat in_bins(const arma::mat& products, const arma::uvec& by_gap) {
  return arma::reshape(products.elem(by_gap), arma::size(products));
}

// No covariance of a regression exceeds its variance.
double largest_mean(const arma::mat& bins) {
  return arma::abs(arma::mean(bins)).max();
}

// The bracket of one output, while it is being made.
class Bracketing {
 public:
  Bracketing(const BracketPlan& plan, const TermSums& sums)
      : plan_(plan),
        sums_(sums),
        terms_(plan.total.size()),
        shares_(plan.weight / static_cast<double>(plan.weight.n_elem)),
        influence_(2 * terms_, shares_.n_elem, arma::fill::zeros) {
    const arma::vec means = sums.own + sums.by_run * shares_;
    out_.variance = means[terms_] > 0 ? means[terms_] : NAN;
    out_.measured = means.head(terms_) / out_.variance;
    out_.low = out_.high = out_.guess = out_.runs_variance = out_.runs_df =
        arma::zeros(terms_);
    missed_ = std::max(arma::dot(sums.error, shares_), 0.0) / out_.variance;
  }

  // Any remainder is between 0 and the missed variance. Nested indicators allow
  // more. Their error e marks the anchors between G and Z, so it cannot stay
  // the same when redrawing some inputs moves G far, to H. The total remainder
  // of those inputs is at least the mean of min(|e|^2, delta(G, H) / 2), and
  // the closed remainder of the other inputs is smaller by as much.
  void bound() {
    out_.high.fill(missed_);
    influence_.tail_rows(terms_) = arma::repmat(sums_.error, terms_, 1);
    for (size_t t = 0; t < sums_.moved.n_cols; ++t) {
      const arma::rowvec moved = sums_.moved.col(t).t();
      const double least =
          std::min(arma::dot(moved, shares_) / out_.variance, missed_);
      if (plan_.total[t]) {
        out_.low[t] = least;
        influence_.row(t) = moved;
      } else {
        out_.high[t] -= least;
        influence_.row(terms_ + t) -= moved;
      }
    }
  }

  // An error moves indicators far more than it moves their index, so for those
  // the emulator's own index is the best guess.
  //
  // Otherwise the terms share the missed variance as they share the difference
  // of two fits. What that difference does not show, by the jackknife, is taken
  // for noise or an interaction of high order, which only a total holds.
  void guess() {
    const arma::vec& likely = sums_.likely;
    for (size_t t = 0; t < terms_; ++t) {
      double value = likely[t] - out_.measured[t];
      if (sums_.quadratic) {
        const double shown = likely[terms_] / out_.variance *
                             static_cast<double>(plan_.fits - 1) / 2;
        const double share = likely[t] / likely[terms_];
        value = (std::isfinite(share) ? share : 0) *
                (plan_.total[t] ? missed_ : std::min(shown, missed_));
      }
      out_.guess[t] = within(value, out_.low[t], out_.high[t]);
    }
    out_.first_guess = out_.guess;
  }

  // The remainder of a first-order index is the variance of the regression of e
  // on one input. That is the mean product of the errors of runs that are
  // neighbours in the input, unless it is too rough for neighbours to follow.
  void estimate_main_effects() {
    if (sums_.errors.is_empty() || plan_.shuffled.runs.is_empty() ||
        std::isnan(out_.variance)) {
      return;
    }
    const size_t lags = kCommonLags * plan_.lags;
    const arma::mat unrelated =
        sums_.quadratic ? neighbour_products(sums_.errors, plan_.shuffled, lags)
                        : sums_.products(plan_.shuffled, lags);
    const double common = arma::mean(arma::vectorise(unrelated)) /
                          std::pow(arma::mean(plan_.shuffled.factors), 2);
    for (size_t t = 0; t < terms_; ++t) {
      const Neighbours& order = plan_.sorted[t];
      if (order.runs.is_empty()) continue;
      // Roughness shows best in the outputs themselves, whatever the index.
      arma::mat products = neighbour_products(sums_.errors, order, plan_.lags);
      const double ripple = missed_ripple(products, order.by_gap);
      if (!sums_.quadratic) products = sums_.products(order, plan_.lags);
      products -= common;
      ripple > 0 ? allow_for_ripple(t, products) : take_products(t, products);
    }
  }

  // By the delta method, as each term is a ratio.
  Bracket with_error() {
    const arma::vec ends =
        arma::join_cols(out_.measured + out_.low, out_.measured + out_.high);
    for (size_t i = 0; i < influence_.n_cols; ++i) {
      const double* added = sums_.by_run.colptr(i);
      for (const size_t first : {size_t{0}, terms_}) {
        double* to = influence_.colptr(i) + first;
        for (size_t t = 0; t < terms_; ++t) {
          to[t] += added[t] - added[terms_] * ends[first + t];
        }
      }
    }
    const MeanErrors errors = clustered_error(
        {influence_.memptr(), influence_.n_elem},
        {{plan_.weight.memptr(), plan_.weight.n_elem}, plan_.cluster});
    for (size_t t = 0; t < terms_; ++t) {
      const size_t end =
          errors.variance[t] > errors.variance[terms_ + t] ? t : terms_ + t;
      out_.runs_variance[t] =
          errors.variance[end] / out_.variance / out_.variance;
      out_.runs_df[t] = errors.df[end];
    }
    return out_;
  }

 private:
  // The two terms of the input keep their brackets, and their guesses are at
  // least what the products show.
  void allow_for_ripple(size_t term, const arma::mat& products) {
    const double seen =
        largest_mean(in_bins(products, plan_.sorted[term].by_gap)) /
        out_.variance;
    for (size_t t = 0; t < terms_; ++t) {
      if (plan_.input[t] != plan_.input[term]) continue;
      out_.guess[t] = within(out_.guess[t], seen, out_.high[t]);
    }
  }

  // Held-out errors do not show the part that each fold's fit has to itself, as
  // neighbours are in different folds. The guess so far has measured that.
  void take_products(size_t t, const arma::mat& products) {
    const double mean = arma::mean(arma::vectorise(products));
    const double of_folds = sums_.quadratic ? out_.guess[t] : 0;
    out_.low[t] = out_.high[t] = out_.guess[t] =
        std::min(std::max(mean, 0.0) / out_.variance + of_folds, out_.high[t]);
    const arma::uvec& runs = plan_.sorted[t].runs;
    arma::vec sums(runs.n_elem, arma::fill::zeros);
    for (size_t lag = 1; lag <= products.n_cols; ++lag) {
      sums.head(products.n_rows) += products.col(lag - 1) - mean;
      sums.subvec(lag, arma::size(products.n_rows, 1)) +=
          products.col(lag - 1) - mean;
    }
    // The products hold the runs' weights, which the error applies once more.
    arma::vec by_run(shares_.n_elem, arma::fill::zeros);
    by_run(runs) = sums / shares_(runs) / static_cast<double>(products.n_elem);
    influence_.row(t) = by_run.t();
    influence_.row(terms_ + t) = by_run.t();
  }

  const BracketPlan& plan_;
  const TermSums& sums_;
  size_t terms_;
  arma::vec shares_;  // of the law, by run
  // Each run's influence on the lower bounds, and then on the upper ones.
  arma::mat influence_;
  Bracket out_;
  double missed_;
};

}  // namespace

arma::mat neighbour_products(const arma::mat& errors, const Neighbours& order,
                             size_t lags) {
  const size_t count = order.runs.n_elem - lags;
  arma::mat products(count, lags, arma::fill::zeros);
  for (size_t c = 0; c < errors.n_cols; ++c) {
    const arma::vec sorted =
        errors.unsafe_col(c).elem(order.runs) % order.factors;
    for (size_t lag = 1; lag <= lags; ++lag) {
      products.col(lag - 1) +=
          sorted.head(count) % sorted.subvec(lag, lag + count - 1);
    }
  }
  return products;
}

double missed_ripple(const arma::mat& products, const arma::uvec& by_gap) {
  const arma::mat bins = in_bins(products, by_gap);
  const arma::rowvec means = arma::mean(bins);
  const double variance =
      (arma::accu(arma::square(bins)) / static_cast<double>(bins.n_elem) -
       arma::mean(arma::square(means))) /
      static_cast<double>(bins.n_rows);
  const bool rough = arma::accu(arma::square(means - arma::mean(means))) >
                     kRoughLimits.at(bins.n_cols - 2) * variance;
  return rough ? largest_mean(bins) : 0;
}

Bracket bracket_terms(const BracketPlan& plan, const TermSums& sums) {
  Bracketing bracketing(plan, sums);
  bracketing.bound();
  bracketing.guess();
  bracketing.estimate_main_effects();
  return bracketing.with_error();
}

}  // namespace ws

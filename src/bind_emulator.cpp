// Bindings for the members of the built-in emulator.
#include "armadillo.h"
#include "bind.h"
#include "emulator_networks.h"
#include "emulator_polynomial.h"
#include "emulator_stacking.h"
#include "emulator_transform.h"
#include "emulator_tuning.h"

namespace {

ws::Covariance as_covariance(const Rcpp::List& kernel) {
  const ws::Span<const double> rates = ws::read_reals(kernel["rates"]);
  const ws::Span<const double> shares = ws::read_reals(kernel["shares"]);
  const Rcpp::LogicalVector category = kernel["category"];
  ws::Covariance covariance{{}, Rcpp::as<double>(kernel["nugget"])};
  for (R_xlen_t j = 0; j < category.size(); ++j) {
    covariance.factors.push_back({rates[j], shares[j], category[j] != 0});
  }
  return covariance;
}

ws::Algebra as_algebra(const Rcpp::List& engine) {
  return {ws::as_workers(engine), ws::as_simd(engine)};
}

Rcpp::NumericVector as_reals(const arma::vec& x) {
  return {x.begin(), x.end()};
}

// Counted from 1.
Rcpp::IntegerVector as_positions(const arma::uvec& x) {
  return Rcpp::IntegerVector(x.begin(), x.end()) + 1;
}

}  // namespace

// The loss that tuning lowers, without its prior, and the slopes of that.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_likelihood(const Rcpp::List& kernel, const arma::mat& points,
                          const arma::mat& outputs, const Rcpp::List& engine) {
  ws::Likelihood likelihood(points, outputs);
  const double loss =
      likelihood.loss(as_covariance(kernel), as_algebra(engine));
  const ws::Slopes slopes = likelihood.slopes(as_algebra(engine));
  return Rcpp::List::create(Rcpp::Named("loss") = loss,
                            Rcpp::Named("gradient") = slopes.gradient,
                            Rcpp::Named("information") = slopes.information);
}

// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_tune_kernel(const arma::mat& points, const arma::mat& outputs,
                           const std::vector<bool>& category,
                           const arma::mat& starts, bool noisy,
                           const Rcpp::List& engine) {
  const ws::TuningRuns runs{points, outputs, category};
  const ws::Tuned tuned =
      noisy ? ws::tune_in_noise(runs, as_algebra(engine))
            : ws::tune_kernel(runs, starts, as_algebra(engine));
  return Rcpp::List::create(
      Rcpp::Named("parameters") = as_reals(tuned.parameters),
      Rcpp::Named("used") =
          as_positions(arma::sort(tuned.ranking.head(tuned.useful))),
      Rcpp::Named("ranking") = as_positions(tuned.ranking),
      Rcpp::Named("scale") = tuned.scale);
}

// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector cpp_ridge_variance(const Rcpp::List& kernel,
                                       const arma::mat& centres,
                                       const arma::mat& points,
                                       const Rcpp::List& engine) {
  return as_reals(ws::ridge_variance(as_covariance(kernel), centres, points,
                                     as_algebra(engine)));
}

// [[Rcpp::export(rng = false)]]
arma::mat cpp_ridge_weights(const Rcpp::List& kernel, const arma::mat& points,
                            const arma::mat& outputs, int centres,
                            const Rcpp::List& engine) {
  return ws::ridge_weights(as_covariance(kernel), points, outputs, centres,
                           as_algebra(engine));
}

// [[Rcpp::export(rng = false)]]
arma::mat cpp_ridge_predict(const Rcpp::List& kernel, const arma::mat& centres,
                            const arma::mat& weights, const arma::mat& points,
                            const Rcpp::List& engine) {
  return ws::ridge_predict({as_covariance(kernel), centres, weights}, points,
                           as_algebra(engine));
}

// [[Rcpp::export(rng = false)]]
arma::mat cpp_ridge_mixtures(const Rcpp::List& kernel, const arma::mat& centres,
                             const arma::mat& weights, const arma::mat& first,
                             const arma::mat& second, const arma::mat& turns,
                             const arma::mat& limits,
                             const Rcpp::List& engine) {
  return ws::ridge_predict({as_covariance(kernel), centres, weights},
                           ws::Mixtures{first, second, turns, limits},
                           as_algebra(engine));
}

// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_fit_networks(const arma::mat& points, const arma::vec& output,
                            int trusted, int count, int seed,
                            const Rcpp::List& engine) {
  const ws::Networks networks = ws::fit_networks(points, output, trusted, count,
                                                 seed, as_algebra(engine));
  return Rcpp::List::create(Rcpp::Named("used") = as_positions(networks.used),
                            Rcpp::Named("weights") = networks.weights);
}

// [[Rcpp::export(rng = false)]]
arma::mat cpp_predict_networks(const arma::mat& weights,
                               const arma::mat& points,
                               const Rcpp::List& engine) {
  return ws::predict_networks(weights, points, as_algebra(engine));
}

// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_fit_polynomial(const arma::mat& points, const arma::mat& outputs,
                              const Rcpp::List& engine, bool logged = false) {
  const ws::Polynomial fit =
      ws::fit_polynomial(points, outputs, logged, as_algebra(engine));
  return Rcpp::List::create(
      Rcpp::Named("used") = as_positions(fit.used),
      Rcpp::Named("centres") = fit.centres, Rcpp::Named("norms") = fit.norms,
      Rcpp::Named("ends") = fit.ends, Rcpp::Named("sloped") = fit.sloped,
      Rcpp::Named("degrees") = fit.degrees,
      Rcpp::Named("coefficients") = fit.coefficients);
}

// [[Rcpp::export(rng = false)]]
arma::mat cpp_predict_polynomial(const Rcpp::List& fit, const arma::mat& points,
                                 const Rcpp::List& engine) {
  const auto matrix = [&](const char* name) {
    return Rcpp::as<arma::mat>(fit[name]);
  };
  return ws::predict_polynomial(
      {{},
       matrix("centres"),
       matrix("norms"),
       matrix("ends"),
       Rcpp::as<arma::uvec>(fit["sloped"]),
       arma::conv_to<arma::umat>::from(matrix("degrees")),
       matrix("coefficients")},
      points, as_algebra(engine));
}

// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_choose_transform(const arma::mat& points,
                                const arma::vec& output,
                                const std::vector<bool>& category,
                                bool logged) {
  const ws::Transform transform =
      ws::choose_transform(points, output, category, logged);
  return Rcpp::List::create(Rcpp::Named("warps") = Rcpp::IntegerVector(
                                transform.warps.begin(), transform.warps.end()),
                            Rcpp::Named("sign") = transform.logarithm.sign,
                            Rcpp::Named("origin") = transform.logarithm.origin,
                            Rcpp::Named("gain") = transform.gain);
}

// The positions of `x` between two `ends`, from -1/2 to 1/2. They stop at the
// `farthest`, and are whole multiples of a `step`.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector cpp_positions(const Rcpp::NumericVector& x,
                                  const Rcpp::NumericVector& ends,
                                  double farthest, double step) {
  Rcpp::NumericVector positions = ws::new_reals(x.size());
  const double first = ends[0];
  const double width = ends[1] - ends[0];
  std::transform(x.begin(), x.end(), positions.begin(), [=](double value) {
    const double position =
        std::clamp((value - first) / width - 0.5, -farthest, farthest);
    return std::rint(position / step) * step;
  });
  return positions;
}

// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector cpp_warp_positions(const arma::vec& positions, int warp) {
  return as_reals(ws::warp_positions(positions, warp));
}

// [[Rcpp::export(rng = false)]]
arma::mat cpp_stacking_shares(const arma::cube& errors) {
  return ws::stacking_shares(errors);
}

// The rows of some mixtures, block after block.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix cpp_mixed_rows(const arma::mat& first,
                                   const arma::mat& second,
                                   const arma::mat& turns,
                                   const arma::mat& limits) {
  Rcpp::NumericMatrix rows =
      Rcpp::no_init(turns.n_rows * limits.n_cols, turns.n_cols);
  double* to = rows.begin();
  for (size_t j = 0; j < turns.n_cols; ++j) {
    for (size_t block = 0; block < limits.n_cols; ++block) {
      const double limit = limits(j, block);
      for (size_t i = 0; i < turns.n_rows; ++i) {
        *to++ = turns.at(i, j) <= limit ? first.at(i, j) : second.at(i, j);
      }
    }
  }
  return rows;
}

// The squared distances between two stretches of `size` rows of `x`, with a
// column for each row of `starts`. That has the number of rows before each.
// [[Rcpp::export(rng = false)]]
arma::mat cpp_stretch_distances(const arma::mat& x, const arma::umat& starts,
                                int size) {
  arma::mat squares(size, starts.n_rows, arma::fill::zeros);
  for (size_t k = 0; k < starts.n_rows && size > 0; ++k) {
    const arma::span first(starts(k, 0), starts(k, 0) + size - 1);
    const arma::span second(starts(k, 1), starts(k, 1) + size - 1);
    for (size_t c = 0; c < x.n_cols; ++c) {
      squares.col(k) += arma::square(x(first, c) - x(second, c));
    }
  }
  return squares;
}

// Newton's method on the kernel's marginal likelihood, under a weak prior.
#include "emulator_tuning.h"

#include <array>
#include <cmath>

namespace ws {
namespace {

// The cost of tuning is cubic in its rows. Most steps are taken on a few rows,
// and the last on many: a tenth of the runs, within these bounds.
constexpr size_t kFirstRows = 160;
constexpr size_t kLeastRows = 512;
constexpr size_t kMostRows = 1024;
constexpr size_t kTunedOutputs = 16;

// A search ends after so many `steps`, or once one would `gain` less than this
// in the log likelihood for each row. That is about half the share by which the
// step would lower the squared error.
struct Stage {
  int steps;
  double gain;
};
constexpr Stage kFirstStage{40, 0.006};
constexpr Stage kLastStage{14, 0.002};

// The search starts from a smooth kernel and from a rough one, as either can be
// a trap. The noisy nugget is about that of one draw of a random model.
constexpr std::array<double, 2> kFirstRates{3, 30};
constexpr double kFirstNugget = 0.01;
constexpr double kNoisyNugget = 0.3;

// An idle input still gains a little likelihood by chance, and then gets an
// index that it has not earned. The k weakest are left out if together they
// gain less than this times the root of k.
constexpr double kChanceGain = 2;

// A value for each parameter, from one for each of the three kinds.
arma::vec by_kind(size_t inputs, double rate, double share, double nugget) {
  arma::vec values(2 * inputs + 1);
  values.head(inputs).fill(rate);
  values.subvec(inputs, 2 * inputs - 1).fill(share);
  values[2 * inputs] = nugget;
  return values;
}

// Main effects dominate this kernel, whatever the number of inputs.
arma::vec first_parameters(size_t inputs, double rate, double nugget) {
  return by_kind(inputs, std::log(rate),
                 -std::log(static_cast<double>(inputs) / 4), std::log(nugget));
}

// The search on the first so many runs.
class Search {
 public:
  Search(const TuningRuns& runs, size_t rows, const Algebra& algebra)
      : category_(runs.category),
        inputs_(category_.size()),
        rows_(std::min<size_t>(rows, runs.points.n_rows)),
        algebra_(algebra),
        likelihood_(
            runs.points.head_rows(rows_),
            runs.outputs.submat(
                0, 0, rows_ - 1,
                std::min<size_t>(runs.outputs.n_cols, kTunedOutputs) - 1)) {}

  double loss(const arma::vec& parameters) {
    return misfit(parameters) +
           arma::accu(arma::square((parameters - mean_) / deviation_)) / 2;
  }

  // A step that fails is tried again at a shorter reach, by the usual rule for
  // a trust region.
  arma::vec descend(arma::vec at, const Stage& stage) {
    double current = loss(at);
    Slopes local;
    bool moved = true;
    double reach = 1;
    for (int step = 0; step < stage.steps; ++step) {
      if (moved) local = slopes(at);
      const arma::vec to = newton_step(at, local, reach);
      if (to.is_empty() || !std::isfinite(current)) break;
      const arma::vec move = to - at;
      const double promise = std::abs(
          arma::dot(move, local.gradient + local.information * move / 2));
      const double next = loss(to);
      const double gain = current - next;
      moved = gain > 0;
      if (moved) {
        at = to;
        current = next;
      }
      if (std::fmax(gain, promise) < stage.gain * static_cast<double>(rows_)) {
        break;
      }
      const double kept = moved ? gain / promise : 0;
      reach = kept < 0.25 ? reach / 3
                          : std::min(kept > 0.6 ? 2 * reach : reach, 1.0);
    }
    return at;
  }

  // With all the inputs. An input's strength is how much it lowers the
  // covariance of two positions that are a typical distance apart.
  Tuned result(const arma::vec& parameters) {
    const Covariance kernel = covariance(parameters);
    arma::vec strengths(inputs_);
    for (size_t j = 0; j < inputs_; ++j) {
      const Factor& factor = kernel.factors[j];
      const double smoothness = factor.category ? 0 : 6 / factor.rate;
      strengths[j] = factor.share / (1 + smoothness * smoothness);
    }
    misfit(parameters);
    return {parameters, arma::reverse(arma::stable_sort_index(strengths)),
            inputs_, likelihood_.scale()};
  }

  // By bisection. The strongest input always stays.
  size_t count_useful(const Tuned& tuned) {
    const double full = misfit(tuned.parameters);
    size_t idle = 0;
    size_t most = inputs_ - 1;
    while (idle < most) {
      const size_t k = (idle + most + 1) / 2;
      arma::vec without = tuned.parameters;
      without(inputs_ + tuned.ranking.tail(k)).fill(-arma::datum::inf);
      if (misfit(without) - full < kChanceGain * std::sqrt(k)) {
        idle = k;
      } else {
        most = k - 1;
      }
    }
    return inputs_ - idle;
  }

 private:
  Covariance covariance(const arma::vec& parameters) const {
    Covariance kernel{{}, std::exp(parameters[2 * inputs_])};
    for (size_t j = 0; j < inputs_; ++j) {
      kernel.factors.push_back({std::exp(parameters[j]),
                                1 / (1 + std::exp(-parameters[inputs_ + j])),
                                category_[j]});
    }
    return kernel;
  }

  // The loss without the prior. The last one's work is kept.
  double misfit(const arma::vec& parameters) {
    if (last_.is_empty() || arma::any(parameters != last_)) {
      last_ = parameters;
      last_misfit_ = likelihood_.loss(covariance(parameters), algebra_);
    }
    return last_misfit_;
  }

  Slopes slopes(const arma::vec& parameters) {
    misfit(parameters);
    Slopes own = likelihood_.slopes(algebra_);
    // From the log of a share to its logit.
    arma::vec chain(parameters.n_elem, arma::fill::ones);
    const arma::span shares(inputs_, 2 * inputs_ - 1);
    chain(shares) = 1 / (1 + arma::exp(parameters(shares)));
    const arma::vec precision = 1 / arma::square(deviation_);
    own.gradient = own.gradient % chain + (parameters - mean_) % precision;
    own.information %= chain * chain.t();
    own.information.diag() += precision;
    return own;
  }

  // Where one step leads, or nothing if there is no step to take.
  arma::vec newton_step(const arma::vec& from, const Slopes& local,
                        double reach) const {
    const arma::vec& slope = local.gradient;
    const arma::uvec free = arma::find((slope > 0 && from > least_) ||
                                       (slope <= 0 && from < greatest_));
    // This much more curvature keeps a parameter that moves alone within its
    // length, and vanishes at the optimum.
    const arma::vec lengths = reach * lengths_;
    arma::mat curvature = local.information;
    curvature.diag() += arma::abs(slope) / lengths;
    arma::vec solved;
    if (free.is_empty() || !curvature.is_finite() ||
        !arma::solve(solved, curvature(free, free), slope(free),
                     arma::solve_opts::fast + arma::solve_opts::no_approx)) {
      return {};
    }
    arma::vec move(from.n_elem, arma::fill::zeros);
    move(free) = -solved;
    move /= std::max(1.0, arma::max(arma::abs(move) / lengths));
    return arma::min(arma::max(from + move, least_), greatest_);
  }

  std::vector<bool> category_;
  size_t inputs_;
  size_t rows_;
  const Algebra& algebra_;
  Likelihood likelihood_;
  arma::vec last_;
  double last_misfit_ = 0;

  // The greatest rate keeps exp(rate * position) finite.
  arma::vec least_ = by_kind(inputs_, std::log(0.05), -16, std::log(1e-10));
  arma::vec greatest_ = by_kind(inputs_, std::log(150), 9, std::log(10));
  // A weak normal prior, which steadies the kernel when the runs are few.
  arma::vec mean_ = by_kind(inputs_, std::log(2), -2, -8);
  arma::vec deviation_ = by_kind(inputs_, 1.5, 5, 10);
  // About the longest step of each parameter. The loss is flatter in some. On
  // the study's models, these lengths take the fewest steps.
  arma::vec lengths_ = by_kind(inputs_, 1.5, 4, 4);
};

}  // namespace

Tuned tune_kernel(const TuningRuns& runs, const arma::mat& starts,
                  const Algebra& algebra) {
  arma::mat from = starts;
  if (from.is_empty()) {
    Search first(runs, kFirstRows, algebra);
    for (const double rate : kFirstRates) {
      const arma::vec start =
          first_parameters(runs.category.size(), rate, kFirstNugget);
      from = arma::join_rows(from, first.descend(start, kFirstStage));
    }
  }
  Search last(
      runs, std::clamp<size_t>(runs.points.n_rows / 10, kLeastRows, kMostRows),
      algebra);
  // Backwards, as the first start is the likeliest to win and keep its work.
  arma::vec losses(from.n_cols);
  for (size_t k = from.n_cols; k-- > 0;) losses[k] = last.loss(from.col(k));
  Tuned tuned =
      last.result(last.descend(from.col(losses.index_min()), kLastStage));
  tuned.useful = last.count_useful(tuned);
  return tuned;
}

Tuned tune_in_noise(const TuningRuns& runs, const Algebra& algebra) {
  Search search(runs, kMostRows, algebra);
  return search.result(search.descend(
      first_parameters(runs.category.size(), kFirstRates[0], kNoisyNugget),
      kLastStage));
}

}  // namespace ws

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

// With more inputs than the first, only those that show promise are searched.
// So many enter at first, and in each of a few rounds half as many, or as many
// as have stayed. Promise is judged at this rate, between the two above.
constexpr size_t kMostSearched = 48;
constexpr size_t kFirstEntrants = 16;
constexpr int kScreenings = 5;
constexpr double kScreeningRate = 6;

// The logit of the least share, which an input has while it is left out.
constexpr double kLeastShare = -16;

// The inputs that are left out may matter together if they promise this much,
// or if a kernel of all the inputs, with this smooth a rate, fits better.
constexpr double kCommonPromise = 1;
constexpr double kCommonRate = 1;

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

Covariance covariance_of(const arma::vec& parameters,
                         const std::vector<bool>& category) {
  const size_t inputs = category.size();
  Covariance kernel{{}, std::exp(parameters[2 * inputs])};
  for (size_t j = 0; j < inputs; ++j) {
    kernel.factors.push_back({std::exp(parameters[j]),
                              1 / (1 + std::exp(-parameters[inputs + j])),
                              category[j]});
  }
  return kernel;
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
    const Covariance kernel = covariance_of(parameters, category_);
    arma::vec strengths(inputs_);
    for (size_t j = 0; j < inputs_; ++j) {
      const Factor& factor = kernel.factors[j];
      const double smoothness = factor.category ? 0 : 6 / factor.rate;
      strengths[j] = factor.share / (1 + smoothness * smoothness);
    }
    const double reached = misfit(parameters);
    return {parameters, arma::reverse(arma::stable_sort_index(strengths)),
            inputs_, likelihood_.scale(), reached};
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

  // The column of `starts` with the least loss. It goes backwards, as the first
  // is the likeliest to win and keep its work.
  arma::vec best_of(const arma::mat& starts) {
    arma::vec losses(starts.n_cols);
    for (size_t k = starts.n_cols; k-- > 0;) losses[k] = loss(starts.col(k));
    return starts.col(losses.index_min());
  }

  // The slopes of the loss, without the prior, in the log of each share.
  Slopes share_slopes(const arma::vec& parameters) {
    misfit(parameters);
    const Slopes all = likelihood_.slopes(algebra_);
    const arma::span shares(inputs_, 2 * inputs_ - 1);
    return {all.gradient(shares), all.information(shares, shares)};
  }

 private:
  // The loss without the prior. The last one's work is kept.
  double misfit(const arma::vec& parameters) {
    if (last_.is_empty() || arma::any(parameters != last_)) {
      last_ = parameters;
      last_misfit_ =
          likelihood_.loss(covariance_of(parameters, category_), algebra_);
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
  arma::vec least_ =
      by_kind(inputs_, std::log(0.05), kLeastShare, std::log(1e-10));
  arma::vec greatest_ = by_kind(inputs_, std::log(150), 9, std::log(10));
  // A weak normal prior, which steadies the kernel when the runs are few.
  arma::vec mean_ = by_kind(inputs_, std::log(2), -2, -8);
  arma::vec deviation_ = by_kind(inputs_, 1.5, 5, 10);
  // About the longest step of each parameter. The loss is flatter in some. On
  // the study's models, these lengths take the fewest steps.
  arma::vec lengths_ = by_kind(inputs_, 1.5, 4, 4);
};

size_t last_rows(const TuningRuns& runs) {
  return std::clamp<size_t>(runs.points.n_rows / 10, kLeastRows, kMostRows);
}

Tuned search_all(const TuningRuns& runs, const arma::mat& starts,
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
  Search last(runs, last_rows(runs), algebra);
  Tuned tuned = last.result(last.descend(last.best_of(from), kLastStage));
  tuned.useful = last.count_useful(tuned);
  return tuned;
}

// search_all() of the `chosen` inputs, as a result for all of them. Its ranking
// has only those that are useful. It starts afresh, or `from` these parameters.
Tuned search_some(const TuningRuns& runs, const arma::uvec& chosen,
                  const arma::vec& from, const Algebra& algebra) {
  const size_t inputs = runs.category.size();
  const arma::mat points = runs.points.cols(chosen);
  TuningRuns some{points, runs.outputs, {}};
  for (const size_t j : chosen) some.category.push_back(runs.category[j]);
  const arma::uvec own =
      arma::join_cols(chosen, inputs + chosen, arma::uvec{2 * inputs});
  Tuned tuned = search_all(
      some, from.is_empty() ? arma::mat() : arma::mat(from(own)), algebra);
  const arma::vec left_out =
      by_kind(inputs, std::log(kScreeningRate), kLeastShare, 0);
  arma::vec parameters = left_out;
  parameters(own) = tuned.parameters;
  const arma::uvec idle =
      chosen(tuned.ranking.tail(chosen.n_elem - tuned.useful));
  const arma::uvec reset = arma::join_cols(idle, inputs + idle);
  parameters(reset) = left_out(reset);
  return {parameters, chosen(tuned.ranking.head(tuned.useful)), tuned.useful,
          tuned.scale, tuned.misfit};
}

// What a step of Newton's method would gain in the log likelihood, by raising
// the shares of some inputs together. It is negative if they should fall.
double promise(const Slopes& slopes, const arma::uvec& inputs) {
  const double slope = arma::accu(slopes.gradient(inputs));
  const double information = arma::accu(slopes.information(inputs, inputs));
  return information > 0 ? -slope * std::abs(slope) / (2 * information) : 0;
}

// The inputs that a `tuned` kernel leaves out, from the most promising. That is
// a score test on its residuals, which looks for an effect of each alone, with
// a useful input, or with one other.
arma::uvec rank_others(const TuningRuns& runs, const Tuned& tuned,
                       const Algebra& algebra) {
  const size_t inputs = runs.category.size();
  const size_t rows = std::min<size_t>(last_rows(runs), runs.points.n_rows);
  arma::mat residuals = runs.outputs.head_rows(rows);
  arma::vec parameters = first_parameters(inputs, kScreeningRate, 1);
  if (tuned.useful > 0) {
    const Covariance all = covariance_of(tuned.parameters, runs.category);
    Covariance own{{}, all.nugget};
    for (const size_t j : tuned.ranking) own.factors.push_back(all.factors[j]);
    const arma::mat points = runs.points.cols(tuned.ranking);
    residuals =
        ridge_weights(own, points.head_rows(rows), residuals, rows, algebra);
    parameters(inputs + tuned.ranking).fill(-std::log(tuned.useful));
  }
  const Slopes slopes =
      Search({runs.points, residuals, runs.category}, rows, algebra)
          .share_slopes(parameters);
  arma::vec gains(inputs);
  for (size_t j = 0; j < inputs; ++j) gains[j] = promise(slopes, {j});
  gains(tuned.ranking).fill(-arma::datum::inf);
  const arma::uvec ranked = arma::stable_sort_index(gains, "descend");
  return ranked.head(inputs - tuned.useful);
}

// Forward selection. The best of p idle inputs gains about log(p) in the log
// likelihood, so a round counts only if it gains more for each input that
// stays.
Tuned search_screened(const TuningRuns& runs, const arma::mat& starts,
                      const Algebra& algebra) {
  const size_t inputs = runs.category.size();
  Search all(runs, last_rows(runs), algebra);
  Tuned best{};
  if (!starts.is_empty()) {
    const arma::vec from = all.best_of(starts);
    const arma::vec shares = from.subvec(inputs, 2 * inputs - 1);
    const double least = std::min(shares.max(), kLeastShare + 1);
    best = search_some(runs, arma::find(shares >= least), from, algebra);
  }
  arma::uvec others;
  for (int round = 0;; ++round) {
    others = rank_others(runs, best, algebra);
    if (round == kScreenings || others.is_empty()) break;
    const size_t wanted = best.useful == 0
                              ? kFirstEntrants
                              : std::max(kFirstEntrants / 2, best.useful);
    const arma::uvec entrants =
        others.head(std::min<size_t>(wanted, others.n_elem));
    arma::vec from = best.parameters;
    if (best.useful > 0) {
      from(inputs + entrants)
          .fill(arma::vec(from(inputs + best.ranking)).min());
    }
    const Tuned next = search_some(
        runs, arma::join_cols(best.ranking, entrants), from, algebra);
    const double stayed = std::max(
        static_cast<double>(next.useful) - static_cast<double>(best.useful),
        1.0);
    if (best.useful > 0 &&
        best.misfit - next.misfit < stayed * std::log(inputs))
      break;
    best = next;
  }
  // Many weak inputs can be told apart only if the runs outnumber them.
  const arma::vec smooth = first_parameters(inputs, kCommonRate, kFirstNugget);
  if (others.n_elem < runs.points.n_rows &&
      (all.result(smooth).misfit < best.misfit ||
       promise(all.share_slopes(best.parameters), others) > kCommonPromise)) {
    return search_all(runs, {}, algebra);
  }
  best.ranking = arma::join_cols(best.ranking, others);
  return best;
}

}  // namespace

Tuned tune_kernel(const TuningRuns& runs, const arma::mat& starts,
                  const Algebra& algebra) {
  return runs.category.size() > kMostSearched
             ? search_screened(runs, starts, algebra)
             : search_all(runs, starts, algebra);
}

Tuned tune_in_noise(const TuningRuns& runs, const Algebra& algebra) {
  Search search(runs, kMostRows, algebra);
  return search.result(search.descend(
      first_parameters(runs.category.size(), kFirstRates[0], kNoisyNugget),
      kLastStage));
}

}  // namespace ws

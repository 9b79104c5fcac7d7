// Choosing the transforms by the likelihood of an additive model, in turns, as
// Box and Tidwell (1962) and Box and Cox (1964) choose their powers.
#include "emulator_transform.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "span.h"

namespace ws {
namespace {

// A warp stretches one end of an input by a logarithm, or both ends by normal
// scores. Its pole lies this `offset` beyond the runs, as a share of their
// range. Stored fits hold places in this list, so it may only grow.
enum class End : unsigned char { kNeither, kLow, kHigh, kBoth };
struct Warp {
  End end;
  double offset;
};
constexpr std::array<Warp, 15> kWarps{{{End::kNeither, 0},
                                       {End::kLow, 0.3},
                                       {End::kLow, 0.1},
                                       {End::kLow, 0.03},
                                       {End::kLow, 0.01},
                                       {End::kLow, 0.003},
                                       {End::kHigh, 0.3},
                                       {End::kHigh, 0.1},
                                       {End::kHigh, 0.03},
                                       {End::kHigh, 0.01},
                                       {End::kHigh, 0.003},
                                       {End::kBoth, 0.03},
                                       {End::kBoth, 0.01},
                                       {End::kBoth, 0.003},
                                       {End::kBoth, 0.001}}};

// Tukey's lambda distribution is nearly normal at this power.
constexpr double kNormalPower = 0.135;
// As farthest_position in R/emulator-scales.R.
constexpr double kFarthest = 1.5;

constexpr int kTurns = 3;
// A transform must gain this much log likelihood, which the best of these few
// rarely does by chance.
constexpr double kLeastGain = 5;

// The origin of the logarithm lies so many standard deviations below the least
// output. The search is on a grid of the logs, which is then refined.
constexpr double kNearestOrigin = 1e-7;
constexpr double kFarthestOrigin = 30;
constexpr int kRefinements = 12;

double stretch(const Warp& warp, double u) {
  if (warp.end == End::kLow) return std::log(u + warp.offset);
  if (warp.end == End::kHigh) return -std::log(1 - u + warp.offset);
  return std::pow(u + warp.offset, kNormalPower) -
         std::pow(1 - u + warp.offset, kNormalPower);
}

// An orthonormal basis of a constant and the powers of each column.
arma::mat additive_basis(const arma::mat& points, size_t degree) {
  arma::mat basis(points.n_rows, 1 + points.n_cols * degree);
  basis.col(0).fill(1 / std::sqrt(static_cast<double>(points.n_rows)));
  size_t size = 1;
  for (size_t j = 0; j < points.n_cols; ++j) {
    arma::vec power(points.n_rows, arma::fill::ones);
    for (size_t d = 0; d < degree; ++d) {
      power %= points.col(j);
      const arma::vec left =
          power - basis.head_cols(size) * (basis.head_cols(size).t() * power);
      const double norm = arma::norm(left);
      if (norm > 1e-4 * arma::norm(power)) basis.col(size++) = left / norm;
    }
  }
  return basis.head_cols(size);
}

arma::vec residuals(const arma::mat& basis, const arma::vec& y) {
  return y - basis * (basis.t() * y);
}

// The profile log likelihood of a regression. Rounding is no evidence.
double log_likelihood(const arma::mat& basis, const arma::vec& y) {
  const double variance = arma::mean(arma::square(residuals(basis, y)));
  return -std::log(variance + 1e-16 * arma::var(y)) *
         static_cast<double>(y.n_elem) / 2;
}

arma::vec take_log(const Logarithm& logarithm, const arma::vec& output) {
  if (logarithm.sign == 0) return output;
  return arma::log(logarithm.sign * output - logarithm.origin);
}

// Of the output itself, so with the logarithm's Jacobian.
double log_likelihood(const arma::mat& basis, const arma::vec& output,
                      const Logarithm& logarithm) {
  const arma::vec y = take_log(logarithm, output);
  return log_likelihood(basis, y) - (logarithm.sign == 0 ? 0 : arma::accu(y));
}

// The logarithm shortens the longer tail. If many runs share the other end, the
// likelihood has no maximum, and the output stays as it is.
Logarithm choose_logarithm(const arma::mat& basis, const arma::vec& output) {
  const double sign =
      arma::accu(arma::pow(output - arma::mean(output), 3)) < 0 ? -1 : 1;
  const double least = arma::min(sign * output);
  const double unit = arma::stddev(output);
  if (arma::accu(sign * output < least + kNearestOrigin * unit) > 2) return {};
  const auto at = [&](double log_gap) {
    return Logarithm{sign, least - unit * std::exp(log_gap)};
  };
  double best = 0;
  double most = -arma::datum::inf;
  const auto consider = [&](double log_gap) {
    const double value = log_likelihood(basis, output, at(log_gap));
    if (value > most) {
      most = value;
      best = log_gap;
    }
  };
  const arma::vec grid =
      arma::regspace(std::log(kNearestOrigin), std::log(kFarthestOrigin));
  for (const double log_gap : grid) consider(log_gap);
  for (int k = 1; k <= kRefinements; ++k) {
    const double from = best;
    consider(from - std::ldexp(1, -k));
    consider(from + std::ldexp(1, -k));
  }
  return most > log_likelihood(basis, output) + kLeastGain ? at(best)
                                                           : Logarithm{};
}

// The warp in which an input's `effect` is the nearest to a parabola. There is
// one of the `parabolas` for each.
arma::uword choose_warp(const std::vector<arma::mat>& parabolas,
                        const arma::vec& effect) {
  arma::vec values(parabolas.size());
  for (size_t k = 0; k < parabolas.size(); ++k) {
    values[k] = log_likelihood(parabolas[k], effect);
  }
  const arma::uword best = values.index_max();
  return values[best] > values[0] + kLeastGain ? best : 0;
}

}  // namespace

// Beyond the runs, a warp goes on as a straight line.
arma::vec warp_positions(const arma::vec& positions, arma::uword warp) {
  if (warp == 0) return positions;
  constexpr double kStep = 1e-4;
  const Warp& own = kWarps.at(warp);
  const double low = stretch(own, 0);
  const double high = stretch(own, 1);
  const double below = (stretch(own, kStep) - low) / kStep;
  const double above = (high - stretch(own, 1 - kStep)) / kStep;
  arma::vec warped = positions + 0.5;
  for (double& u : warped) {
    const double value = u < 0   ? low + below * u
                         : u > 1 ? high + above * (u - 1)
                                 : stretch(own, u);
    u = std::clamp((value - low) / (high - low) - 0.5, -kFarthest, kFarthest);
  }
  return warped;
}

Transform choose_transform(const arma::mat& points, const arma::vec& output,
                           const std::vector<bool>& category, bool logged) {
  const size_t inputs = points.n_cols;
  // Each coefficient has at least four runs, if it can.
  const size_t degree = std::clamp<size_t>(points.n_rows / (4 * inputs), 1, 3);
  std::vector<std::vector<arma::mat>> parabolas(inputs);
  for (size_t j = 0; j < inputs; ++j) {
    for (size_t k = 0; k < (category[j] ? 1 : kWarps.size()); ++k) {
      parabolas[j].push_back(
          additive_basis(warp_positions(points.col(j), k), 2));
    }
  }
  Transform transform{arma::uvec(inputs, arma::fill::zeros), {}, 0};
  arma::mat warped = points;
  arma::mat basis = additive_basis(warped, degree);
  const double plain = log_likelihood(basis, output);
  for (int turn = 0; std::isfinite(plain); ++turn) {
    if (logged) transform.logarithm = choose_logarithm(basis, output);
    if (turn == kTurns) break;
    // Backfitting: each input's effect is what the others leave.
    arma::vec left = take_log(transform.logarithm, output);
    left -= arma::mean(left);
    arma::mat effects(arma::size(points), arma::fill::zeros);
    const arma::uvec before = transform.warps;
    for (size_t visit = 0; visit < 4 * inputs; ++visit) {
      const size_t j = visit % inputs;
      const arma::vec effect = left + effects.col(j);
      if (visit >= 2 * inputs)
        transform.warps[j] = choose_warp(parabolas[j], effect);
      left = residuals(parabolas[j][transform.warps[j]], effect);
      effects.col(j) = effect - left;
    }
    if (arma::all(transform.warps == before)) break;
    for (size_t j = 0; j < inputs; ++j) {
      warped.col(j) = warp_positions(points.col(j), transform.warps[j]);
    }
    basis = additive_basis(warped, degree);
  }
  const double gain =
      log_likelihood(basis, output, transform.logarithm) - plain;
  if (std::isfinite(gain))
    transform.gain = gain / static_cast<double>(points.n_rows);
  return transform;
}

}  // namespace ws

// The variance of a rank estimator, for any pairing of a single sample.
//
// To first order the estimate is a weighted mean over pairs of
//   t(j, k) = delta(j, k) + (h(j) + h(k)) / 2,
// where h is a run's influence through the variance and as an anchor.
// Given the inputs, t = mu(x) + f(j) + f(k) + d(j, k), with uncorrelated parts.
// For N runs with n partners each, N times the variance of the mean is
//   Var mu + 4 Var f + 2 Var d / n.
// Three moments give the three unknowns: the square of single pairs, the square
// of a run's average over its partners, and that average times its partners'.
// On a ring this estimates c0 + 2 c1 - 2 c2, in the autocovariances of t.
#ifndef WASSERSENS_RANK_VARIANCE_H
#define WASSERSENS_RANK_VARIANCE_H

#include "pairing.h"
#include "simd.h"

namespace ws {

struct RankVariance {
  double first_order = 0;  // from mu and f; unbiased, so possibly negative
  double degenerate = 0;   // from d: all there is for an inert input
  double bound = 0;        // an overestimate that is never negative
  double freedom = 0;      // about the number of cliques less one
};

// `h` is by position, and `scratch` is as long. `influence`,
// unless empty, receives each run's first-order influence, by run.
RankVariance rank_variance(const Pairing& pairing, const Tally& tally,
                           Span<const double> h, Simd simd,
                           Span<double> scratch, Span<double> influence);

}  // namespace ws

#endif

// The variance of a rank estimator, for any pairing of a single sample.
//
// "The variance by ranks" in vignettes/methods.Rmd derives it, with the same
// names, and tests/testthat/test-estimate-rank-variance.R has it in plain R.
#ifndef WASSERSENS_RANK_VARIANCE_H
#define WASSERSENS_RANK_VARIANCE_H

#include "pairing.h"
#include "simd.h"

namespace ws {

struct RankVariance {
  double first_order = 0;  // from mu and f; unbiased, so possibly negative
  double degenerate = 0;   // from d: all there is for an inert input
  double bound = 0;        // an overestimate that is never negative
  double freedom = 0;      // kappa: about the number of cliques less one
};

// `h` is by position, and `scratch` is as long. `influence`,
// unless empty, receives each run's first-order influence, by run.
RankVariance rank_variance(const Pairing& pairing, const Tally& tally,
                           Span<const double> h, Simd simd,
                           Span<double> scratch, Span<double> influence);

}  // namespace ws

#endif

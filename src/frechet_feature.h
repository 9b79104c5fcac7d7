// Costs and Fréchet features for any contrast (the paper's Section 3).
#ifndef WASSERSENS_FRECHET_FEATURE_H
#define WASSERSENS_FRECHET_FEATURE_H

#include <functional>

#include "armadillo.h"
#include "dists.h"

namespace ws {

// c(x, y), element by element. Called on the main thread only.
using Contrast = std::function<arma::vec(const arma::vec&, const arma::vec&)>;

// One value for each column of a table of quantiles, a row per distribution.
using Summary = std::function<arma::rowvec(const arma::mat&)>;

double cost(const Dist& a, const Dist& b, const Contrast& contrast);

// A feature's quantile function is that feature of the quantiles, level by
// level (the theorem of Section 3). `ends` is the common grid.
arma::rowvec feature(const Dists& dists, Span<const double> ends,
                     const Summary& summary);

// Where a whole interval minimises the pinball loss, its middle.
arma::rowvec column_quantiles(const arma::mat& table, double alpha);

// The minimiser of the mean contrast, by golden section; NaN if there is none.
arma::rowvec column_minimisers(const arma::mat& table,
                               const Contrast& contrast);

}  // namespace ws

#endif

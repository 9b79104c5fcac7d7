// An ensemble of small networks for one output. They learn thresholds, ridges
// and products that run across the axes.
#ifndef WASSERSENS_EMULATOR_NETWORKS_H
#define WASSERSENS_EMULATOR_NETWORKS_H

#include <cstdint>

#include "armadillo.h"
#include "emulator_panels.h"

namespace ws {

struct Networks {
  arma::uvec used;    // the columns of the points that they read
  arma::mat weights;  // a column per network, as emulator_layers.h has them
};

// Fits `count` networks from random starts, which depend only on `seed`. Inputs
// with too small an effect are left out. The first so many are `trusted` by
// another member, and need less.
Networks fit_networks(const arma::mat& points, const arma::vec& output,
                      size_t trusted, size_t count, std::uint64_t seed,
                      const Algebra& algebra);

// A row per point, with the networks' trimmed mean and their variance. The
// points have only the columns that are used.
arma::mat predict_networks(const arma::mat& weights, const arma::mat& points,
                           const Algebra& algebra);

}  // namespace ws

#endif

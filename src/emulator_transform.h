// Transforms under which a model is nearer to a sum of simple effects: of each
// input, and the logarithm of the output. They are the same in any units.
#ifndef WASSERSENS_EMULATOR_TRANSFORM_H
#define WASSERSENS_EMULATOR_TRANSFORM_H

#include <vector>

#include "armadillo.h"

namespace ws {

// The output becomes log(sign * output - origin), or stays if the sign is 0.
struct Logarithm {
  double sign = 0;
  double origin = 0;
};

// NOLINTNEXTLINE(bugprone-exception-escape): moving a matrix may allocate
struct Transform {
  arma::uvec warps;  // a number for each input; 0 leaves it as it is
  Logarithm logarithm;
  double gain;  // in an additive model's log likelihood, for each run
};

// The points are positions in about [-1/2, 1/2], or levels where `category`
// says so. The output is left as it is unless `logged`.
Transform choose_transform(const arma::mat& points, const arma::vec& output,
                           const std::vector<bool>& category, bool logged);

// Every warp rises, and keeps the ends of that interval.
arma::vec warp_positions(const arma::vec& positions, arma::uword warp);

}  // namespace ws

#endif

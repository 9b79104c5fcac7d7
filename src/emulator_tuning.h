// Tuning the kernel by its marginal likelihood, and leaving out idle inputs.
#ifndef WASSERSENS_EMULATOR_TUNING_H
#define WASSERSENS_EMULATOR_TUNING_H

#include "emulator.h"

namespace ws {

// The runs, in a shuffled order. The outputs are centred, and `category` says
// which columns of the points are levels.
struct TuningRuns {
  const arma::mat& points;
  const arma::mat& outputs;
  std::vector<bool> category;
};

// NOLINTNEXTLINE(bugprone-exception-escape): moving a matrix may allocate
struct Tuned {
  // The log rate of each input, the logit share of each, and the log nugget.
  arma::vec parameters;
  arma::uvec ranking;  // the inputs, from the strongest to the weakest
  size_t useful;       // so many of the strongest earn their place
  double scale;        // of the covariance, summed over the outputs
  double misfit;       // minus the log likelihood
};

// The columns of `starts` are parameters that were tuned on like runs. There
// may be none.
Tuned tune_kernel(const TuningRuns& runs, const arma::mat& starts,
                  const Algebra& algebra);

// For outputs that are mostly noise. It reads as many rows as it can afford,
// and leaves no input out: one that holds a tenth of the variance may gain no
// more likelihood than an idle one.
Tuned tune_in_noise(const TuningRuns& runs, const Algebra& algebra);

}  // namespace ws

#endif

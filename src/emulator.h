// Kernel ridge regression: the likelihood that tunes the kernel, the weights,
// and predictions. Points and outputs have a row per run.
#ifndef WASSERSENS_EMULATOR_H
#define WASSERSENS_EMULATOR_H

#include <vector>

#include "armadillo.h"
#include "emulator_panels.h"

namespace ws {

// A factor for each column of the points.
struct Covariance {
  std::vector<Factor> factors;
  double nugget;
};

// Minus the log likelihood of a Gaussian process, with one scale for all the
// outputs profiled out; and its slopes.
struct Likelihood {
  double loss;
  arma::rowvec by_log_rate;
  arma::rowvec by_log_share;
  double by_log_nugget;
};

// The square matrices of a fit to so many points. They are kept from one step
// of the tuning to the next, as fresh pages cost more than the arithmetic on
// them.
struct Workspace {
  explicit Workspace(size_t size)
      : size(size), matrix(size, size), lower(matrix), upper(matrix) {}

  size_t size;
  Panels matrix;
  Panels lower;  // the Cholesky factor of `matrix` plus a ridge
  Panels upper;  // inverse(lower)'
};

// The loss alone takes a third of the time.
Likelihood likelihood(const Covariance& covariance, const arma::mat& points,
                      const arma::mat& outputs, const Algebra& algebra,
                      Workspace& space, bool with_slopes);

// The weights of the first `centres` points. If those are not all, this is the
// low-rank "subset of regressors", whose time is linear in the points.
arma::mat ridge_weights(const Covariance& covariance, const arma::mat& points,
                        const arma::mat& outputs, size_t centres,
                        const Algebra& algebra);

struct Ridge {
  Covariance covariance;
  const arma::mat& centres;
  const arma::mat& weights;
};

arma::mat ridge_predict(const Ridge& ridge, const arma::mat& points,
                        const Algebra& algebra);

// Blocks of points, as MixtureJob has them. `turns` has the shape of `first`,
// and `limits` a row per input and a column per block.
struct Mixtures {
  const arma::mat& first;
  const arma::mat& second;
  const arma::mat& turns;
  const arma::mat& limits;
};

// Block after block.
arma::mat ridge_predict(const Ridge& ridge, const Mixtures& mixtures,
                        const Algebra& algebra);

}  // namespace ws

#endif

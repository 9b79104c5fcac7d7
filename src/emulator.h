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

// The parameters are the log rate of each input, then the log share of each,
// and last the log nugget.
// NOLINTNEXTLINE(bugprone-exception-escape): moving a matrix may allocate
struct Slopes {
  arma::vec gradient;
  arma::mat information;  // stands for the second derivatives
};

// Minus the log likelihood of a Gaussian process, with one scale for all the
// outputs profiled out.
class Likelihood {
 public:
  Likelihood(const arma::mat& points, const arma::mat& outputs);

  double loss(const Covariance& covariance, const Algebra& algebra);

  // At the covariance of the last loss(), in about three times its time.
  Slopes slopes(const Algebra& algebra);

  // The scale that the last loss() profiled out, summed over the outputs.
  double scale() const { return squares_ / static_cast<double>(space_.size); }

 private:
  arma::mat points_;
  arma::mat outputs_;
  Workspace space_;
  Covariance covariance_{};
  Panels placed_{0, 0};
  Panels whitened_{0, 0};  // outputs' inverse(lower)'
  double squares_ = 0;     // the sum of its squares
};

// The weights of the first `centres` points. If those are not all, this is the
// low-rank "subset of regressors", whose time is linear in the points.
arma::mat ridge_weights(const Covariance& covariance, const arma::mat& points,
                        const arma::mat& outputs, size_t centres,
                        const Algebra& algebra);

// The variance at `points` of a Gaussian process with a scale of 1, given its
// values at the `centres`. It leaves out the nugget.
arma::vec ridge_variance(const Covariance& covariance, const arma::mat& centres,
                         const arma::mat& points, const Algebra& algebra);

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

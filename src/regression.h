// The regression of some inputs on others, from the rows of a sample.
#ifndef WASSERSENS_REGRESSION_H
#define WASSERSENS_REGRESSION_H

#include "armadillo.h"
#include "emulator_panels.h"

namespace ws {

// The rows of `targets` are the first rows of the other two, whose further rows
// are only predicted.
struct RegressionRows {
  const arma::mat& targets;
  const arma::mat& linear;
  const arma::mat& ranks;  // from 0 to 1; a curve may be fitted in these
  // The degrees of freedom that the residuals are not scaled up for, as what
  // they are compared with has used them too.
  double shared;
};

// NOLINTNEXTLINE(bugprone-exception-escape): moving a matrix may allocate
struct Regression {
  arma::mat predictions;  // of every row
  arma::mat residuals;    // scaled up for the degrees of freedom that were used
  double curved;          // the variance that the curve explains
};

// On the linear terms, and on a curve if that helps on left-out rows. All the
// targets share one smoother, so a linear equation among them and the linear
// terms holds for every prediction.
Regression regress(const RegressionRows& rows, const Algebra& algebra);

}  // namespace ws

#endif

// A sparse polynomial chaos expansion. It learns a smooth model of few terms
// almost exactly.
#ifndef WASSERSENS_EMULATOR_POLYNOMIAL_H
#define WASSERSENS_EMULATOR_POLYNOMIAL_H

#include "armadillo.h"
#include "emulator_panels.h"

namespace ws {

// A term is a product over the inputs of polynomials that are orthonormal on
// the runs. Those follow the recurrence
//
//   norm[d] p[d + 1](x) = (x - centre[d]) p[d](x) - norm[d - 1] p[d - 1](x).
//
// Beyond the `ends` of an input, each goes on as a straight line if its
// degree is at most `sloped`, and otherwise stays as it is.
struct Polynomial {
  arma::uvec used;    // the columns of the points that it reads
  arma::mat centres;  // a row per degree, and a column for each of those
  arma::mat norms;
  arma::mat ends;
  arma::uvec sloped;
  arma::umat degrees;      // a row per term
  arma::mat coefficients;  // a row per term, and a column per output
};

// The points have the strongest inputs first. All outputs share their terms.
// If they are `logged`, an input on which the fit runs away just beyond the
// runs is held at their ends, since undoing the logarithm would magnify that.
Polynomial fit_polynomial(const arma::mat& points, const arma::mat& outputs,
                          bool logged, const Algebra& algebra);

// The points have only the columns that are used.
arma::mat predict_polynomial(const Polynomial& polynomial,
                             const arma::mat& points, const Algebra& algebra);

}  // namespace ws

#endif

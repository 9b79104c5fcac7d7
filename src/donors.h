// Choosing a donor for each redraw of some inputs: a row of the sample that is
// near it in the inputs that are kept. R/inputs-joint.R says what donors give.
#ifndef WASSERSENS_DONORS_H
#define WASSERSENS_DONORS_H

#include <vector>

#include "regression.h"

namespace ws {

// The rows of a regression of the redrawn inputs on the kept ones. The first,
// which have residuals, are the possible donors.
struct DonorRows {
  const Regression& fit;
  const arma::mat& ranks;    // of the kept inputs that are tied to those
  const arma::mat& scatter;  // three uniform numbers by row, to break ties
  // The targets that take a donor's value as it is, and not its residual.
  const arma::uvec& borrowed;
  const arma::vec& slopes;  // by target; like points pick donors of like slope
  const arma::uvec& sides;  // by donor, which half it is in: 0 or 1
};

// Each redraw has the row that it is `at`, and a `point` between 0 and 1. It
// may have a `side`, whose donors alone it takes.
struct Redraws {
  const arma::uvec& at;
  const arma::vec& point;
  const arma::uvec& side;
};

// NOLINTNEXTLINE(bugprone-exception-escape): moving a matrix may allocate
struct Donors {
  arma::uvec donor;  // by redraw; never its own row
  // The share of the residuals' variance that may be an error of the regression
  // which near donors do not mend.
  double unresolved;
};

Donors draw_donors(const DonorRows& rows, const Redraws& redraws,
                   const Algebra& algebra);

}  // namespace ws

#endif

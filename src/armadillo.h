// Armadillo, configured the same way in every file that uses it.
#ifndef WASSERSENS_ARMADILLO_H
#define WASSERSENS_ARMADILLO_H

#include <RcppArmadillo.h>

#include "span.h"

namespace ws {

inline Span<double> span_of(arma::mat& x) { return {x.memptr(), x.n_elem}; }

}  // namespace ws

#endif

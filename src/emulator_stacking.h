// The shares of an ensemble's members, from their held-out errors.
#ifndef WASSERSENS_EMULATOR_STACKING_H
#define WASSERSENS_EMULATOR_STACKING_H

#include "armadillo.h"

namespace ws {

// `errors` has a row per run, a column per member and a slice per output. They
// are not finite where a member does not serve an output, and the first member
// serves all. The result has a row per member and a column per output, which
// adds up to 1. A member that lowers the squared error little has no share.
arma::mat stacking_shares(const arma::cube& errors);

}  // namespace ws

#endif

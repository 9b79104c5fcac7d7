// A number for each distribution, by which runs are put in order.
#ifndef WASSERSENS_DISTS_KEYS_H
#define WASSERSENS_DISTS_KEYS_H

#include "dists.h"
#include "workers.h"

namespace ws {

// A location, used to order outputs whatever the order of the rows. Cells are
// weighted unevenly, so that unequal counts with equal means seldom tie.
void order_keys(const Dists& dists, const Workers& workers, Span<double> keys);

}  // namespace ws

#endif

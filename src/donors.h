// The nearest donors of some rows, in a few dimensions.
#ifndef WASSERSENS_DONORS_H
#define WASSERSENS_DONORS_H

#include "workers.h"

namespace ws {

struct DonorSearch {
  Span<const double> positions;  // a row for each of `rows`, stored by columns
  size_t rows;
  Span<const double> lead;  // one for each of the first rows: the donors
  Span<const int> sides;    // the donors, counted from 0, in a shuffled order
  Span<const int> wanted;   // rows, counted from 0
};

// Fills `donors`, which has a column for each wanted row, counting from 1. Its
// first half has the nearest of those at odd places of `sides`, and the second
// of the others. Each half is sorted by `lead`. No row is its own donor.
void find_donors(const DonorSearch& search, const Workers& workers,
                 Span<int> donors);

}  // namespace ws

#endif

// From users' numbers to the sorted values of a `wdists`.
#ifndef WASSERSENS_DISTS_BUILD_H
#define WASSERSENS_DISTS_BUILD_H

#include "dists.h"
#include "simd.h"
#include "workers.h"

namespace ws {

// Lays the rows of a column-major matrix end to end in `out`, each raised to
// its running maximum. Returns, by row, the largest fall that this removed.
std::vector<double> lay_rising_rows(Span<const double> matrix, size_t rows,
                                    const Workers& workers, Span<double> out);

// The same with each row sorted, for a matrix that is finite and not empty.
void lay_sorted_rows(Span<const double> matrix, size_t rows, Simd simd,
                     const Workers& workers, Span<double> out);

// Sorts the values of each run into `values`. If there are `weights` (all
// positive), they follow their values and become the cells' `ends`.
void sort_runs(const Dists& unsorted, Span<const double> weights,
               const Workers& workers, Span<double> values, Span<double> ends);

// Quantiles at the middles of `count` equal cells, for c.d.f.s that are linear
// between the points of `grid`. Each c.d.f. rises to exactly 1.
void invert_cdfs(const Dists& cdfs, Span<const double> grid, size_t count,
                 const Workers& workers, Span<double> out);

}  // namespace ws

#endif

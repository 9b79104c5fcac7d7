// Distributions on R^d, seen along directions as distributions on the line.
#ifndef WASSERSENS_SLICED_H
#define WASSERSENS_SLICED_H

#include <vector>

#include "dists.h"
#include "simd.h"
#include "workers.h"

namespace ws {

// One run's draws at one time. Output k of draw i is at data[i + k * stride].
struct Cloud {
  const double* data;
  size_t size;
  size_t stride;
};

// `directions` has a column per direction, as long as `origin`.
struct Projection {
  Span<const double> origin;
  Span<const double> directions;
};

// Fills slices[j] with the sorted projections of every run on direction j, run
// after run.
void slice(const std::vector<Cloud>& clouds, const Projection& projection,
           Simd simd, const Workers& workers,
           const std::vector<Span<double>>& slices);

// Adds W_q^q from each of `centres` to every run to `table`, which has a column
// per centre. For an infinite q it keeps the largest distance instead.
void add_powers(const Dists& dists, Span<const int> centres, double q,
                Simd simd, const Workers& workers, Span<double> table);

}  // namespace ws

#endif

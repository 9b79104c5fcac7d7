// Matrices stored as panels, and the blocked Cholesky algebra on them. R's
// reference BLAS is some twenty times slower than the vector kernels.
#ifndef WASSERSENS_EMULATOR_PANELS_H
#define WASSERSENS_EMULATOR_PANELS_H

#include <algorithm>

#include "buffer.h"
#include "emulator_kernel.h"
#include "workers.h"

namespace ws {

constexpr size_t tiles_for(size_t count) { return (count + kTile - 1) / kTile; }

// Padded with zeros to whole tiles.
class Panels {
 public:
  Panels(size_t rows, size_t columns)
      : count_(tiles_for(rows)),
        tiles_(tiles_for(columns)),
        values_(count_ * tiles_ * kTileSize) {
    std::fill(values_.begin(), values_.end(), 0);
  }

  size_t count() const { return count_; }
  size_t tiles() const { return tiles_; }
  size_t rows() const { return count_ * kTile; }
  size_t columns() const { return tiles_ * kTile; }

  double* tile(size_t panel, size_t tile = 0) {
    return values_.data() + (panel * tiles_ + tile) * kTileSize;
  }
  const double* tile(size_t panel, size_t tile = 0) const {
    return values_.data() + (panel * tiles_ + tile) * kTileSize;
  }
  double& at(size_t row, size_t column) {
    return tile(row / kTile)[column * kTile + row % kTile];
  }
  double at(size_t row, size_t column) const {
    return tile(row / kTile)[column * kTile + row % kTile];
  }

 private:
  size_t count_;
  size_t tiles_;
  Buffer<double> values_;
};

// Every entry is summed by one task in a fixed order, whatever the threads.
struct Algebra {
  Workers workers;
  Simd simd;

  // Replaces the lower triangle of a symmetric matrix by its Cholesky factor.
  // False if it is not positive definite.
  bool factor(Panels& matrix) const;

  // rows = rows * inverse(lower)'.
  void solve(const Panels& lower, Panels& rows) const;

  // upper = inverse(lower)'. Its tiles below the diagonal are left as they are.
  void invert(const Panels& lower, Panels& upper) const;

  // sum += left * right'. If `symmetric`, only in the lower triangle.
  void accumulate(const Panels& left, const Panels& right, Panels& sum,
                  bool symmetric = false) const;

  Panels transpose(const Panels& matrix) const;
};

// x = inverse(lower lower') x, for a vector with as many entries as `lower` has
// rows with its padding.
void solve_factored(const Panels& lower, double* x);

}  // namespace ws

#endif

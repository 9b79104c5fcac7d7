// The blocked Cholesky factor, triangular solves and products, tile by tile.
#include "emulator_panels.h"

#include "armadillo.h"

namespace ws {
namespace {

// With fewer tiles than this to update, one column of the factor takes less
// time than starting the threads.
constexpr size_t kTilesWorthThreads = 256;

// Tile `column` of panel * inverse(lower)', given those from `first` up to it.
void solve_tile(Simd simd, const Panels& lower, double* panel, size_t first,
                size_t column) {
  double* tile = panel + column * kTileSize;
  add_product(simd, {panel + first * kTileSize, lower.tile(column, first),
                     (column - first) * kTile, -1, tile});
  substitute(simd, {lower.tile(column, column), tile});
}

bool factor_tile(double* tile) {
  arma::mat view(tile, kTile, kTile, false, true);
  arma::mat lower;
  if (!view.is_finite() || !arma::chol(lower, arma::symmatl(view), "lower")) {
    return false;
  }
  view = lower;
  return true;
}

}  // namespace

bool Algebra::factor(Panels& matrix) const {
  for (size_t j = 0; j < matrix.count(); ++j) {
    double* diagonal = matrix.tile(j, j);
    add_product(simd,
                {matrix.tile(j), matrix.tile(j), j * kTile, -1, diagonal});
    if (!factor_tile(diagonal)) return false;
    const size_t below = matrix.count() - j - 1;
    const bool small = below * j < kTilesWorthThreads;
    (small ? workers.single() : workers).run(below, [&](size_t i, int) {
      solve_tile(simd, matrix, matrix.tile(j + 1 + i), 0, j);
    });
  }
  return true;
}

void Algebra::solve(const Panels& lower, Panels& rows) const {
  workers.run(rows.count(), [&](size_t i, int) {
    for (size_t j = 0; j < lower.count(); ++j) {
      solve_tile(simd, lower, rows.tile(i), 0, j);
    }
  });
}

void Algebra::invert(const Panels& lower, Panels& upper) const {
  workers.run(upper.count(), [&](size_t i, int) {
    std::fill(upper.tile(i, i), upper.tile(i, upper.tiles()), 0);
    for (size_t k = 0; k < kTile; ++k) upper.tile(i, i)[k * kTile + k] = 1;
    for (size_t j = i; j < lower.count(); ++j) {
      solve_tile(simd, lower, upper.tile(i), i, j);
    }
  });
}

void Algebra::accumulate(const Panels& left, const Panels& right, Panels& sum,
                         bool symmetric) const {
  workers.run(left.count(), [&](size_t i, int) {
    for (size_t j = 0; j < (symmetric ? i + 1 : right.count()); ++j) {
      add_product(simd, {left.tile(i), right.tile(j), left.columns(), 1,
                         sum.tile(i, j)});
    }
  });
}

Panels Algebra::transpose(const Panels& matrix) const {
  Panels turned(matrix.columns(), matrix.rows());
  workers.run(turned.count(), [&](size_t i, int) {
    for (size_t j = 0; j < matrix.count(); ++j) {
      const double* from = matrix.tile(j, i);
      double* to = turned.tile(i, j);
      for (size_t k = 0; k < kTileSize; ++k) {
        to[k] = from[k % kTile * kTile + k / kTile];
      }
    }
  });
  return turned;
}

}  // namespace ws

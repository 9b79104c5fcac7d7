// The blocked Cholesky factor, triangular solves and products, tile by tile.
#include "emulator_panels.h"

#include <array>
#include <cmath>
#include <numeric>
#include <utility>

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

// Whole columns are updated, as loops of a fixed length become vector code.
bool factor_tile(double* tile) {
  for (size_t c = 0; c < kTile; ++c) {
    std::array<double, kTile> column{};
    std::copy_n(tile + c * kTile, kTile, column.begin());
    for (size_t k = 0; k < c; ++k) {
      const double* done = tile + k * kTile;
#pragma GCC unroll 16
      for (size_t i = 0; i < kTile; ++i) column[i] -= done[i] * done[c];
    }
    if (!std::isfinite(column[c]) || column[c] <= 0) return false;
    const double inverse = 1 / std::sqrt(column[c]);
    for (size_t i = 0; i < kTile; ++i) {
      tile[c * kTile + i] = i < c ? 0 : column[i] * inverse;
    }
  }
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

// Both passes read whole columns of tiles, which are 0 above the diagonal.
void solve_factored(const Panels& lower, double* x) {
  for (size_t c = 0; c < lower.rows(); ++c) {
    const double solved = x[c] / lower.at(c, c);
    for (size_t i = c / kTile; i < lower.count(); ++i) {
      std::array<double, kTile> column{};
      std::copy_n(lower.tile(i) + c * kTile, kTile, column.begin());
#pragma GCC unroll 16
      for (size_t k = 0; k < kTile; ++k) x[i * kTile + k] -= column[k] * solved;
    }
    x[c] = solved;
  }
  for (size_t c = lower.rows(); c-- > 0;) {
    const double given = std::exchange(x[c], 0);
    std::array<double, kTile> sums{};
    for (size_t i = c / kTile; i < lower.count(); ++i) {
      const double* column = lower.tile(i) + c * kTile;
#pragma GCC unroll 16
      for (size_t k = 0; k < kTile; ++k)
        sums[k] += column[k] * x[i * kTile + k];
    }
    x[c] = (given - std::accumulate(sums.begin(), sums.end(), 0.0)) /
           lower.at(c, c);
  }
}

}  // namespace ws

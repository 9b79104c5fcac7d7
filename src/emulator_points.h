// Armadillo's matrices, with a row per run, as the panels that the kernels
// take.
#ifndef WASSERSENS_EMULATOR_POINTS_H
#define WASSERSENS_EMULATOR_POINTS_H

#include <array>
#include <cmath>

#include "emulator.h"

namespace ws {

// Rows from `first` on. Rows past the last repeat it.
inline void place_panel(const Covariance& covariance, const arma::mat& points,
                        size_t first, double* panel) {
  for (size_t j = 0; j < points.n_cols; ++j, panel += kPerInput) {
    const Factor& factor = covariance.factors[j];
    const double root = std::sqrt(factor.share / 3);
    for (size_t i = 0; i < kTile; ++i) {
      const double x =
          points(std::min<size_t>(first + i, points.n_rows - 1), j);
      panel[i] = factor.category ? x : factor.rate * x;
      const double growth = factor.category ? 1 : std::exp(panel[i]);
      panel[kTile + i] = root * growth;
      panel[2 * kTile + i] = root / growth;
    }
  }
}

inline Panels place(const Covariance& covariance, const arma::mat& points) {
  Panels placed(points.n_rows, points.n_cols * kPerInput / kTile);
  for (size_t i = 0; i < placed.count(); ++i) {
    place_panel(covariance, points, i * kTile, placed.tile(i));
  }
  return placed;
}

inline Panels paneled(const arma::mat& x) {
  Panels panels(x.n_rows, x.n_cols);
  for (size_t c = 0; c < x.n_cols; ++c) {
    for (size_t i = 0; i < x.n_rows; i += kTile) {
      std::copy_n(x.colptr(c) + i, std::min<size_t>(kTile, x.n_rows - i),
                  &panels.at(i, c));
    }
  }
  return panels;
}

// The first so many rows and columns.
inline arma::mat unpaneled(const Panels& panels, size_t rows, size_t columns) {
  arma::mat x(rows, columns);
  for (size_t c = 0; c < columns; ++c) {
    for (size_t i = 0; i < rows; ++i) x.at(i, c) = panels.at(i, c);
  }
  return x;
}

// Sets the rows of `product` from `first` on, to one panel of `rows` times the
// transpose of `columns`. Each has `depth` columns.
inline void multiply_panel(const Panels& rows, const Panels& columns,
                           size_t depth, Simd simd, size_t first,
                           arma::mat& product) {
  const size_t height = std::min<size_t>(kTile, product.n_rows - first);
  for (size_t j = 0; j < product.n_cols; j += kTile) {
    const size_t width = std::min<size_t>(kTile, product.n_cols - j);
    std::array<double, kTileSize> tile{};
    add_product(simd, {rows.tile(0), columns.tile(j / kTile), depth, 1,
                       tile.data(), width});
    for (size_t c = 0; c < width; ++c) {
      std::copy_n(&tile[c * kTile], height, product.colptr(j + c) + first);
    }
  }
}

// left * right', several times faster than by the reference BLAS.
inline arma::mat multiply(const arma::mat& left, const arma::mat& right,
                          const Algebra& algebra) {
  const Panels columns = paneled(right);
  arma::mat product(left.n_rows, right.n_rows, arma::fill::none);
  const size_t each = kTile * (1 + 256 / std::max<size_t>(left.n_cols, 1));
  const auto some_rows = [&](size_t from, size_t to, int) {
    Panels rows(kTile, left.n_cols);
    for (size_t i = from; i < to; i += kTile) {
      const size_t height = std::min(kTile, to - i);
      for (size_t c = 0; c < left.n_cols; ++c) {
        std::copy_n(left.colptr(c) + i, height, rows.tile(0) + c * kTile);
      }
      multiply_panel(rows, columns, left.n_cols, algebra.simd, i, product);
    }
  };
  // A product of under a million terms is not worth starting the threads for.
  const bool small = left.n_elem * right.n_rows < (1U << 20U);
  (small ? algebra.workers.single() : algebra.workers)
      .run_ranges(left.n_rows, each, some_rows);
  return product;
}

inline Panels transposed(const arma::mat& x) {
  Panels turned(x.n_cols, x.n_rows);
  for (size_t c = 0; c < x.n_cols; ++c) {
    for (size_t i = 0; i < x.n_rows; ++i) turned.at(c, i) = x(i, c);
  }
  return turned;
}

}  // namespace ws

#endif

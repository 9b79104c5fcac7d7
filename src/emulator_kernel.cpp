// The emulator's vector kernels, written once for every width.
#include "emulator_kernel.h"

#include <cstdint>

#include "kernel.h"

#ifdef WS_X86
#include <immintrin.h>
#endif

namespace ws {
namespace {

inline void keep_least(Vector<double, 16>& x, const Vector<double, 16>& y) {
  x = x < y ? x : y;
}

#ifdef WS_X86
__attribute__((target("avx2"))) inline void keep_least(
    Vector<double, 32>& x, const Vector<double, 32>& y) {
  x = _mm256_min_pd(x, y);
}

__attribute__((target("avx512f"))) inline void keep_least(
    Vector<double, 64>& x, const Vector<double, 64>& y) {
  x = _mm512_maskz_min_pd(0xFF, x, y);
}
#endif

// The columns of a register block: AVX-512 has twice the registers.
constexpr size_t block_columns(size_t bytes) { return bytes == 64 ? 8 : 4; }

struct ProductKernel {
  template <size_t Bytes>
  static WS_INLINE void run(const ProductJob& job) {
    constexpr size_t kRows = 2 * Bytes / sizeof(double);
    for (size_t c = 0; c < job.columns; c += block_columns(Bytes)) {
      for (size_t row = 0; row < kTile; row += kRows) block<Bytes>(job, row, c);
    }
  }

  template <size_t Bytes>
  static WS_INLINE void block(const ProductJob job, size_t row, size_t column) {
    using Reals = Vector<double, Bytes>;
    constexpr size_t kLanes = Bytes / sizeof(double);
    constexpr size_t kSums = 2 * block_columns(Bytes);
    Reals sums[kSums] = {};
    Reals part;
    for (size_t k = 0; k < job.depth; ++k) {
#pragma GCC unroll 16
      for (size_t i = 0; i < kSums; ++i) {
        load(part, job.left + k * kTile + row + (i % 2) * kLanes);
        sums[i] += part * job.right[k * kTile + column + i / 2];
      }
    }
#pragma GCC unroll 16
    for (size_t i = 0; i < kSums; ++i) {
      double* to = job.tile + (column + i / 2) * kTile + row + (i % 2) * kLanes;
      load(part, to);
      store(part + job.scale * sums[i], to);
    }
  }
};

struct SubstituteKernel {
  template <size_t Bytes>
  static WS_INLINE void run(const SubstituteJob job) {
    using Reals = Vector<double, Bytes>;
    for (size_t c = 0; c < kTile; ++c) {
      const double* lower = job.lower + c * kTile;
      for (size_t row = 0; row < kTile; row += Bytes / sizeof(double)) {
        Reals solved;
        load(solved, job.tile + c * kTile + row);
        solved /= lower[c];
        store(solved, job.tile + c * kTile + row);
        for (size_t later = c + 1; later < kTile; ++later) {
          Reals rest;
          load(rest, job.tile + later * kTile + row);
          store(rest - solved * lower[later], job.tile + later * kTile + row);
        }
      }
    }
  }
};

// One input of some points, against the same input of one other point.
template <size_t Bytes>
struct Separation {
  using Reals = Vector<double, Bytes>;
  using Bits = Vector<std::int64_t, Bytes>;

  WS_INLINE Separation(const double* points, const double* other) {
    load(distance, points);
    distance -= other[0];
    distance =
        reinterpret_cast<Reals>(reinterpret_cast<Bits>(distance) & INT64_MAX);
    Reals reverse;
    load(decay, points + kTile);
    load(reverse, points + 2 * kTile);
    decay *= other[2 * kTile];
    keep_least(decay, reverse * other[kTile]);
  }

  template <bool Category>
  WS_INLINE void correlation(Reals& k) const {
    if constexpr (Category) {
      k = distance;
      keep_least(k, Reals{} + 1);
      k = 1 - k;
    } else {
      k = (1 + distance * (1 + distance * (1.0 / 3))) * decay;
    }
  }

  Reals distance;
  Reals decay;
};

struct CovarianceKernel {
  template <size_t Bytes>
  static WS_INLINE void run(const CovarianceJob job) {
    using Reals = Vector<double, Bytes>;
    constexpr size_t kColumns = block_columns(Bytes);
    for (size_t first = 0; first < kTile; first += kColumns) {
      for (size_t row = 0; row < kTile; row += Bytes / sizeof(double)) {
        Reals products[kColumns];
#pragma GCC unroll 8
        for (size_t c = 0; c < kColumns; ++c) products[c] = Reals{} + 1;
        for (size_t j = 0; j < job.factors.size(); ++j) {
          const double* rows = job.rows + j * kPerInput + row;
          const double* columns = job.columns + j * kPerInput + first;
          const double share = job.factors[j].share;
          job.factors[j].category
              ? multiply<Bytes, true>(rows, columns, share, products)
              : multiply<Bytes, false>(rows, columns, share, products);
        }
#pragma GCC unroll 8
        for (size_t c = 0; c < kColumns; ++c) {
          store(products[c], job.tile + (first + c) * kTile + row);
        }
      }
    }
  }

  template <size_t Bytes, bool Category>
  static WS_INLINE void multiply(const double* rows, const double* columns,
                                 double share,
                                 Vector<double, Bytes>* products) {
    constexpr size_t kColumns = block_columns(Bytes);
#pragma GCC unroll 8
    for (size_t c = 0; c < kColumns; ++c) {
      Vector<double, Bytes> k;
      Separation<Bytes>(rows, columns + c).template correlation<Category>(k);
      products[c] *= (1 - share) + share * k;
    }
  }
};

struct SlopeKernel {
  template <size_t Bytes>
  static WS_INLINE void run(const SlopeJob& job) {
    for (size_t j = 0; j < job.factors.size(); ++j) {
      for (size_t row = 0; row < kTile; row += Bytes / sizeof(double)) {
        job.factors[j].category ? add<Bytes, true>(job, j, row)
                                : add<Bytes, false>(job, j, row);
      }
    }
  }

  // The derivative of k in log r is -r^2 (1 + r) exp(-r) / 3.
  template <size_t Bytes, bool Category>
  static WS_INLINE void add(const SlopeJob job, size_t j, size_t row) {
    using Reals = Vector<double, Bytes>;
    const double share = job.factors[j].share;
    Reals by_rate = {};
    Reals by_share = {};
    Reals part;
    for (size_t c = 0; c < kTile; ++c) {
      const Separation<Bytes> apart(job.rows + j * kPerInput + row,
                                    job.columns + j * kPerInput + c);
      Reals k;
      apart.template correlation<Category>(k);
      load(part, job.weights + c * kTile + row);
      part /= (1 - share) + share * k;
      by_share += part * (k - 1);
      if constexpr (!Category) {
        const Reals& r = apart.distance;
        by_rate += part * r * r * (1 + r) * apart.decay;
      }
    }
    double* sums = job.sums + 2 * j * kTile + row;
    load(part, sums);
    store(part - by_rate * (share / 3), sums);
    load(part, sums + kTile);
    store(part + by_share, sums + kTile);
  }
};

}  // namespace

void add_product(Simd simd, const ProductJob& job) {
  dispatch<ProductKernel>(simd, job);
}

void substitute(Simd simd, const SubstituteJob& job) {
  dispatch<SubstituteKernel>(simd, job);
}

void covariance_tile(Simd simd, const CovarianceJob& job) {
  dispatch<CovarianceKernel>(simd, job);
}

void add_slopes(Simd simd, const SlopeJob& job) {
  dispatch<SlopeKernel>(simd, job);
}

}  // namespace ws

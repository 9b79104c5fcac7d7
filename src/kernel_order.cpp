// Packs distances and run numbers into sort keys, and reads the order back.
#include "kernel_order.h"

#include <algorithm>
#include <cfloat>
#include <cmath>

#include "kernel.h"

namespace ws {
namespace {

constexpr size_t kColumns = ColumnOrder::kColumns;

struct PackJob {
  const double* distances;
  size_t runs;
  std::int64_t run_bits;
  double* keys;
};

struct PackKernel {
  template <size_t Bytes>
  static WS_INLINE void run(const PackJob job) {
    using Bits = Vector<std::int64_t, Bytes>;
    Bits run = {};
    for (size_t j = 0; j < job.runs; ++j, run += 1) {
#pragma GCC unroll 4
      for (size_t c = 0; c < kColumns; c += Bytes / sizeof(double)) {
        Vector<double, Bytes> distance;
        load(distance, job.distances + j * kPanelWidth + c);
        // No key may be subnormal: some modes of the processor flush those.
        const Bits key = reinterpret_cast<Bits>(distance + DBL_MIN);
        store((key & ~job.run_bits) | run, job.keys + j * kColumns + c);
      }
    }
  }
};

struct UnpackJob {
  const double* keys;
  size_t runs;
  std::int64_t run_bits;
  double relative;
  int* orders;
  size_t stride;
  double* clearance;
};

struct UnpackKernel {
  template <size_t Bytes>
  static WS_INLINE void run(const UnpackJob job) {
    using Reals = Vector<double, Bytes>;
    constexpr size_t kLanes = Bytes / sizeof(double);
    constexpr size_t kVectors = kColumns / kLanes;
    Reals reach[kVectors];
    Reals least[kVectors];
    for (size_t v = 0; v < kVectors; ++v) {
      reach[v] = Reals{} - HUGE_VAL;
      least[v] = Reals{} + HUGE_VAL;
    }
    for (size_t i = 0; i < job.runs; ++i) {
      const double* keys = job.keys + i * kColumns;
#pragma GCC unroll 4
      for (size_t v = 0; v < kVectors; ++v) {
        Vector<std::int64_t, Bytes> key;
        load(key, keys + v * kLanes);
        const auto distance = reinterpret_cast<Reals>(key & ~job.run_bits);
        const Reals clear = distance - reach[v];
        least[v] = least[v] < clear ? least[v] : clear;
        reach[v] = distance * (1 + job.relative);
      }
#pragma GCC unroll 8
      for (size_t c = 0; c < kColumns; ++c) {
        std::int64_t key = 0;
        load(key, keys + c);
        job.orders[c * job.stride + i] = static_cast<int>(key & job.run_bits);
      }
    }
    store(least, job.clearance);
  }
};

}  // namespace

double ColumnOrder::least_slack(size_t runs) {
  return 2 * DBL_EPSILON * static_cast<double>(bits_to_number(runs));
}

ColumnOrder::ColumnOrder(size_t runs, double relative_slack, Simd simd)
    : runs_(runs),
      stride_(column_stride(runs)),
      run_bits_(bits_to_number(runs)),
      relative_(relative_slack),
      simd_(simd),
      sorter_(runs, simd),
      orders_(kColumns * stride_),
      sorted_(runs) {}

void ColumnOrder::sort(const double* distances) {
  dispatch<PackKernel>(simd_,
                       PackJob{distances, runs_, run_bits_, sorter_.row(0)});
  sorter_.sort();
  dispatch<UnpackKernel>(simd_,
                         UnpackJob{sorter_.row(0), runs_, run_bits_, relative_,
                                   orders_.data(), stride_, clearance_.data()});
}

Span<const double> ColumnOrder::sorted_if_tied(size_t column, double absolute) {
  if (clearance_[column] > absolute) return {};
  for (size_t i = 0; i < runs_; ++i) {
    std::int64_t key = 0;
    load(key, sorter_.row(i) + column);
    store(key & ~run_bits_, &sorted_[i]);
  }
  return sorted_;
}

}  // namespace ws

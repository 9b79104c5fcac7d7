// Plans and runs the passes of the bitonic network.
#include "kernel_sort.h"

#include <algorithm>
#include <cmath>
#include <cstdint>

#include "kernel.h"

namespace ws {
namespace {

using Pass = SortPass;

// 16 KB, or half of a small first-level cache.
constexpr size_t kCachedRows = 256;

// The stages done for one read: their rows fill half the registers.
constexpr int most_stages(bool avx512) { return avx512 ? 4 : 3; }

// AVX-512 gets the larger from the bits of the other three in one instruction,
// which more of the processor's units can do than can take a maximum.
template <class Reals>
WS_INLINE void order_pair(Reals& low, Reals& high) {
  using Bits = Vector<std::int64_t, sizeof(Reals)>;
  const Reals least = low < high ? low : high;
  if constexpr (sizeof(Reals) == 64) {
    high = reinterpret_cast<Reals>(reinterpret_cast<Bits>(low) ^
                                   reinterpret_cast<Bits>(high) ^
                                   reinterpret_cast<Bits>(least));
  } else {
    high = high < low ? low : high;
  }
  low = least;
}

// Merges each `Size` of `Count` rows. At the start the halves are sorted, and
// are compared in mirror image.
template <size_t Count, size_t Size, bool Start, class Reals>
WS_INLINE void merge_rows(Reals* rows) {
  if constexpr (Size > 1) {
#pragma GCC unroll 16
    for (size_t i = 0; i < Count; ++i) {
      const size_t other = i ^ (Start ? Size - 1 : Size / 2);
      if (i < other) order_pair(rows[i], rows[other]);
    }
    merge_rows<Count, Size / 2, false>(rows);
  }
}

template <size_t Count, size_t Size, class Reals>
WS_INLINE void sort_rows(Reals* rows) {
  if constexpr (Size > 2) sort_rows<Count, Size / 2>(rows);
  merge_rows<Count, Size, true>(rows);
}

// On Count / 2 rows from each of `lower` and `upper`, `step` values apart.
template <size_t Bytes, size_t Count, Pass::Kind Kind, class T>
WS_INLINE void run_group(T* lower, T* upper, size_t step) {
  constexpr size_t kHalf = Count / 2;
  std::conditional_t<std::is_same_v<T, int>, Keys<Bytes>, Vector<double, Bytes>>
      rows[Count];
#pragma GCC unroll 8
  for (size_t i = 0; i < kHalf; ++i) {
    load(rows[i], lower + i * step);
    load(rows[kHalf + i], upper + i * step);
  }
  if constexpr (Kind == Pass::kSortBlocks) {
    sort_rows<Count, Count>(rows);
  } else {
    merge_rows<Count, Count, Kind == Pass::kStartMerge>(rows);
  }
#pragma GCC unroll 8
  for (size_t i = 0; i < kHalf; ++i) {
    store(rows[i], lower + i * step);
    store(rows[kHalf + i], upper + i * step);
  }
}

template <size_t Bytes, size_t Count, Pass::Kind Kind, class T>
WS_INLINE void run_pass(const Pass pass, T* values) {
  constexpr size_t kColumns = SortingNetwork<T>::kColumns;
  const size_t gap = pass.size / Count;
  for (size_t block = pass.from; block < pass.to; block += pass.size) {
    for (size_t i = 0; i < gap; ++i) {
      const size_t upper =
          block + pass.size / 2 + (Kind == Pass::kStartMerge ? gap - 1 - i : i);
      if (Count == 2 && upper >= pass.to) continue;
      for (size_t c = 0; c < kColumns; c += Bytes / sizeof(T)) {
        run_group<Bytes, Count, Kind>(values + (block + i) * kColumns + c,
                                      values + upper * kColumns + c,
                                      gap * kColumns);
      }
    }
  }
}

template <size_t Bytes, Pass::Kind Kind, int Stages = most_stages(Bytes == 64),
          class T>
WS_INLINE void run_merge(const Pass& pass, T* values) {
  if (pass.stages == Stages) {
    run_pass<Bytes, size_t{1} << Stages, Kind>(pass, values);
  } else if constexpr (Stages > 1) {
    run_merge<Bytes, Kind, Stages - 1>(pass, values);
  }
}

template <class T>
struct SortJob {
  Span<const Pass> plan;
  T* values;
};

struct SortKernel {
  template <size_t Bytes, class T>
  static WS_INLINE void run(const SortJob<T>& job) {
    constexpr size_t kBlock = size_t{1} << most_stages(Bytes == 64);
    for (const Pass& pass : job.plan) {
      if (pass.kind == Pass::kSortBlocks) {
        run_pass<Bytes, kBlock, Pass::kSortBlocks>(pass, job.values);
      } else if (pass.kind == Pass::kStartMerge) {
        run_merge<Bytes, Pass::kStartMerge>(pass, job.values);
      } else {
        run_merge<Bytes, Pass::kContinueMerge>(pass, job.values);
      }
    }
  }
};

}  // namespace

// Every comparison puts the smaller first, so the padding never moves.
template <class T>
SortingNetwork<T>::SortingNetwork(size_t rows, Simd simd) : simd_(simd) {
  size_t size = size_t{1} << most_stages(simd == Simd::kAvx512);
  while (size < rows) size *= 2;
  values_.assign(
      size * kColumns,
      static_cast<T>(std::is_same_v<T, int> ? kGreatestKey : HUGE_VAL));
  plan_sort(0, rows, size);
}

template <class T>
void SortingNetwork<T>::sort() {
  dispatch<SortKernel>(simd_, SortJob<T>{plan_, values_.data()});
}

// Both plans go depth first until their rows fit in the nearest cache.
template <class T>
void SortingNetwork<T>::plan_sort(size_t from, size_t to, size_t size) {
  const int most = most_stages(simd_ == Simd::kAvx512);
  if (size == size_t{1} << most) {
    plan_.push_back({Pass::kSortBlocks, most, size, from, to});
    return;
  }
  const size_t step = std::max(size / 2, kCachedRows);
  for (size_t part = from; part < to; part += step) {
    plan_sort(part, std::min(to, part + step), size / 2);
  }
  if (to - from > size / 2) plan_merge(from, to, size, Pass::kStartMerge);
}

template <class T>
void SortingNetwork<T>::plan_merge(size_t from, size_t to, size_t size,
                                   Pass::Kind kind) {
  while (size > 1 && to - from <= size / 2) size /= 2;
  if (size == 1) return;
  const int most = most_stages(simd_ == Simd::kAvx512);
  const int stages = (std::ilogb(static_cast<double>(size)) - 1) % most + 1;
  plan_.push_back({kind, stages, size, from, to});
  const size_t left = size >> stages;
  const size_t step = std::max(left, kCachedRows);
  for (size_t part = from; part < to; part += step) {
    plan_merge(part, std::min(to, part + step), left, Pass::kContinueMerge);
  }
}

template class SortingNetwork<double>;
template class SortingNetwork<int>;

}  // namespace ws

// A bitonic network that sorts many columns at once. Its comparisons owe
// nothing to the data, so one instruction serves every column, with no branch
// and no shuffle. While the rows fit in cache it outruns the radix sort.
#ifndef WASSERSENS_KERNEL_SORT_H
#define WASSERSENS_KERNEL_SORT_H

#include <cstdint>
#include <vector>

#include "buffer.h"
#include "simd.h"

namespace ws {

// Compares rows within each block of `size` in [from, to). A merge does
// `stages` rounds, each at half the distance of the one before.
struct SortPass {
  enum Kind { kSortBlocks, kStartMerge, kContinueMerge };
  Kind kind;
  int stages;
  size_t size;
  size_t from;
  size_t to;
};

// T is double, or int for the keys of kernel.h. A row is a cache line.
template <class T>
class SortingNetwork {
 public:
  static constexpr size_t kColumns = 64 / sizeof(T);
  // 4 MB. Beyond that the network, of order N log^2 N, loses to the radix sort.
  static constexpr size_t kMostRows = 65536;

  SortingNetwork(size_t rows, Simd simd);

  // Fill every row with numbers, not NaN, and then sort.
  T* row(size_t i) { return &values_[i * kColumns]; }
  void sort();

 private:
  void plan_sort(size_t from, size_t to, size_t size);
  void plan_merge(size_t from, size_t to, size_t size, SortPass::Kind kind);

  Simd simd_;
  std::vector<SortPass> plan_;
  Buffer<T> values_;  // padded to a power of two with infinite rows
};

using ColumnSorter = SortingNetwork<double>;

// The low bits of a key that hold the number of its row.
inline std::int64_t bits_to_number(size_t rows) {
  std::int64_t bits = 1;
  while (static_cast<size_t>(bits) + 1 < rows) bits = 2 * bits + 1;
  return bits;
}

// Room for a column of ints. An odd number of cache lines apart, columns never
// compete for a place in the cache.
inline size_t column_stride(size_t rows) {
  return ((rows + 15) / 16 | 1U) * 16;
}

}  // namespace ws

#endif

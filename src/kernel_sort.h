// A bitonic network that sorts eight columns at once. Its comparisons owe
// nothing to the data, so one instruction serves every column, with no branch
// and no shuffle. While the rows fit in cache it outruns the radix sort.
#ifndef WASSERSENS_KERNEL_SORT_H
#define WASSERSENS_KERNEL_SORT_H

#include <vector>

#include "buffer.h"
#include "simd.h"

namespace ws {

class ColumnSorter {
 public:
  static constexpr size_t kColumns = 8;
  // 4 MB. Beyond that the network, of order N log^2 N, loses to the radix sort.
  static constexpr size_t kMostRows = 65536;

  // Compares rows within each block of `size` in [from, to). A merge does
  // `stages` rounds, each at half the distance of the one before.
  struct Pass {
    enum Kind { kSortBlocks, kStartMerge, kContinueMerge };
    Kind kind;
    int stages;
    size_t size;
    size_t from;
    size_t to;
  };

  ColumnSorter(size_t rows, Simd simd);

  // Fill every row with numbers, not NaN, and then sort.
  double* row(size_t i) { return &values_[i * kColumns]; }
  void sort();

 private:
  void plan_sort(size_t from, size_t to, size_t size);
  void plan_merge(size_t from, size_t to, size_t size, Pass::Kind kind);

  Simd simd_;
  std::vector<Pass> plan_;
  Buffer<double> values_;  // padded to a power of two with infinite rows
};

}  // namespace ws

#endif

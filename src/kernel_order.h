// The order of the runs by their distance from each of eight centres.
//
// A run's number takes the place of the last bits of its distance, so one sort
// of doubles gives the order too. The slack for ties must cover those bits.
#ifndef WASSERSENS_KERNEL_ORDER_H
#define WASSERSENS_KERNEL_ORDER_H

#include <array>
#include <cstdint>

#include "kernel_sort.h"

namespace ws {

class ColumnOrder {
 public:
  static constexpr size_t kColumns = ColumnSorter::kColumns;

  // The relative slack that covers the lost bits: at most 3e-11.
  static double least_slack(size_t runs);

  // For at most ColumnSorter::kMostRows runs.
  ColumnOrder(size_t runs, double relative_slack, Simd simd);

  // `distances` has a row of kPanelWidth per run, of which the first kColumns
  // are sorted. None may be negative or infinite.
  void sort(const double* distances);

  Span<const int> order(size_t column) const {
    return {&orders_[column * stride_], runs_};
  }

  // The sorted distances, valid until the next call. Empty if they have no
  // ties, even with `absolute` more slack.
  Span<const double> sorted_if_tied(size_t column, double absolute);

 private:
  size_t runs_;
  size_t stride_;
  std::int64_t run_bits_;
  double relative_;
  Simd simd_;
  ColumnSorter sorter_;
  Buffer<int> orders_;
  Buffer<double> sorted_;
  std::array<double, kColumns> clearance_{};  // least gap beyond relative_
};

}  // namespace ws

#endif

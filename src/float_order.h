// The exact order of the runs from a panel of centres, found mostly in floats.
//
// Runs are sorted by short keys made from FloatDistances. Neighbours whose keys
// are too close to trust are compared by their squares in full, and those still
// in doubt by their distances in double precision. The order and the ties are
// then those that ColumnOrder finds from all the distances.
#ifndef WASSERSENS_FLOAT_ORDER_H
#define WASSERSENS_FLOAT_ORDER_H

#include <array>
#include <cstdint>

#include "float_distances.h"
#include "kernel_sort.h"
#include "levels.h"

namespace ws {

class FloatOrder {
 public:
  // A key holds a run's number too. With more runs than this, over a third of
  // them are in doubt, and nothing is gained.
  static constexpr size_t kMostRuns = 16384;

  FloatOrder(const FloatDistances& distances, Simd simd);

  // Takes a slack for each centre. False, with nothing found, if it would be
  // quicker to measure every distance in doubles, or if a gap is so near the
  // slack that only they can decide.
  bool sort(Span<const int> centres, Span<const Slack> slacks);

  Span<const int> order(size_t c) const {
    return {&orders_[c * stride_], runs_};
  }

  // For each place in the order, the first place that is tied with it. Valid
  // until the next call, and empty if there are no ties.
  Span<const double> tie_starts(size_t c);

 private:
  struct Entry {
    double value;
    int run;

    bool operator<(const Entry& other) const { return value < other.value; }
  };
  struct Centre {
    int run;
    Slack slack;
    FloatDistances::Error error;
    std::vector<std::array<int, 2>> ties;  // a place, and where its tie starts
  };

  void sort_keys();
  bool settle_column(size_t c);
  void settle_by_squares(size_t c, size_t from, size_t to);
  bool settle_by_distances(size_t c, size_t from, size_t to);
  Span<Entry> entries_for(size_t count);

  const FloatDistances& distances_;
  Simd simd_;
  size_t runs_;
  size_t stride_;
  std::vector<Centre> centres_;
  Buffer<float> squares_;
  SortingNetwork<int> sorter_;
  Buffer<std::uint32_t> doubts_;
  Buffer<int> orders_;
  std::vector<Entry> entries_;
  std::vector<std::array<size_t, 2>> unsettled_;  // stretches of one order
  Buffer<double> tie_starts_;
  size_t budget_ = 0;  // distances that may still be measured one by one
};

}  // namespace ws

#endif

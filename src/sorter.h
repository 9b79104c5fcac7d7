// A radix sort of doubles that also gives the order.
#ifndef WASSERSENS_SORTER_H
#define WASSERSENS_SORTER_H

#include <cstdint>
#include <vector>

#include "span.h"

namespace ws {

// Values are mapped linearly onto short integer keys and sorted by key. Where
// unequal values share a key, that stretch is sorted again on its own range,
// so the result is exact whatever the skew. Buffers are kept between calls.
class Sorter {
 public:
  // `values` must hold no NaN. Equal values keep their order.
  void sort(Span<const double> values);

  const std::vector<double>& sorted() const { return sorted_; }
  const std::vector<int>& order() const { return order_; }

 private:
  struct Stretch {
    size_t from;
    size_t to;
    int depth;
  };

  bool sort_keys(Span<const double> values);
  template <int Passes>
  void radix(Span<const double> values, double low, double scale, int bits);
  void place(Span<const double> values, const int* labels, Stretch stretch);
  void refine(Stretch stretch);
  void insertion_sort(Stretch stretch);
  void comparison_sort(Stretch stretch);

  std::vector<double> sorted_;
  std::vector<int> order_;
  std::vector<std::uint64_t> items_;  // key in the high half, index in the low
  std::vector<std::uint64_t> spare_;
  std::vector<std::uint32_t> counts_;
  std::vector<Stretch> unsorted_;
};

}  // namespace ws

#endif

// A radix sort of doubles that also gives the order.
#ifndef WASSERSENS_SORTER_H
#define WASSERSENS_SORTER_H

#include <cstdint>
#include <vector>

#include "buffer.h"
#include "span.h"

namespace ws {

// Values are mapped linearly onto short integer keys and sorted by key. Where
// unequal values share a key, that stretch is sorted again on its own range,
// so the result is exact whatever the skew. Many values are first dealt into
// stretches that fit in cache. Buffers are kept between calls.
class Sorter {
 public:
  // `values` must hold no NaN. Equal values keep their order.
  void sort(Span<const double> values);

  Span<const double> sorted() const { return sorted_; }
  Span<const int> order() const { return order_; }

 private:
  struct Stretch {
    size_t from;
    size_t to;
    int depth;
  };

  bool spread(Span<const double> values, const int* labels, Stretch stretch);
  void deal(Span<const double> values, const int* labels, Stretch stretch,
            double low, double scale, size_t buckets);
  void radix(Span<const double> values, double low, double scale, int bits);
  void place(Span<const double> values, const int* labels, Stretch stretch);
  void refine(Stretch stretch);
  void insertion_sort(Stretch stretch);
  void comparison_sort(Stretch stretch);

  Buffer<double> sorted_;
  Buffer<int> order_;
  std::vector<double> values_;  // a copy of the stretch being refined
  std::vector<int> labels_;
  std::vector<std::uint64_t> items_;  // key in the high half, index in the low
  std::vector<std::uint64_t> spare_;
  std::vector<std::uint32_t> counts_;
  std::vector<Stretch> unsorted_;
};

}  // namespace ws

#endif

// Sorts by integer keys, and refines where unequal values share one.
#include "sorter.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>
#include <utility>

namespace ws {
namespace {

// These change only the speed. Insertion beats clearing the counts of a radix
// pass up to about this many values.
constexpr size_t kInsertionMost = 24;
// The radix passes of this many fit in a second-level cache of 1 MB.
constexpr size_t kRadixMost = 32768;
// More are dealt into buckets of about this size, which fit in the first level,
// but into no more than can each keep a line in cache.
constexpr size_t kValuesPerBucket = 2048;
constexpr size_t kMostBuckets = 1024;
// Keys have about this many more bits than the count of values, so that few
// values share one.
constexpr int kSpareBits = 9;
// Values still unsorted after so many keys are too skewed for keys to help.
constexpr int kDeepest = 6;

// Four running extremes, so that the comparisons overlap.
std::pair<double, double> extremes(Span<const double> x) {
  std::array<double, 4> low{x[0], x[0], x[0], x[0]};
  std::array<double, 4> high = low;
  size_t i = 0;
  for (; i + 4 <= x.size(); i += 4) {
#pragma GCC unroll 4
    for (size_t k = 0; k < 4; ++k) {
      low[k] = std::min(low[k], x[i + k]);
      high[k] = std::max(high[k], x[i + k]);
    }
  }
  for (; i < x.size(); ++i) {
    low[0] = std::min(low[0], x[i]);
    high[0] = std::max(high[0], x[i]);
  }
  return {*std::min_element(low.begin(), low.end()),
          *std::max_element(high.begin(), high.end())};
}

std::uint64_t key_of(std::uint64_t item) { return item >> 32U; }

}  // namespace

void Sorter::sort(Span<const double> values) {
  sorted_.resize(values.size());
  order_.resize(values.size());
  const Stretch whole{0, values.size(), 0};
  if (values.size() <= kInsertionMost || !spread(values, nullptr, whole)) {
    std::copy(values.begin(), values.end(), sorted_.begin());
    std::iota(order_.begin(), order_.end(), 0);
    unsorted_.push_back({0, values.size(), kDeepest});
  }
  while (!unsorted_.empty()) {
    const Stretch stretch = unsorted_.back();
    unsorted_.pop_back();
    refine(stretch);
  }
}

// Writes `values` nearly sorted into the stretch, and notes what is left to do.
// False if their range cannot be mapped onto keys.
bool Sorter::spread(Span<const double> values, const int* labels,
                    Stretch stretch) {
  const auto [low, high] = extremes(values);
  const bool many = values.size() > kRadixMost;
  const int bits =
      (std::ilogb(static_cast<double>(values.size())) + kSpareBits) / 2;
  const size_t keys =
      many ? std::min(values.size() / kValuesPerBucket, kMostBuckets)
           : size_t{1} << (2 * bits);
  const double scale = static_cast<double>(keys - 1) / (high - low);
  if (!std::isfinite(scale) || scale == 0) return false;
  if (many) {
    deal(values, labels, stretch, low, scale, keys);
  } else {
    radix(values, low, scale, bits);
    place(values, labels, stretch);
  }
  return true;
}

void Sorter::deal(Span<const double> values, const int* labels, Stretch stretch,
                  double low, double scale, size_t buckets) {
  const auto bucket = [=](double value) {
    return static_cast<int>((value - low) * scale);
  };
  std::vector<size_t> next(buckets, 0);
  for (const double value : values) ++next[bucket(value)];
  size_t from = stretch.from;
  for (size_t& count : next) {
    if (count > 1) unsorted_.push_back({from, from + count, stretch.depth + 1});
    from += std::exchange(count, from);
  }
  double* sorted = sorted_.data();
  int* order = order_.data();
  for (size_t i = 0; i < values.size(); ++i) {
    const size_t to = next[bucket(values[i])]++;
    sorted[to] = values[i];
    order[to] = labels != nullptr ? labels[i] : static_cast<int>(i);
  }
}

// Leaves items_ sorted by key, a key being two digits of `bits` each.
void Sorter::radix(Span<const double> values, double low, double scale,
                   int bits) {
  constexpr int kPasses = 2;
  const size_t size = values.size();
  const size_t digits = size_t{1} << bits;
  const size_t mask = digits - 1;
  items_.resize(std::max(size, items_.size()));
  spare_.resize(items_.size());
  counts_.assign(kPasses * digits, 0);
  std::uint32_t* counts = counts_.data();
  std::uint64_t* items = items_.data();
  for (size_t i = 0; i < size; ++i) {
    const auto key = static_cast<std::uint64_t>(
        static_cast<std::int64_t>((values[i] - low) * scale));
    items[i] = (key << 32U) | i;
#pragma GCC unroll 2
    for (int pass = 0; pass < kPasses; ++pass) {
      ++counts[pass * digits + ((key >> (pass * bits)) & mask)];
    }
  }
  for (int pass = 0; pass < kPasses; ++pass) {
    std::uint32_t* next = counts + pass * digits;
    std::uint32_t before = 0;
    for (size_t d = 0; d < digits; ++d) {
      before += std::exchange(next[d], before);
    }
    const std::uint64_t* from = items_.data();
    std::uint64_t* to = spare_.data();
    const int shift = 32 + pass * bits;
    for (size_t i = 0; i < size; ++i) {
      const std::uint64_t item = from[i];
      to[next[(item >> shift) & mask]++] = item;
    }
    items_.swap(spare_);
  }
}

// Writes the values in key order, and notes the stretches still out of order.
void Sorter::place(Span<const double> values, const int* labels,
                   Stretch stretch) {
  const size_t size = values.size();
  const std::uint64_t* items = items_.data();
  double* sorted = sorted_.data() + stretch.from;
  int* order = order_.data() + stretch.from;
  double previous = -HUGE_VAL;
  size_t noted = 0;
  for (size_t i = 0; i < size; ++i) {
    const auto index = static_cast<std::uint32_t>(items[i]);
    const double value = values[index];
    sorted[i] = value;
    order[i] = labels != nullptr ? labels[index] : static_cast<int>(index);
    if (value < previous && i >= noted) {
      const std::uint64_t key = key_of(items[i]);
      size_t from = i;
      while (from > 0 && key_of(items[from - 1]) == key) --from;
      noted = i;
      while (noted < size && key_of(items[noted]) == key) ++noted;
      unsorted_.push_back(
          {stretch.from + from, stretch.from + noted, stretch.depth + 1});
    }
    previous = value;
  }
}

void Sorter::refine(Stretch stretch) {
  if (stretch.to - stretch.from <= kInsertionMost) {
    insertion_sort(stretch);
    return;
  }
  values_.assign(sorted_.data() + stretch.from, sorted_.data() + stretch.to);
  if (std::is_sorted(values_.begin(), values_.end())) return;
  labels_.assign(order_.data() + stretch.from, order_.data() + stretch.to);
  if (stretch.depth >= kDeepest || !spread(values_, labels_.data(), stretch)) {
    comparison_sort(stretch);
  }
}

void Sorter::insertion_sort(Stretch stretch) {
  for (size_t i = stretch.from + 1; i < stretch.to; ++i) {
    const double value = sorted_[i];
    const int label = order_[i];
    size_t j = i;
    for (; j > stretch.from && sorted_[j - 1] > value; --j) {
      sorted_[j] = sorted_[j - 1];
      order_[j] = order_[j - 1];
    }
    sorted_[j] = value;
    order_[j] = label;
  }
}

void Sorter::comparison_sort(Stretch stretch) {
  std::vector<std::pair<double, int>> pairs;
  pairs.reserve(stretch.to - stretch.from);
  for (size_t i = stretch.from; i < stretch.to; ++i) {
    pairs.emplace_back(sorted_[i], order_[i]);
  }
  std::sort(pairs.begin(), pairs.end());
  for (size_t i = stretch.from; i < stretch.to; ++i) {
    sorted_[i] = pairs[i - stretch.from].first;
    order_[i] = pairs[i - stretch.from].second;
  }
}

}  // namespace ws

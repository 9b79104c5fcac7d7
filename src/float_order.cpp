// Sorts keys made from floats, and settles the neighbours that are in doubt.
#include "float_order.h"

#include <bitset>
#include <cmath>
#include <numeric>

#include "transpose.h"

namespace ws {
namespace {

// A distance measured on its own costs about eight of those in a panel.
constexpr size_t kCostAlone = 8;
// A doubt costs about five times what floats save on a run, so there must be no
// more than one for this many.
constexpr size_t kRunsPerDoubt = 5;
constexpr size_t kWordBits = 32;

// The key of a square S is the fraction of 1 + kSpan S / (S + typical), in 31
// bits, with the run's number over the last of them. This spreads the keys
// about evenly, however skewed the squares. The span leaves room for
// kLeastKey.
constexpr float kSpan = 63.0F / 64;
constexpr int kBitsOfOne = 0x3F800000;
constexpr unsigned kSpareBits = 31 - 23;

struct KeyJob {
  const float* squares;
  const float* typical;  // by centre
  size_t runs;
  int run_bits;
  int* keys;
};

struct KeyKernel {
  template <size_t Bytes>
  static WS_INLINE void run(const KeyJob job) {
    using Floats = Vector<float, Bytes>;
    using Ints = Vector<int, Bytes>;
    Ints run = {};
    for (size_t j = 0; j < job.runs; ++j, run += 1) {
#pragma GCC unroll 4
      for (size_t c = 0; c < kPanelWidth; c += Bytes / sizeof(float)) {
        Floats square;
        Floats typical;
        load(square, job.squares + j * kPanelWidth + c);
        load(typical, job.typical + c);
        square = square > 0 ? square : 0;
        const Floats spread = 1 + kSpan * (square / (square + typical));
        const Ints key = (reinterpret_cast<Ints>(spread) - kBitsOfOne)
                         << kSpareBits;
        store(((key + kLeastKey) & ~job.run_bits) | run,
              job.keys + j * kPanelWidth + c);
      }
    }
  }
};

// Bit i of a centre's words is set if sorted key i + 1 is within `margins` of
// key i. Leaves only the runs' numbers in the keys.
struct DoubtJob {
  int* keys;
  const int* margins;
  size_t runs;
  int run_bits;
  std::uint32_t* doubts;  // a row of kPanelWidth for each word
};

struct DoubtKernel {
  template <size_t Bytes>
  static WS_INLINE void run(const DoubtJob job) {
    using Ints = Vector<int, Bytes>;
    using Words = Vector<std::uint32_t, Bytes>;
    for (size_t from = 0; from < job.runs; from += kWordBits) {
      const size_t to = std::min(job.runs, from + kWordBits);
      for (size_t c = 0; c < kPanelWidth; c += Bytes / sizeof(int)) {
        Ints margin;
        load(margin, job.margins + c);
        Words word = {};
        Words bit = word + 1;
        for (size_t i = from; i < to; ++i, bit += bit) {
          int* place = job.keys + i * kPanelWidth + c;
          Ints key;
          load(key, place);
          store(key & job.run_bits, place);
          if (i + 1 == job.runs) break;
          Ints next;
          load(next, place + kPanelWidth);
          word |= bit & reinterpret_cast<Words>(next - (key | job.run_bits) <=
                                                margin);
        }
        store(word, job.doubts + from / kWordBits * kPanelWidth + c);
      }
    }
  }
};

// The doubles have left the cache, and waiting for them costs five times their
// arithmetic.
WS_INLINE void fetch_ahead(Span<const double> values) {
  for (size_t k = 0; k < values.size(); k += 64 / sizeof(double)) {
    __builtin_prefetch(&values[k], 0, 2);
  }
}

// How far apart two keys must be for their runs to be in that order.
int key_margin(const FloatDistances::Error& error, double residual,
               double typical, int run_bits) {
  // The root of a run's residual is at most the centre's plus the distance, so
  // the error is below (a + b t) typical, for t = S / typical.
  const double a =
      (error.constant + 5 * error.per_residual * residual) / typical;
  const double b = error.per_square + 1.25 * error.per_residual;
  // The greatest (a + b t) / (1 + t)^2, and the key's own four roundings.
  const double most =
      (b > 2 * a ? b * b / (4 * (b - a)) : a) + 4 * FloatDistances::kRounding;
  const double step = run_bits + 1.0;
  return static_cast<int>(
      std::min(0x1p31 - 1, step * std::ceil(2 * most * 0x1p31 / step)));
}

}  // namespace

FloatOrder::FloatOrder(const FloatDistances& distances, Simd simd)
    : distances_(distances),
      simd_(simd),
      runs_(distances.dists().size()),
      stride_(column_stride(runs_)),
      sorter_(runs_, simd),
      doubts_((runs_ + kWordBits - 1) / kWordBits * kPanelWidth),
      orders_(kPanelWidth * stride_) {}

bool FloatOrder::sort(Span<const int> centres, Span<const Slack> slacks) {
  centres_.clear();
  for (size_t c = 0; c < centres.size(); ++c) {
    centres_.push_back({centres[c],
                        slacks[c],
                        distances_.error(centres[c], slacks[c].absolute),
                        {}});
  }
  distances_.measure(centres, squares_);
  sort_keys();
  size_t doubts = 0;
  for (const std::uint32_t word : doubts_)
    doubts += std::bitset<kWordBits>(word).count();
  if (doubts > kPanelWidth * runs_ / kRunsPerDoubt) return false;
  budget_ = kPanelWidth * runs_ / kCostAlone;
  for (size_t c = 0; c < centres.size(); ++c) {
    if (!settle_column(c)) return false;
  }
  return true;
}

void FloatOrder::sort_keys() {
  const auto run_bits = static_cast<int>(bits_to_number(runs_));
  std::array<float, kPanelWidth> typical{};
  std::array<int, kPanelWidth> margins{};
  for (size_t c = 0; c < kPanelWidth; ++c) {
    const Centre& centre = centres_[std::min(c, centres_.size() - 1)];
    typical[c] =
        static_cast<float>(distances_.typical_square(centre.run)) + FLT_MIN;
    margins[c] = key_margin(centre.error, distances_.residual(centre.run),
                            typical[c], run_bits);
  }
  int* keys = sorter_.row(0);
  dispatch<KeyKernel>(
      simd_, KeyJob{squares_.data(), typical.data(), runs_, run_bits, keys});
  sorter_.sort();
  dispatch<DoubtKernel>(
      simd_, DoubtJob{keys, margins.data(), runs_, run_bits, doubts_.data()});
  transpose(
      runs_, kPanelWidth, [=](size_t i) { return keys + i * kPanelWidth; },
      [orders = orders_.data(), stride = stride_](size_t c) {
        return orders + c * stride;
      });
}

// Settles each stretch of places that doubts join.
bool FloatOrder::settle_column(size_t c) {
  unsettled_.clear();
  size_t from = 0;
  size_t to = 0;
  for (size_t first = 0; first < runs_; first += kWordBits) {
    for (std::uint32_t word = doubts_[first / kWordBits * kPanelWidth + c];
         word != 0; word &= word - 1) {
      const size_t place = first + __builtin_ctz(word);
      if (place + 1 != to) {
        settle_by_squares(c, from, to);
        from = place;
      }
      to = place + 2;
    }
  }
  settle_by_squares(c, from, to);
  return std::all_of(unsettled_.begin(), unsettled_.end(), [&](auto stretch) {
    return settle_by_distances(c, stretch[0], stretch[1]);
  });
}

Span<FloatOrder::Entry> FloatOrder::entries_for(size_t count) {
  if (entries_.size() < count) entries_.resize(count);
  return {entries_.data(), count};
}

void FloatOrder::settle_by_squares(size_t c, size_t from, size_t to) {
  int* order = &orders_[c * stride_ + from];
  const Span<Entry> entries = entries_for(to - from);
  const FloatDistances::Error& error = centres_[c].error;
  double most = 0;
  for (size_t i = 0; i < entries.size(); ++i) {
    const double square = squares_[order[i] * kPanelWidth + c];
    entries[i] = {square, order[i]};
    most =
        std::max(most, error.per_square * square +
                           error.per_residual * distances_.residual(order[i]));
  }
  const double margin = 2 * (error.constant + most);
  // Nearly all are two runs that the squares tell apart, in either order.
  if (entries.size() == 2 &&
      std::abs(entries[0].value - entries[1].value) > margin) {
    const auto first = static_cast<size_t>(entries[1] < entries[0]);
    order[0] = entries[first].run;
    order[1] = entries[1 - first].run;
    return;
  }
  std::sort(entries.begin(), entries.end());
  for (size_t i = 0, end = 1; i < entries.size(); i = end++) {
    while (end < entries.size() &&
           entries[end].value - entries[end - 1].value <= margin) {
      ++end;
    }
    if (end - i > 1) unsettled_.push_back({from + i, from + end});
    for (size_t k = i; k < end; ++k) {
      order[k] = entries[k].run;
      if (end - i > 1) fetch_ahead(distances_.dists()[order[k]].values);
    }
  }
}

// These distances are summed in another order than a panel's, and keep the bits
// that ColumnOrder drops. Both move a gap by less than half the relative slack.
bool FloatOrder::settle_by_distances(size_t c, size_t from, size_t to) {
  int* order = &orders_[c * stride_ + from];
  const Span<Entry> entries = entries_for(to - from);
  if (entries.size() > budget_) return false;
  budget_ -= entries.size();
  Centre& centre = centres_[c];
  const Dists& dists = distances_.dists();
  for (size_t i = 0; i < entries.size(); ++i) {
    entries[i] = {
        std::sqrt(squared_distance(dists[centre.run], dists[order[i]])),
        order[i]};
  }
  std::sort(entries.begin(), entries.end());
  for (size_t i = 0; i < entries.size(); ++i) order[i] = entries[i].run;
  const auto beyond = [&](size_t low, size_t high, double share) {
    return entries[high].value - entries[low].value >
           centre.slack.absolute +
               share * centre.slack.relative * entries[low].value;
  };
  for (size_t i = 1, start = 0; i < entries.size(); ++i) {
    if (beyond(i - 1, i, 1.5)) {
      start = i;
    } else if (beyond(start, i, 0.5)) {
      return false;
    } else {
      centre.ties.push_back(
          {static_cast<int>(from + i), static_cast<int>(from + start)});
    }
  }
  return true;
}

Span<const double> FloatOrder::tie_starts(size_t c) {
  if (centres_[c].ties.empty()) return {};
  tie_starts_.resize(runs_);
  std::iota(tie_starts_.begin(), tie_starts_.end(), 0);
  for (const auto& [place, start] : centres_[c].ties) {
    tie_starts_[place] = start;
  }
  return tie_starts_;
}

}  // namespace ws

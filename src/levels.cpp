// Gives each run its level, from the sorted values and the slack for ties.
#include "levels.h"

#include <cmath>

namespace ws {
namespace {

// How many pairs of `runs` sorted runs lie across each position of [from, to).
double pairs_across(size_t from, size_t to, size_t runs) {
  const auto count = static_cast<double>(to - from);
  const double middle = static_cast<double>(from) + (count - 1) / 2;
  return count * middle * (static_cast<double>(runs) - middle) -
         count * (count * count - 1) / 12;
}

}  // namespace

void Levels::assign(Span<const int> order, Span<const double> sorted,
                    const Thresholds& range, Slack slack) {
  const size_t runs = order.size();
  thresholds = range;
  of_run.resize(runs);
  int* levels = of_run.data();
  const auto is_threshold =
      [first = range.first, count = static_cast<unsigned>(range.count)](int j) {
        return static_cast<int>(static_cast<unsigned>(j - first) < count);
      };
  const auto apart = [=](size_t low, size_t high) {
    return sorted[high] - sorted[low] >
           slack.absolute + slack.relative * std::abs(sorted[low]);
  };
  double gaps = 0;
  int level = 0;  // the number of thresholds before `passed`
  size_t passed = 0;
  for (size_t i = 0; i < runs;) {
    const int previous = level;
    while (passed < i && apart(passed, i)) {
      level += is_threshold(order[passed++]);
    }
    gaps += (level - previous) * static_cast<double>(i * (runs - i));
    levels[order[i++]] = level;
    if (passed + 1 < i) continue;
    // Up to the next tie, each run passes the one before. With nothing else in
    // the loop, many of its scattered writes are under way at once.
    size_t to = sorted.empty() ? runs : i;
    while (to < runs && apart(to - 1, to)) ++to;
    gaps += pairs_across(i, to, runs);
    int step = is_threshold(order[passed]);
#pragma GCC unroll 4
    for (; i < to; ++i) {
      const int run = order[i];
      levels[run] = level += step;
      step = is_threshold(run);
    }
    passed = to - 1;
  }
  all_gaps = gaps;
}

}  // namespace ws

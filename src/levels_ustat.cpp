// U-statistics by counting: a threshold with k of n runs inside it tells
// k (n - k) pairs apart. The thresholds are the rows of the first block.
#include <cstdint>

#include "levels.h"

namespace ws {
namespace {

enum class Blocks { kOne, kTwo, kMatched };

// counts[t] comes to be the number of runs that a threshold of level t holds;
// or, for matched pairs, the number of pairs that it tells apart.
template <Blocks Kind>
double leave_out(const int* first, const int* second, const int* thresholds,
                 int rows, int centre, int* counts) {
  const auto add_row = [=](int row, int sign) {
    const int a = first[row];
    const int b = second[row];
    if constexpr (Kind == Blocks::kMatched) {
      counts[std::min(a, b)] += sign;
      counts[std::max(a, b)] -= sign;
    } else {
      counts[a] += sign;
      if constexpr (Kind == Blocks::kTwo) counts[b] += sign;
    }
  };
#pragma GCC unroll 4
  for (int row = 0; row < rows; ++row) add_row(row, 1);
  if (centre >= 0) add_row(centre, -1);
  int running = 0;
#pragma GCC unroll 4
  for (int t = 0; t < rows; ++t) counts[t] = running += counts[t];

  const int kept = rows - (centre >= 0 ? 2 : 1);
  const std::int64_t size = std::int64_t{kept} * (Kind == Blocks::kTwo ? 2 : 1);
  const auto told_apart = [=](int row) {
    const int t = thresholds[row];
    const auto a = static_cast<int>(first[row] <= t);
    const int b = Kind == Blocks::kOne ? 0 : static_cast<int>(second[row] <= t);
    if constexpr (Kind == Blocks::kMatched)
      return std::int64_t{counts[t] - (a ^ b)};
    const std::int64_t others = counts[t] - a - b;
    return others * (size - others);
  };
  const auto over_rows = [=](int from, int to) {
    double sum = 0;
    // Four terms, each below 2^60, cannot overflow.
    for (; from + 4 <= to; from += 4) {
      sum += static_cast<double>(told_apart(from) + told_apart(from + 1) +
                                 told_apart(from + 2) + told_apart(from + 3));
    }
    for (; from < to; ++from) sum += static_cast<double>(told_apart(from));
    return sum;
  };
  const double pairs = Kind == Blocks::kMatched
                           ? kept
                           : static_cast<double>(size * (size - 1)) / 2;
  return (over_rows(0, centre) + over_rows(centre + 1, rows)) / pairs /
         (kept + 1);
}

}  // namespace

double LevelMeter::mean_leaving_out(const Pairing& pairing,
                                    const Levels& levels, int centre) {
  const int rows = levels.thresholds.rows;
  auto* measure = leave_out<Blocks::kTwo>;
  if (pairing.segments[0].shape == Shape::kMatched) {
    measure = leave_out<Blocks::kMatched>;
  } else if (pairing.segments[0].size() == rows) {
    measure = leave_out<Blocks::kOne>;
  }
  counts_.assign(rows + 1, 0);
  return measure(&levels.of_run[pairing.runs[0]],
                 &levels.of_run[pairing.runs[pairing.size() - rows]],
                 levels.of_run.data(), rows, centre, counts_.data());
}

}  // namespace ws

// U-statistics by counting: a threshold with k of n runs inside it tells
// k (n - k) pairs apart.
#include "levels.h"

namespace ws {

double LevelMeter::mean_leaving_out(const Pairing& pairing,
                                    const Levels& levels, int rows,
                                    int centre) {
  const int blocks = static_cast<int>(pairing.size()) / rows;
  const bool matched = pairing.segments[0].shape == Shape::kMatched;
  // With one block, `second` repeats it and is given no weight.
  const int* first = levels.of_run.data() + pairing.runs[0];
  const int* second =
      levels.of_run.data() + pairing.runs[pairing.size() - rows];
  const int second_weight = matched ? -1 : blocks - 1;

  // counts_[t] is the change, on reaching threshold t, in the number of runs
  // inside; or, for matched pairs, in the number of pairs told apart.
  counts_.assign(levels.thresholds.size() + 1, 0);
  int* counts = counts_.data();
  const auto add_row = [&](int row, int sign) {
    const int a = first[row];
    const int b = second[row];
    counts[std::min(a, b)] += sign;
    counts[std::max(a, b)] += sign * second_weight;
  };
  for (int row = 0; row < rows; ++row) add_row(row, 1);
  if (centre >= 0) add_row(centre, -1);

  const int kept = rows - (centre >= 0 ? 2 : 1);
  const std::int64_t size = static_cast<std::int64_t>(kept) * blocks;
  double sum = 0;
  std::int64_t running = 0;
  for (int t = 0; t < rows; ++t) {
    running += counts[t];
    const int row = levels.thresholds[t];
    if (row == centre) continue;
    const int a = first[row];
    const int b = second[row];
    const std::int64_t others =
        running - static_cast<int>(std::min(a, b) <= t) -
        static_cast<std::int64_t>(std::max(a, b) <= t) * second_weight;
    sum += static_cast<double>(matched ? others : others * (size - others));
  }
  const double pairs =
      matched ? kept : static_cast<double>(size * (size - 1)) / 2;
  return sum / pairs / (kept + 1);
}

}  // namespace ws

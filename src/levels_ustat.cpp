// U-statistics by counting: a threshold with k of n runs inside it tells
// k (n - k) pairs apart.
#include "levels.h"

namespace ws {
namespace {

enum class Blocks { kOne, kTwo, kMatched };

// counts[t] is the change, on reaching threshold t, in the number of runs
// inside; or, for matched pairs, in the number of pairs told apart.
template <Blocks Kind>
double leave_out(const int* first, const int* second, const int* threshold_rows,
                 int rows, int centre, int* counts) {
  constexpr int kLater = Kind == Blocks::kMatched ? -1 : 1;
  const auto add_row = [=](int row, int sign) {
    if constexpr (Kind == Blocks::kOne) {
      counts[first[row]] += sign;
    } else {
      const int a = first[row];
      const int b = second[row];
      counts[std::min(a, b)] += sign;
      counts[std::max(a, b)] += sign * kLater;
    }
  };
  const auto own_share = [=](int row, int t) {
    const auto a = static_cast<int>(first[row] <= t);
    if constexpr (Kind == Blocks::kOne) return a;
    const auto b = static_cast<int>(second[row] <= t);
    return Kind == Blocks::kMatched ? a ^ b : a + b;
  };
  for (int row = 0; row < rows; ++row) add_row(row, 1);
  if (centre >= 0) add_row(centre, -1);

  const int kept = rows - (centre >= 0 ? 2 : 1);
  const std::int64_t size = std::int64_t{kept} * (Kind == Blocks::kTwo ? 2 : 1);
  double sum = 0;
  std::int64_t running = 0;
  for (int t = 0; t < rows; ++t) {
    running += counts[t];
    const int row = threshold_rows[t];
    if (row == centre) continue;
    const std::int64_t others = running - own_share(row, t);
    sum += static_cast<double>(
        Kind == Blocks::kMatched ? others : others * (size - others));
  }
  const double pairs = Kind == Blocks::kMatched
                           ? kept
                           : static_cast<double>(size * (size - 1)) / 2;
  return sum / pairs / (kept + 1);
}

}  // namespace

double LevelMeter::mean_leaving_out(const Pairing& pairing,
                                    const Levels& levels, int rows,
                                    int centre) {
  auto* measure = leave_out<Blocks::kTwo>;
  if (pairing.segments[0].shape == Shape::kMatched) {
    measure = leave_out<Blocks::kMatched>;
  } else if (pairing.segments[0].size() == rows) {
    measure = leave_out<Blocks::kOne>;
  }
  counts_.assign(levels.thresholds.size() + 1, 0);
  return measure(&levels.of_run[pairing.runs[0]],
                 &levels.of_run[pairing.runs[pairing.size() - rows]],
                 levels.thresholds.data(), rows, centre, counts_.data());
}

}  // namespace ws

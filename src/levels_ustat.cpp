// U-statistics by counting. The thresholds are the rows of the first block, and
// each leaves out its own row and the centre's.
#include <cstdint>
#include <cstdlib>

#include "levels.h"

namespace ws {
namespace {

struct Blocks {
  const int* first;
  const int* second;
  const int* thresholds;  // the level of each
  int rows;
  int centre;  // its row, or -1

  int kept() const { return rows - (centre >= 0 ? 2 : 1); }

  // The sum of term(row), each below 2^60, over the rows but the centre's.
  template <class Term>
  double over_rows(Term term) const {
    const auto over = [=](int row, int to) {
      double sum = 0;
      for (; row + 4 <= to; row += 4) {
        std::int64_t part = 0;
#pragma GCC unroll 4
        for (int k = 0; k < 4; ++k) part += term(row + k);
        sum += static_cast<double>(part);
      }
      for (; row < to; ++row) sum += static_cast<double>(term(row));
      return sum;
    };
    return over(0, centre) + over(centre + 1, rows);
  }
};

// A pair is told apart by the thresholds between its levels, less those of its
// own row and of the centre's.
double matched_mean(const Blocks blocks) {
  const int centre = blocks.centre >= 0 ? blocks.thresholds[blocks.centre] : -1;
  const double told_apart = blocks.over_rows([=](int row) {
    const int a = blocks.first[row];
    const int b = blocks.second[row];
    const auto splits = [=](int t) {
      return static_cast<int>(((t - a) ^ (t - b)) < 0);
    };
    return std::abs(a - b) - splits(blocks.thresholds[row]) - splits(centre);
  });
  return told_apart / blocks.kept();
}

// A threshold with k of n runs inside it tells k (n - k) pairs apart. `inside`
// starts at zero, with an entry for each level.
template <int Count>
double crowd_mean(const Blocks blocks, int* inside) {
  const auto add_row = [=](int row, int sign) {
    inside[blocks.first[row]] += sign;
    if constexpr (Count == 2) inside[blocks.second[row]] += sign;
  };
#pragma GCC unroll 4
  for (int row = 0; row < blocks.rows; ++row) add_row(row, 1);
  if (blocks.centre >= 0) add_row(blocks.centre, -1);
  int running = 0;
#pragma GCC unroll 4
  for (int t = 0; t < blocks.rows; ++t) inside[t] = running += inside[t];

  const std::int64_t size = std::int64_t{Count} * blocks.kept();
  const double told_apart = blocks.over_rows([=](int row) {
    const int t = blocks.thresholds[row];
    std::int64_t others = inside[t] - static_cast<int>(blocks.first[row] <= t);
    if constexpr (Count == 2)
      others -= static_cast<int>(blocks.second[row] <= t);
    return others * (size - others);
  });
  return 2 * told_apart / static_cast<double>(size * (size - 1));
}

}  // namespace

double LevelMeter::mean_leaving_out(const Pairing& pairing,
                                    const Levels& levels, int centre) {
  const int rows = levels.thresholds.rows;
  const Blocks blocks{&levels.of_run[pairing.runs[0]],
                      &levels.of_run[pairing.runs[pairing.size() - rows]],
                      levels.of_run.data(), rows, centre};
  const Segment& segment = pairing.segments[0];
  const int thresholds = blocks.kept() + 1;
  if (segment.shape == Shape::kMatched)
    return matched_mean(blocks) / thresholds;
  auto* mean = segment.size() == rows ? crowd_mean<1> : crowd_mean<2>;
  return mean(blocks, zero_counts(rows + 1)) / thresholds;
}

}  // namespace ws

// Levels, and the mean of a pairing: the work done for every centre.
#include "levels.h"

#include <array>
#include <climits>
#include <cmath>
#include <cstdlib>

namespace ws {

void Levels::assign(const Sorter& sorter, const Thresholds& range,
                    Slack slack) {
  const double* sorted = sorter.sorted().data();
  const int* order = sorter.order().data();
  const size_t runs = sorter.order().size();
  of_run.resize(runs);
  thresholds.resize(range.count + 1);  // one spare, for writes with no branch
  int* levels = of_run.data();
  int* listed = thresholds.data();
  const auto count = static_cast<unsigned>(range.count);
  const int first = range.first;
  int level = 0;
  const auto pass = [&](int run) {
    listed[level] = run - first;
    level += static_cast<int>(static_cast<unsigned>(run - first) < count);
  };
  const auto apart = [=](size_t low, size_t high) {
    return sorted[high] - sorted[low] >
           slack.absolute + slack.relative * std::abs(sorted[low]);
  };
  // The i-th level is above i others and below runs - 1 - i.
  std::int64_t net = 1 - static_cast<std::int64_t>(runs);
  const auto place = [&](int run) {
    levels[run] = level;
    net += 2;
    return (net - 2) * level;
  };
  double gaps = 0;
  constexpr size_t kBlock = 8;
  size_t passed = 0;
  for (size_t i = 0; i < runs;) {
    while (passed < i && apart(passed, i)) pass(order[passed++]);
    // Most blocks hold no tie, and then each run passes its own threshold.
    if (passed == i && i + kBlock < runs) {
      std::array<int, kBlock> block{};
      bool untied = true;
#pragma GCC unroll 8
      for (size_t k = 0; k < kBlock; ++k) {
        block[k] = order[i + k];
        untied &= apart(i + k, i + k + 1);
      }
      if (untied) {
        std::int64_t block_gaps = 0;
#pragma GCC unroll 8
        for (const int run : block) {
          block_gaps += place(run);
          pass(run);
        }
        gaps += static_cast<double>(block_gaps);
        passed = i += kBlock;
        continue;
      }
    }
    gaps += static_cast<double>(place(order[i++]));
  }
  while (passed < runs) pass(order[passed++]);
  thresholds.pop_back();
  all_gaps = gaps;
}

std::vector<int> crowds_by_run(const Pairing& pairing, size_t runs) {
  std::vector<int> crowd_of_run;
  const auto segments = static_cast<int>(pairing.segments.size());
  for (int s = 0; s < segments && segments > 1; ++s) {
    const Segment& segment = pairing.segments[s];
    if (!segment.is_crowd()) continue;
    crowd_of_run.resize(runs, segments);
    for (int p = segment.begin; p < segment.end; ++p) {
      crowd_of_run[pairing.runs[p]] = s;
    }
  }
  return crowd_of_run;
}

void LevelMeter::gather(const Pairing& pairing, const Levels& levels) {
  const size_t size = pairing.size();
  level_.resize(std::max(size, level_.size()));
  int* level = level_.data();
  const int* of_run = levels.of_run.data();
  const int* runs = pairing.runs.data();
#pragma GCC unroll 4
  for (size_t p = 0; p < size; ++p) level[p] = of_run[runs[p]];
}

void LevelMeter::count_levels(const Pairing& pairing, const Levels& levels) {
  counts_.assign(levels.thresholds.size() + 1, 0);
  int* counts = counts_.data();
  const int* of_run = levels.of_run.data();
  for (const int run : pairing.runs) ++counts[of_run[run]];
}

Segment LevelMeter::interior(const Pairing& pairing, const Segment& segment,
                             const Levels& levels) const {
  const int reach = pairing.reach;
  const bool chain =
      segment.shape == Shape::kChain || segment.shape == Shape::kRing;
  const bool fits_int = levels.thresholds.size() * 2 * reach < INT_MAX;
  const int whole = segment.size() - 2 * reach;
  if (!chain || !fits_int || whole <= 0) {
    return {segment.end, segment.end, segment.shape};
  }
  const int begin = segment.begin + reach;
  return {begin, begin + whole - whole % static_cast<int>(kPanelWidth),
          segment.shape};
}

// In a sorted crowd of n, the i-th level is above i others and below n - 1 - i.
double LevelMeter::sum_over_crowds(const Pairing& pairing, const Levels& levels,
                                   Span<const int> order,
                                   Span<const int> crowd_of_run) {
  struct Crowd {
    std::int64_t net = 0;
    double sum = 0;
  };
  std::vector<Crowd> crowds(pairing.segments.size() + 1);
  for (size_t s = 0; s < pairing.segments.size(); ++s) {
    crowds[s].net = 1 - pairing.segments[s].size();
  }
  for (const int run : order) {
    Crowd& crowd = crowds[crowd_of_run[run]];
    crowd.sum += static_cast<double>(crowd.net * levels.of_run[run]);
    crowd.net += 2;
  }
  double sum = 0;
  for (size_t s = 0; s < pairing.segments.size(); ++s) {
    sum += 2 * crowds[s].sum / (pairing.segments[s].size() - 1);
  }
  return sum;
}

double LevelMeter::mean(const Pairing& pairing, const Levels& levels,
                        Span<const int> order, Span<const int> crowd_of_run) {
  const auto size = static_cast<std::int64_t>(pairing.size());
  const double terms =
      static_cast<double>(size) * static_cast<double>(levels.thresholds.size());
  double sum = 0;
  if (pairing.segments.size() == 1 && pairing.segments[0].is_crowd()) {
    if (pairing.size() == levels.of_run.size()) {
      return 2 * levels.all_gaps / static_cast<double>(size - 1) / terms;
    }
    count_levels(pairing, levels);
    std::int64_t inside = 0;
    for (const int count : counts_) {
      inside += count;
      sum += static_cast<double>(inside * (size - inside));
    }
    return 2 * sum / static_cast<double>(size - 1) / terms;
  }
  if (!crowd_of_run.empty()) {
    sum = sum_over_crowds(pairing, levels, order, crowd_of_run);
  }
  gather(pairing, levels);
  const int* level = level_.data();
  for (const Segment& segment : pairing.segments) {
    if (segment.is_crowd()) continue;
    if (segment.shape == Shape::kMatched) {
      const int half = segment.size() / 2;
      std::int64_t gaps = 0;
      for (int p = segment.begin; p < segment.begin + half; ++p) {
        gaps += std::abs(level[p] - level[p + half]);
      }
      sum += 2 * static_cast<double>(gaps);
      continue;
    }
    const Segment inner = interior(pairing, segment, levels);
    const auto one_by_one = [&](int from, int to) {
      for (int p = from; p < to; ++p) {
        sum += pairing.over_partners(
            segment, p, [&](int k) { return std::abs(level[p] - level[k]); });
      }
    };
    one_by_one(segment.begin, inner.begin);
    one_by_one(inner.end, segment.end);
    if (inner.size() > 0) {
      const std::int64_t gaps = window_gaps(
          simd_, {level + inner.begin, static_cast<size_t>(inner.size()),
                  pairing.reach, nullptr, nullptr});
      sum += static_cast<double>(gaps) / (2 * pairing.reach);
    }
  }
  return sum / terms;
}

}  // namespace ws

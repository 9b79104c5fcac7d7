// Each run's and each threshold's share of a pairing's mean.
//
// A pair is told apart by the thresholds from its lower level up to its higher
// one. flow_ notes where pairs begin and end, and its running sum gives each
// threshold's share. That takes the weights of a pairing to be symmetric, which
// they are but for the ends of chains and the imbalance left among links.
//
// Shares serve only the standard errors. So many levels are put in bins, which
// keeps what is updated at random in cache, and costs about the fifth digit.
#include <cstdlib>
#include <numeric>

#include "kernel_gaps.h"
#include "levels.h"

namespace ws {
namespace {

// The bins then take 128 KB, which every second-level cache holds.
constexpr int kMostBins = 16384;

// A clique, as seen from some level.
struct Clique {
  std::int64_t net;    // runs below, less runs not below
  std::int64_t above;  // the sum of levels not below, less that below

  double gaps(std::int64_t level) const {
    return static_cast<double>(net * level + above);
  }
};

}  // namespace

void LevelMeter::gather(const Pairing& pairing, const Levels& levels) {
  level_.resize(pairing.size());
  pairing.gather<int>(levels.of_run.data(), level_);
}

double LevelMeter::tally_segment(const Pairing& pairing, const Segment& segment,
                                 int highest, double weight,
                                 const Tally& tally) {
  const int* level = level_.data();
  double* flow = flow_.data();
  const int shift = shift_;
  double sum = 0;
  const auto one_by_one = [&](int from, int to) {
    for (int p = from; p < to; ++p) {
      double gap = 0;
      double sign = 0;
      pairing.for_each_partner(segment, p, [&](int k, double share) {
        gap += share * std::abs(level[p] - level[k]);
        sign += share * std::clamp(level[p] - level[k], -1, 1);
      });
      sum += gap;
      tally.per_run[p] += weight * gap;
      flow[level[p] >> shift] += sign;
    }
  };
  Segment whole = whole_windows(pairing, segment, highest);
  whole.end -= whole.size() % static_cast<int>(kPanelWidth);
  one_by_one(segment.begin, whole.begin);
  one_by_one(whole.end, segment.end);

  constexpr int kStep = 1024;  // both arrays fit in the first-level cache
  std::array<int, kStep> gaps;
  std::array<int, kStep> signs;
  const double share = 0.5 / pairing.reach;
  std::int64_t total = 0;
  for (int from = whole.begin; from < whole.end; from += kStep) {
    const size_t count = std::min(kStep, whole.end - from);
    window_gaps(
        simd_, {level + from, count, pairing.reach, gaps.data(), signs.data()});
    for (size_t i = 0; i < count; ++i) {
      total += gaps[i];
      tally.per_run[from + i] += weight * share * gaps[i];
      flow[level[from + i] >> shift] += share * signs[i];
    }
  }
  return sum + static_cast<double>(total) / (2 * pairing.reach);
}

// From the number and the sum of the levels in each bin.
void LevelMeter::tally_one_clique(const Pairing& pairing, double weight,
                                  const Tally& tally) {
  std::vector<Clique> bins(flow_.size(), {0, 0});
  std::int64_t total = 0;
  for (const int level : level_) {
    ++bins[level >> shift_].net;
    bins[level >> shift_].above += level;
    total += level;
  }
  const auto size = static_cast<std::int64_t>(pairing.size());
  const double share = 1 / static_cast<double>(size - 1);
  Clique clique{-size, total};
  for (size_t b = 0; b < bins.size(); ++b) {
    const Clique bin = bins[b];
    bins[b] = {clique.net + bin.net, clique.above - bin.above};
    flow_[b] = share * static_cast<double>(bin.net * bins[b].net);
    clique = {clique.net + 2 * bin.net, clique.above - 2 * bin.above};
  }
  for (size_t p = 0; p < level_.size(); ++p) {
    tally.per_run[p] +=
        weight * share * bins[level_[p] >> shift_].gaps(level_[p]);
  }
}

// Walks all large cliques at once in the order of the levels, which a counting
// sort gives.
void LevelMeter::tally_cliques(const Pairing& pairing, int highest,
                               double weight, const Tally& tally) {
  std::vector<Clique> cliques;
  std::vector<double> shares;
  clique_of_.resize(level_.size());
  zero_counts(highest + 2);
  for (const Segment& segment : pairing.segments) {
    if (!segment.is_large_clique()) continue;
    Clique clique{-segment.size(), 0};
    for (int p = segment.begin; p < segment.end; ++p) {
      ++counts_[level_[p] + 1];
      clique.above += level_[p];
      clique_of_[p] = static_cast<int>(cliques.size());
    }
    cliques.push_back(clique);
    shares.push_back(1.0 / (segment.size() - 1));
  }
  std::partial_sum(counts_.begin(), counts_.end(), counts_.begin());
  by_level_.resize(counts_.back());
  for (const Segment& segment : pairing.segments) {
    for (int p = segment.begin; p < segment.end && segment.is_large_clique();
         ++p) {
      by_level_[counts_[level_[p]]++] = p;
    }
  }
  for (size_t i = 0; i < by_level_.size(); ++i) {
    if (i + kPrefetchAhead < by_level_.size()) {
      const int soon = by_level_[i + kPrefetchAhead];
      __builtin_prefetch(&clique_of_[soon]);
      __builtin_prefetch(&level_[soon]);
      __builtin_prefetch(&tally.per_run[soon], 1);
    }
    const int p = by_level_[i];
    Clique& clique = cliques[clique_of_[p]];
    const double share = shares[clique_of_[p]];
    const std::int64_t level = level_[p];
    tally.per_run[p] += weight * share * clique.gaps(level);
    flow_[level >> shift_] += share * static_cast<double>(clique.net + 1);
    clique = {clique.net + 2, clique.above - 2 * level};
  }
}

double LevelMeter::tally(const Pairing& pairing, const Levels& levels,
                         double weight, const Tally& tally,
                         Span<double> per_anchor) {
  const int highest = levels.thresholds.count;
  const double per_level = weight / highest;
  shift_ = 0;
  while (highest >> shift_ > kMostBins) ++shift_;
  flow_.assign((highest >> shift_) + 1, 0);
  gather(pairing, levels);
  const auto delta = [level = level_.data(), per_level](int p, int k) {
    return per_level * std::abs(level[p] - level[k]);
  };
  double sum = 0;
  bool has_large_clique = false;
  for (const Segment& segment : pairing.segments) {
    tally_single_pairs(pairing, segment, segment.begin, segment.end, delta,
                       tally);
    if (segment.is_large_clique()) {
      has_large_clique = true;
    } else {
      sum += tally_segment(pairing, segment, highest, per_level, tally);
    }
  }
  if (pairing.is_one_clique()) {
    tally_one_clique(pairing, per_level, tally);
  } else if (has_large_clique) {
    tally_cliques(pairing, highest, per_level, tally);
  }
  std::partial_sum(flow_.begin(), flow_.end(), flow_.begin());
  const double per_pair = -2 * weight / static_cast<double>(pairing.size());
  const int* own_level = &levels.of_run[levels.thresholds.first];
  for (size_t t = 0; t < per_anchor.size(); ++t) {
    per_anchor[t] += per_pair * flow_[own_level[t] >> shift_];
  }
  return sum;
}

}  // namespace ws

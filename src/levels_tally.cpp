// Each run's and each threshold's share of a pairing's mean.
//
// A pair is told apart by the thresholds from its lower level up to its higher
// one. flow_ notes where pairs begin and end, and its running sum gives each
// threshold's share. That takes the weights of a pairing to be symmetric, which
// they are but for the ends of chains and the imbalance left among links.
#include <cstdlib>
#include <numeric>

#include "levels.h"

namespace ws {

// With many runs, arrays that are updated at random outgrow the cache.
// Loops over them fetch this many steps ahead.
constexpr int kAhead = 48;

void LevelMeter::tally_segment(const Pairing& pairing, const Segment& segment,
                               const Levels& levels, double weight,
                               const Tally& tally) {
  const int* level = level_.data();
  const auto delta = [&](int p, int k) {
    return weight * std::abs(level[p] - level[k]);
  };
  const auto one_by_one = [&](int from, int to) {
    tally_pairs(pairing, segment, from, to, delta, tally);
    for (int p = from; p < to && !segment.is_crowd(); ++p) {
      flow_[level[p]] += pairing.over_partners(segment, p, [&](int k) {
        return static_cast<int>(level[p] > level[k]) -
               static_cast<int>(level[p] < level[k]);
      });
    }
  };
  const Segment inner = interior(pairing, segment, levels);
  one_by_one(segment.begin, inner.begin);
  one_by_one(inner.end, segment.end);
  if (inner.size() == 0) return;
  signs_.resize(gaps_.size());
  window_gaps(simd_,
              {level + inner.begin, static_cast<size_t>(inner.size()),
               pairing.reach, &gaps_[inner.begin], &signs_[inner.begin]});
  const double share = 0.5 / pairing.reach;
  for (int p = inner.begin; p < inner.end; ++p) {
    if (p + kAhead < inner.end)
      __builtin_prefetch(&flow_[level[p + kAhead]], 1);
    tally.member[p] += weight * share * gaps_[p];
    flow_[level[p]] += share * signs_[p];
  }
  for (int p = inner.begin; p < inner.end && !tally.probe.empty(); ++p) {
    tally.probe[p] += delta(p, pairing.probe(segment, p));
  }
}

// Walks all crowds at once in the order of the levels, which a counting sort
// gives, keeping for each crowd how many levels lie below and their sum.
void LevelMeter::tally_crowds(const Pairing& pairing, const Levels& levels,
                              double weight, const Tally& tally) {
  struct Crowd {
    std::int64_t net;    // members below, less members not below
    std::int64_t above;  // the sum of levels not below, less that below
    double share;
  };
  std::vector<Crowd> crowds;
  Buffer<int>& crowd_of = gaps_;
  counts_.assign(levels.thresholds.size() + 2, 0);
  for (const Segment& segment : pairing.segments) {
    if (!segment.is_crowd()) continue;
    Crowd crowd{-segment.size(), 0, 1.0 / (segment.size() - 1)};
    for (int p = segment.begin; p < segment.end; ++p) {
      ++counts_[level_[p] + 1];
      crowd.above += level_[p];
      crowd_of[p] = static_cast<int>(crowds.size());
    }
    crowds.push_back(crowd);
  }
  std::partial_sum(counts_.begin(), counts_.end(), counts_.begin());
  Buffer<int>& by_level = signs_;
  by_level.resize(counts_.back());
  for (const Segment& segment : pairing.segments) {
    for (int p = segment.begin; p < segment.end && segment.is_crowd(); ++p) {
      by_level[counts_[level_[p]]++] = p;
    }
  }
  for (size_t i = 0; i < by_level.size(); ++i) {
    if (i + kAhead < by_level.size()) {
      const int soon = by_level[i + kAhead];
      __builtin_prefetch(&crowd_of[soon]);
      __builtin_prefetch(&level_[soon]);
      __builtin_prefetch(&tally.member[soon], 1);
    }
    const int p = by_level[i];
    Crowd& crowd = crowds[crowd_of[p]];
    const std::int64_t level = level_[p];
    tally.member[p] += weight * crowd.share *
                       static_cast<double>(crowd.net * level + crowd.above);
    flow_[level] += crowd.share * static_cast<double>(crowd.net + 1);
    crowd.net += 2;
    crowd.above -= 2 * level;
  }
}

void LevelMeter::tally(const Pairing& pairing, const Levels& levels,
                       double weight, const Tally& tally, Span<double> roles) {
  const size_t count = levels.thresholds.size();
  const double per_level = weight / static_cast<double>(count);
  gather(pairing, levels);
  gaps_.resize(level_.size());
  flow_.assign(count + 1, 0);
  bool has_crowd = false;
  for (const Segment& segment : pairing.segments) {
    tally_segment(pairing, segment, levels, per_level, tally);
    has_crowd = has_crowd || segment.is_crowd();
  }
  if (has_crowd) tally_crowds(pairing, levels, per_level, tally);
  const double per_pair = 2 * weight / static_cast<double>(pairing.size());
  double apart = 0;
  for (size_t t = 0; t < count; ++t) {
    if (t + kAhead < count)
      __builtin_prefetch(&roles[levels.thresholds[t + kAhead]], 1);
    apart -= flow_[t];
    roles[levels.thresholds[t]] += per_pair * apart;
  }
}

}  // namespace ws

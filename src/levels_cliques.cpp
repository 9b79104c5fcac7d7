// The gaps within large cliques, by counting.
#include <cstdint>

#include "levels.h"

namespace ws {

std::vector<int> cliques_by_run(const Pairing& pairing, size_t runs) {
  std::vector<int> clique_of_run;
  const auto segments = static_cast<int>(pairing.segments.size());
  for (int s = 0; s < segments && segments > 1; ++s) {
    const Segment& segment = pairing.segments[s];
    if (!segment.is_large_clique()) continue;
    clique_of_run.resize(runs, segments);
    for (int p = segment.begin; p < segment.end; ++p) {
      clique_of_run[pairing.runs[p]] = s;
    }
  }
  return clique_of_run;
}

// A threshold with k of n runs inside it tells k (n - k) pairs apart.
double LevelMeter::one_clique_gaps(const Pairing& pairing,
                                   const Levels& levels) {
  const auto size = static_cast<std::int64_t>(pairing.size());
  const auto partners = static_cast<double>(size - 1);
  if (pairing.size() == levels.of_run.size() &&
      size == levels.thresholds.count) {
    return 2 * levels.all_gaps / partners;
  }
  int* counts = zero_counts(levels.thresholds.count + 1);
  const int* of_run = levels.of_run.data();
#pragma GCC unroll 4
  for (const int run : pairing.runs) ++counts[of_run[run]];
  double sum = 0;
  std::int64_t inside = 0;
  for (const int count : counts_) {
    inside += count;
    sum += static_cast<double>(inside * (size - inside));
  }
  return 2 * sum / partners;
}

// In a sorted clique of n, the i-th level is above i others and below n - 1 -
// i.
double LevelMeter::clique_gaps(const Pairing& pairing, const Levels& levels,
                               Span<const int> order,
                               Span<const int> clique_of_run) {
  if (pairing.is_one_clique()) return one_clique_gaps(pairing, levels);
  if (clique_of_run.empty()) return 0;
  struct Clique {
    std::int64_t net = 0;
    double sum = 0;
  };
  std::vector<Clique> cliques(pairing.segments.size() + 1);
  for (size_t s = 0; s < pairing.segments.size(); ++s) {
    cliques[s].net = 1 - pairing.segments[s].size();
  }
  for (const int run : order) {
    Clique& clique = cliques[clique_of_run[run]];
    clique.sum += static_cast<double>(clique.net * levels.of_run[run]);
    clique.net += 2;
  }
  double sum = 0;
  for (size_t s = 0; s < pairing.segments.size(); ++s) {
    sum += 2 * cliques[s].sum / (pairing.segments[s].size() - 1);
  }
  return sum;
}

}  // namespace ws

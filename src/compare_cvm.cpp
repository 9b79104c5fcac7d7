// The Cramér-von Mises index of numbers, from one sort.
#include "levels.h"
#include "sorter.h"

namespace ws {

void compare_cvm(const Comparison& comparison, Span<const double> values,
                 const Thresholds& thresholds, Simd simd,
                 const Workers& workers, Span<double> means,
                 const PerAnchor& per_anchor) {
  Sorter sorter;
  sorter.sort(values);
  Levels levels;
  levels.assign(sorter.order(), sorter.sorted(), thresholds,
                {0, kRoundingOfValues});
  std::vector<LevelMeter> meters(workers.count(), LevelMeter(simd));
  workers.run(comparison.pairings.size(), [&](size_t i, int worker) {
    const Pairing& pairing = comparison.pairings[i];
    LevelMeter& meter = meters[worker];
    double gaps =
        meter.tally(pairing, levels, 1, comparison.tallies[i], per_anchor[i]);
    if (thresholds.rows > 0) {
      means[i] = meter.mean_leaving_out(pairing, levels, -1);
      return;
    }
    const std::vector<int> cliques = cliques_by_run(pairing, values.size());
    gaps += meter.clique_gaps(pairing, levels, sorter.order(), cliques);
    means[i] = mean_delta(gaps, pairing, thresholds);
  });
}

}  // namespace ws

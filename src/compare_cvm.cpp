#include <cfloat>

#include "levels.h"

namespace ws {

void compare_cvm(const Comparison& comparison, Span<const double> values,
                 const Thresholds& thresholds, Simd simd,
                 const Workers& workers, Span<double> means) {
  Sorter sorter;
  sorter.sort(values);
  Levels levels;
  levels.assign(sorter, thresholds, {0, 4 * DBL_EPSILON});
  std::vector<LevelMeter> meters(workers.count(), LevelMeter(simd));
  workers.run(comparison.pairings.size(), [&](size_t i, int worker) {
    const Pairing& pairing = comparison.pairings[i];
    LevelMeter& meter = meters[worker];
    const std::vector<int> crowds = crowds_by_run(pairing, values.size());
    means[i] =
        thresholds.rows > 0
            ? meter.mean_leaving_out(pairing, levels, thresholds.rows, -1)
            : meter.mean(pairing, levels, sorter.order(), crowds);
    meter.tally(pairing, levels, 1, comparison.tallies[i], thresholds.roles[i]);
  });
}

}  // namespace ws

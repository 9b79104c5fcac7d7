// Takes each column from its tallies to its variances while it is in cache.
#include "each_column.h"

#include <optional>

#include "column_moments.h"
#include "compare.h"

namespace ws {
namespace {

// Holds one thread's tallies and scratch space.
class ColumnMeter {
 public:
  ColumnMeter(const std::vector<Pairing>& pairings, Simd simd)
      : runs_(pairings.back().size()),
        simd_(simd),
        comparison_{pairings, {}},
        tallies_((2 * pairings.size() - 1) * runs_),
        column_(runs_),
        h_(runs_),
        scratch_(runs_) {
    const Span<double> all(tallies_);
    for (size_t i = 0; i < pairings.size(); ++i) {
      const size_t pairs = i + 1 < pairings.size() ? runs_ : 0;
      comparison_.tallies.push_back({all.part(2 * i * runs_, runs_),
                                     all.part((2 * i + 1) * runs_, pairs)});
    }
  }

  // Standardises a column, so that no power of it overflows, and returns its
  // kurtosis.
  double load(Span<const double> column) {
    const MeanAndSd moments = mean_and_sd(column);
    const double weight = moments.sd > 0 ? 1 / moments.sd : 0;
    double sum = 0;
    for (size_t j = 0; j < runs_; ++j) {
      const double value = (column[j] - moments.mean) * weight;
      column_[j] = value;
      sum += (value * value) * (value * value);
    }
    return sum / static_cast<double>(runs_);
  }

  void measure(Span<double> means, Span<RankVariance> variances) {
    std::fill(tallies_.begin(), tallies_.end(), 0.0);
    compare_columns(comparison_, column_, runs_, simd_, Workers::within_task(),
                    means);
    const size_t everyone = means.size() - 1;
    const double* apart = comparison_.tallies[everyone].per_run.data();
    for (size_t i = 0; i < everyone && means[everyone] > 0; ++i) {
      // A run's influence through the variance, in units of the mean over
      // pairs.
      const Pairing& pairing = comparison_.pairings[i];
      pairing.gather<double>(apart, h_, -2 * means[i] / means[everyone]);
      variances[i] = rank_variance(pairing, comparison_.tallies[i], h_, simd_,
                                   scratch_, {});
    }
  }

 private:
  size_t runs_;
  Simd simd_;
  Comparison comparison_;
  Buffer<double> tallies_;
  Buffer<double> column_;
  Buffer<double> h_;
  Buffer<double> scratch_;
};

}  // namespace

ColumnResults rank_each_column(const std::vector<Pairing>& pairings,
                               Span<const double> values, Simd simd,
                               const Workers& workers) {
  const size_t runs = pairings.back().size();
  const size_t columns = values.size() / runs;
  const size_t count = pairings.size();
  ColumnResults results{std::vector<double>(columns),
                        std::vector<double>(columns * count),
                        std::vector<RankVariance>(columns * count)};
  std::vector<std::optional<ColumnMeter>> meters(workers.count());
  workers.run(columns, [&](size_t k, int worker) {
    std::optional<ColumnMeter>& meter = meters[worker];
    if (!meter) meter.emplace(pairings, simd);
    results.kurtoses[k] = meter->load(values.part(k * runs, runs));
    meter->measure({&results.means[k * count], count},
                   {&results.variances[k * count], count});
  });
  return results;
}

}  // namespace ws

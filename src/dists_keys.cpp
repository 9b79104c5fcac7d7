// Order keys, as weighted means of the quantiles.
#include "dists_keys.h"

#include <cmath>

namespace ws {
namespace {

std::vector<double> key_weights(const Dist& dist) {
  std::vector<double> weights(dist.size());
  double reached = 0;
  for (size_t k = 0; k < dist.size(); ++k) {
    const double next = std::expm1(dist.end(k)) / std::expm1(1.0);
    weights[k] = next - reached;
    reached = next;
  }
  return weights;
}

}  // namespace

void order_keys(const Dists& dists, const Workers& workers, Span<double> keys) {
  const auto key_range = [&](size_t from, size_t to, int /*worker*/) {
    std::vector<double> weights;
    for (size_t i = from; i < to; ++i) {
      const Dist dist = dists[i];
      if (dists.weighted() || weights.size() != dist.size()) {
        weights = key_weights(dist);
      }
      double key = 0;
      for (size_t k = 0; k < dist.size(); ++k) {
        key += weights[k] * dist.values[k];
      }
      keys[i] = key;
    }
  };
  workers.run_ranges(dists.size(), dists.per_task(), key_range);
}

}  // namespace ws

// Quantiles of a distribution, and the grids that distributions share.
#include "dists.h"

#include <map>

namespace ws {

size_t quantile_place(const Dist& dist, double probability) {
  size_t low = 0;
  size_t high = dist.size() - 1;
  while (low < high) {
    const size_t middle = (low + high) / 2;
    if (dist.end(middle) < probability - kSameProbability) {
      low = middle + 1;
    } else {
      high = middle;
    }
  }
  return low;
}

void quantile_means(const Dists& dists, Span<const double> probabilities,
                    size_t each, Span<double> means) {
  std::vector<size_t> places(probabilities.size());
  size_t size = 0;
  for (size_t i = 0; i < dists.size(); ++i) {
    const Dist dist = dists[i];
    // Samples of one size have their quantiles in the same places.
    if (dist.size() > 0 && (dists.weighted() || dist.size() != size)) {
      size = dist.size();
      for (size_t k = 0; k < places.size(); ++k) {
        places[k] = quantile_place(dist, probabilities[k]);
      }
    }
    for (size_t first = 0, to = i; first < places.size(); first += each) {
      if (dist.size() > 0) {
        double sum = 0;
        for (size_t k = 0; k < each; ++k) sum += dist.values[places[first + k]];
        means[to] = sum / static_cast<double>(each);
      }
      to += dists.size();
    }
  }
}

Grids::Grids(const Dists& dists) : grid_of(dists.size()) {
  const auto before = [&dists](int i, int k) {
    const Dist a = dists[i];
    const Dist b = dists[k];
    if (a.size() != b.size() || !dists.weighted()) return a.size() < b.size();
    return std::lexicographical_compare(a.ends, a.ends + a.size(), b.ends,
                                        b.ends + b.size());
  };
  std::map<int, int, decltype(before)> seen(before);
  for (int i = 0; i < static_cast<int>(dists.size()); ++i) {
    const auto [entry, is_new] =
        seen.try_emplace(i, static_cast<int>(runs_on.size()));
    if (is_new) runs_on.emplace_back();
    grid_of[i] = entry->second;
    runs_on[entry->second].push_back(i);
  }
}

}  // namespace ws

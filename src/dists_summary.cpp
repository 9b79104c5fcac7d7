#include "dists_summary.h"

#include <cmath>

#include "distance.h"
#include "shuffle.h"

namespace ws {
namespace {

// Splits sorted values at random into two sorted parts.
void split(Span<const double> values, Shuffler& shuffler, Span<double> first,
           Span<double> second) {
  size_t taken = 0;
  for (size_t k = 0; k < values.size(); ++k) {
    if (shuffler.below(values.size() - k) < first.size() - taken) {
      first[taken++] = values[k];
    } else {
      second[k - taken] = values[k];
    }
  }
}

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

double quantile(const Dist& dist, double probability) {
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
  return dist.values[low];
}

double magnitude(Span<const double> values) {
  double largest = 0;
  for (const double value : values) {
    if (!(std::abs(value) <= largest)) {
      if (std::isnan(value)) return HUGE_VAL;
      largest = std::abs(value);
    }
  }
  return largest;
}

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

void replicate_noise(const Dists& dists, Span<const int> seeds,
                     const Workers& workers, Span<double> noise) {
  constexpr int kSplits = 4;
  const auto noise_range = [&](size_t from, size_t to, int /*worker*/) {
    std::vector<double> first;
    std::vector<double> second;
    for (size_t i = from; i < to; ++i) {
      const size_t size = dists[i].size();
      first.resize(size / 2);
      second.resize(size - size / 2);
      Shuffler shuffler(seeds[i]);
      double sum = 0;
      for (int repeat = 0; repeat < kSplits; ++repeat) {
        split(dists[i].values, shuffler, first, second);
        sum += squared_distance({first, nullptr}, {second, nullptr});
      }
      // Noise falls as 1 / n, so the share is a quarter for equal halves.
      const double share = static_cast<double>(first.size() * second.size()) /
                           static_cast<double>(size * size);
      noise[i] = share * sum / kSplits;
    }
  };
  workers.run_ranges(dists.size(), dists.per_task(), noise_range);
}

void thin_replicates(const Dists& dists, Span<const int> seeds, size_t count,
                     Span<double> out) {
  std::vector<double> rest;
  for (size_t i = 0; i < dists.size(); ++i) {
    rest.resize(dists[i].size() - count);
    Shuffler shuffler(seeds[i]);
    split(dists[i].values, shuffler, out.part(i * count, count), rest);
  }
}

}  // namespace ws

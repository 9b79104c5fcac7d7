#include "dists_summary.h"

#include <array>
#include <cmath>
#include <cstdint>
#include <cstring>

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

// Two random halves of equal size. An odd value is left out.
class Halves {
 public:
  // An estimate of the size of a half, times the noise of a sample that large.
  double scaled_noise(Span<const double> values, Shuffler& shuffler) {
    const size_t half = values.size() / 2;
    first.resize(half);
    second.resize(values.size() - half);
    split(values, shuffler, first, second);
    if (second.size() > half) {
      second.erase(second.begin() + shuffler.below(second.size()));
    }
    return static_cast<double>(half) / 2 *
           squared_distance({first, nullptr}, {second, nullptr});
  }

  std::vector<double> first;
  std::vector<double> second;
};

// Noise falls a little slower than 1 / n, by the tails and the atoms of the
// law. So n times the noise is carried on from quarters through halves, along a
// line in log n.
class NoiseMeter {
 public:
  double measure(Span<const double> values, int seed) {
    constexpr int kSplits = 4;
    const auto size = static_cast<double>(values.size());
    const double half = std::floor(size / 2);
    const double quarter = std::floor(half / 2);
    Shuffler shuffler(seed);
    double sum = 0;
    for (int repeat = 0; repeat < kSplits; ++repeat) {
      const double of_half = halves_.scaled_noise(values, shuffler);
      sum += of_half;
      if (quarter == 0) continue;
      double of_quarter = quarters_.scaled_noise(halves_.first, shuffler) / 2;
      of_quarter += quarters_.scaled_noise(halves_.second, shuffler) / 2;
      sum += (of_half - of_quarter) * std::log(size / half) /
             std::log(half / quarter);
    }
    return sum / kSplits / size;
  }

 private:
  Halves halves_;
  Halves quarters_;
};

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
  // Without their signs, doubles order as integers do, with NaN above infinity.
  std::array<std::int64_t, 4> largest{};
  const auto note = [&](size_t lane, size_t i) {
    std::int64_t bits = 0;
    std::memcpy(&bits, &values[i], sizeof bits);
    largest[lane] = std::max(largest[lane], bits & INT64_MAX);
  };
  size_t i = 0;
  for (; i + largest.size() <= values.size(); i += largest.size()) {
#pragma GCC unroll 4
    for (size_t lane = 0; lane < largest.size(); ++lane) note(lane, i + lane);
  }
  for (; i < values.size(); ++i) note(0, i);
  double result = 0;
  std::memcpy(&result, &*std::max_element(largest.begin(), largest.end()),
              sizeof result);
  return std::isnan(result) ? HUGE_VAL : result;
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
  const auto noise_range = [&](size_t from, size_t to, int /*worker*/) {
    NoiseMeter meter;
    for (size_t i = from; i < to; ++i) {
      noise[i] = meter.measure(dists[i].values, seeds[i]);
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

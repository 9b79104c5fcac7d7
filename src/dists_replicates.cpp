// Splits each run's replicates at random.
#include "dists_replicates.h"

#include <algorithm>
#include <cmath>
#include <functional>

#include "column_moments.h"
#include "distance.h"
#include "shuffle.h"

namespace ws {
namespace {

// Random splits of each run. The runs are averaged too, so more would gain
// little. A judgement, which results depend on.
constexpr int kSplits = 4;

// Two or three values have halves of one, which show only the noise of the
// mean. For a normal law, that of the order statistics is so many times larger.
// For a uniform law it is 1.33 and 1.5, and for an exponential 1.5 and 1.83.
constexpr double kNoiseOfTwo = 1.363;
constexpr double kNoiseOfThree = 1.568;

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
    if (quarter == 0) sum *= values.size() == 2 ? kNoiseOfTwo : kNoiseOfThree;
    return sum / kSplits / size;
  }

 private:
  Halves halves_;
  Halves quarters_;
};

}  // namespace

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

double batch_ratio(Span<const double> draws, size_t batches) {
  const size_t size = draws.size();
  if (size < 2 * batches || std::is_sorted(draws.begin(), draws.end()) ||
      std::is_sorted(draws.begin(), draws.end(), std::greater<>())) {
    return std::nan("");
  }
  const MeanAndSd moments = mean_and_sd(draws);
  double between = 0;
  for (size_t batch = 0; batch < batches; ++batch) {
    const size_t from = size * batch / batches;
    const size_t to = size * (batch + 1) / batches;
    double sum = 0;
    for (size_t k = from; k < to; ++k) sum += draws[k] - moments.mean;
    sum /= moments.sd;
    between += sum * sum / static_cast<double>(to - from);
  }
  return between * static_cast<double>(size - 1) /
         static_cast<double>(size * (batches - 1));
}

}  // namespace ws

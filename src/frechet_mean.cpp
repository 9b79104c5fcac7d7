// Means and spreads of quantile functions on their common grid.
#include "frechet_mean.h"

#include "distance.h"
#include "kernel.h"

namespace ws {
namespace {

// A run of some hundreds of values takes about a quarter of a wait for memory.
constexpr size_t kRunsAhead = 4;

// This waits on memory, so the values of a later run are fetched meanwhile.
void add_gaps(double weight, Span<const double> values, const double* later,
              Span<const double> origin, double* sums) {
  size_t k = 0;
  for (; k + 8 <= values.size(); k += 8) {
    __builtin_prefetch(later + k);
#pragma GCC unroll 4
    for (size_t i = k; i < k + 8; i += 2) {
      Vector<double, 16> sum;
      Vector<double, 16> value;
      Vector<double, 16> from;
      load(sum, sums + i);
      load(value, &values[i]);
      load(from, &origin[i]);
      store(sum + weight * (value - from), sums + i);
    }
  }
  for (; k < values.size(); ++k) sums[k] += weight * (values[k] - origin[k]);
}

}  // namespace

CommonGrid::CommonGrid(const Dists& dists) : dists_(dists), grids_(dists) {
  for (const auto& runs : grids_.runs_on) {
    const Dist dist = dists[runs[0]];
    for (size_t k = 0; k < dist.size(); ++k) ends_.push_back(dist.end(k));
  }
  if (grids_.runs_on.size() > 1) {
    std::sort(ends_.begin(), ends_.end());
    const auto same = [](double a, double b) {
      return b - a <= kSameProbability;
    };
    ends_.erase(std::unique(ends_.begin(), ends_.end(), same), ends_.end());
    ends_.back() = 1;
  }
  for (const auto& runs : grids_.runs_on) {
    const Dist dist = dists[runs[0]];
    std::vector<int>& starts = starts_.emplace_back(1, 0);
    for (size_t k = 0; k < dist.size(); ++k) {
      const auto after =
          std::upper_bound(ends_.begin(), ends_.end(), dist.end(k));
      starts.push_back(static_cast<int>(after - ends_.begin()));
    }
  }
}

// Sums are taken about the first run, so that an offset costs no digits.
std::vector<double> CommonGrid::mean(Span<const int> runs,
                                     Span<const double> weights) const {
  const bool one_grid = grids_.runs_on.size() == 1;
  const Span<const double> origin = dists_[runs[0]].values;
  std::vector<double> sums(ends_.size() + 1, 0);
  double total = 0;
  for (size_t m = 0; m < runs.size(); ++m) {
    const double weight = weights.empty() ? 1 : weights[m];
    const Span<const double> values = dists_[runs[m]].values;
    total += weight;
    if (one_grid) {
      const int later = runs[std::min(m + kRunsAhead, runs.size() - 1)];
      add_gaps(weight, values, dists_[later].values.data(), origin,
               sums.data());
    } else {  // record only the jumps, then add them up below
      const std::vector<int>& at = starts(runs[m]);
      sums[0] += weight * (values[0] - origin[0]);
      for (size_t k = 1; k < values.size(); ++k) {
        sums[at[k]] += weight * (values[k] - values[k - 1]);
      }
    }
  }
  sums.pop_back();
  long double reached = 0;
  for (size_t k = 0; k < sums.size(); ++k) {
    reached = one_grid ? sums[k] : reached + sums[k];
    sums[k] = origin[one_grid ? k : 0] + static_cast<double>(reached / total);
  }
  return sums;
}

void CommonGrid::spread(Span<const int> runs, Span<double> out) const {
  const std::vector<double> centre = mean(runs);
  if (grids_.runs_on.size() > 1) {
    spread_by_integrals(runs, centre, out);
    return;
  }
  const Dist mean_dist{centre, dists_[runs[0]].ends};
  for (size_t m = 0; m < runs.size(); ++m) {
    out[m] = squared_distance(dists_[runs[m]], mean_dist);
  }
}

// The common grid can be as fine as all the others together. Running integrals
// of the mean and of its square keep the cost of a run to its own size.
void CommonGrid::spread_by_integrals(Span<const int> runs,
                                     Span<const double> mean,
                                     Span<double> out) const {
  struct Integral {
    long double of_one;
    long double of_mean;
    long double of_square;
  };
  const double origin = mean[mean.size() / 2];
  std::vector<Integral> up_to(mean.size() + 1, {0, 0, 0});
  for (size_t k = 0; k < mean.size(); ++k) {
    const long double width = ends_[k] - up_to[k].of_one;
    const long double value = mean[k] - origin;
    up_to[k + 1] = {ends_[k], up_to[k].of_mean + width * value,
                    up_to[k].of_square + width * value * value};
  }
  for (size_t m = 0; m < runs.size(); ++m) {
    const Span<const double> values = dists_[runs[m]].values;
    const std::vector<int>& at = starts(runs[m]);
    long double sum = up_to.back().of_square;
    for (size_t k = 0; k < values.size(); ++k) {
      const Integral& from = up_to[at[k]];
      const Integral& to = up_to[at[k + 1]];
      const long double value = values[k] - origin;
      sum += value * (value * (to.of_one - from.of_one) -
                      2 * (to.of_mean - from.of_mean));
    }
    out[m] = std::max(0.0, static_cast<double>(sum));
  }
}

}  // namespace ws

// Projects and sorts draws, and sums the distances between the projections.
#include "sliced.h"

#include <array>
#include <cmath>
#include <optional>

#include "distance.h"
#include "kernel_sort.h"
#include "sorter.h"

namespace ws {
namespace {

constexpr size_t kTogether = ColumnSorter::kColumns;
using Lanes = std::array<double, kTogether>;

// The weight of each output in a batch of directions, padded with zeros.
std::vector<Lanes> batch_weights(const Projection& projection, size_t first,
                                 size_t count) {
  const size_t outputs = projection.origin.size();
  std::vector<Lanes> weights(outputs, Lanes{});
  for (size_t c = 0; c < count; ++c) {
    for (size_t k = 0; k < outputs; ++k) {
      weights[k][c] = projection.directions[(first + c) * outputs + k];
    }
  }
  return weights;
}

// The origin is taken off first, so that an offset costs no digits.
Lanes project(const Cloud& cloud, size_t draw, Span<const double> origin,
              const std::vector<Lanes>& weights) {
  Lanes sums{};
  for (size_t k = 0; k < origin.size(); ++k) {
    const double value = cloud.data[draw + k * cloud.stride] - origin[k];
#pragma GCC unroll 8
    for (size_t c = 0; c < kTogether; ++c) sums[c] += value * weights[k][c];
  }
  return sums;
}

// Sorts one cloud along a batch of directions. Holds one thread's scratch.
class Slicer {
 public:
  Slicer(Span<const double> origin, Simd simd) : origin_(origin), simd_(simd) {}

  void slice(const Cloud& cloud, const std::vector<Lanes>& weights,
             Span<const Span<double>> slices, size_t start) {
    if (cloud.size > ColumnSorter::kMostRows) {
      slice_long(cloud, weights, slices, start);
      return;
    }
    if (!network_ || rows_ != cloud.size) network_.emplace(cloud.size, simd_);
    rows_ = cloud.size;
    ColumnSorter& network = *network_;
    for (size_t i = 0; i < cloud.size; ++i) {
      const Lanes row = project(cloud, i, origin_, weights);
      std::copy(row.begin(), row.end(), network.row(i));
    }
    network.sort();
    for (size_t c = 0; c < slices.size(); ++c) {
      for (size_t i = 0; i < cloud.size; ++i) {
        slices[c][start + i] = network.row(i)[c];
      }
    }
  }

 private:
  void slice_long(const Cloud& cloud, const std::vector<Lanes>& weights,
                  Span<const Span<double>> slices, size_t start) {
    for (size_t i = 0; i < cloud.size; ++i) {
      const Lanes row = project(cloud, i, origin_, weights);
      for (size_t c = 0; c < slices.size(); ++c) slices[c][start + i] = row[c];
    }
    for (const Span<double>& slice : slices) {
      sorter_.sort({&slice[start], cloud.size});
      std::copy_n(sorter_.sorted().begin(), cloud.size, &slice[start]);
    }
  }

  Span<const double> origin_;
  Simd simd_;
  size_t rows_ = 0;
  std::optional<ColumnSorter> network_;
  Sorter sorter_;
};

double with_power(double sum, double distance, double q) {
  if (q == 2) return sum + distance * distance;
  return std::isinf(q) ? std::max(sum, distance) : sum + std::pow(distance, q);
}

// Enough runs of ordinary size for a task to outweigh planning its network.
constexpr size_t kRunsPerTask = 64;

}  // namespace

void slice(const std::vector<Cloud>& clouds, const Projection& projection,
           Simd simd, const Workers& workers,
           const std::vector<Span<double>>& slices) {
  std::vector<size_t> starts(clouds.size() + 1, 0);
  for (size_t r = 0; r < clouds.size(); ++r) {
    starts[r + 1] = starts[r] + clouds[r].size;
  }
  const auto slice_range = [&](size_t from, size_t to, int /*worker*/) {
    Slicer slicer(projection.origin, simd);
    for (size_t first = 0; first < slices.size(); first += kTogether) {
      const size_t count = std::min(kTogether, slices.size() - first);
      const auto weights = batch_weights(projection, first, count);
      for (size_t r = from; r < to; ++r) {
        if (clouds[r].size == 0) continue;
        slicer.slice(clouds[r], weights, {&slices[first], count}, starts[r]);
      }
    }
  };
  workers.run_ranges(clouds.size(), kRunsPerTask, slice_range);
}

void add_powers(const Dists& dists, Span<const int> centres, double q,
                Simd simd, const Workers& workers, Span<double> table) {
  const WassersteinMetric metric(dists, q, WassersteinMetric::Rounding::kOfGaps,
                                 simd);
  const size_t runs = dists.size();
  const auto panels = metric.panels(centres);
  std::vector<Buffer<double>> scratch(workers.count());
  workers.run(panels.size(), [&](size_t task, int worker) {
    const std::vector<int>& positions = panels[task];
    std::vector<int> panel(positions.size());
    for (size_t c = 0; c < panel.size(); ++c) panel[c] = centres[positions[c]];
    Buffer<double>& distances = scratch[worker];
    distances.resize(panel.size() * runs);
    metric.measure(panel, 0, runs,
                   DistanceTable::by_centre(distances.data(), runs));
    for (size_t c = 0; c < panel.size(); ++c) {
      const Span<double> sums = table.part(positions[c] * runs, runs);
      for (size_t j = 0; j < runs; ++j) {
        sums[j] = with_power(sums[j], distances[c * runs + j], q);
      }
    }
  });
}

}  // namespace ws

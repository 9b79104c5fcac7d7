// Wasserstein distances, and the metrics that the ball index uses.
#include "distance.h"

#include <array>
#include <cmath>
#include <numeric>

#include "buffer.h"
#include "magnitude.h"

namespace ws {
namespace {

// Up to this whole power, multiplying is quicker than pow().
constexpr int kMostProducts = 8;

// A user's objects are taken to be up to this many times a typical distance
// between them. A judgement: their own size cannot be seen.
constexpr double kSizeOverDistance = 16;

// Eight running sums, so that the additions overlap and vectorise.
double sum_of_squares(const double* a, const double* b, size_t size) {
  std::array<double, 8> sums{};
  size_t k = 0;
  for (; k + sums.size() <= size; k += sums.size()) {
#pragma GCC unroll 8
    for (size_t i = 0; i < sums.size(); ++i) {
      const double gap = a[k + i] - b[k + i];
      sums[i] += gap * gap;
    }
  }
  for (; k < size; ++k) sums[0] += (a[k] - b[k]) * (a[k] - b[k]);
  return std::accumulate(sums.begin(), sums.end(), 0.0);
}

bool on_one_even_grid(const Dist& a, const Dist& b) {
  return a.size() == b.size() && a.ends == nullptr && b.ends == nullptr;
}

// visit(gap, width) over the coupling of two distributions.
template <class Visit>
void for_each_gap(const Dist& a, const Dist& b, Visit visit) {
  if (on_one_even_grid(a, b)) {
    const double width = a.end(0);
    for (size_t k = 0; k < a.size(); ++k) {
      visit(std::abs(a.values[k] - b.values[k]), width);
    }
    return;
  }
  for_each_cell(a, b, [&](size_t i, size_t k, double width) {
    visit(std::abs(a.values[i] - b.values[k]), width);
  });
}

double power(double x, double q) {
  if (q > kMostProducts || q != static_cast<int>(q)) return std::pow(x, q);
  double product = x;
  for (int i = 1; i < q; ++i) product *= x;
  return product;
}

Span<const Cell> couple(const Dist& centre, const Dist& run,
                        std::vector<Cell>& cells) {
  cells.resize(std::max(cells.size(), centre.size() + run.size()));
  Cell* next = cells.data();
  for_each_cell(centre, run, [&](size_t i, size_t k, double width) {
    *next++ = {static_cast<int>(i), static_cast<int>(k), width};
  });
  return {cells.data(), static_cast<size_t>(next - cells.data())};
}

// Those of the increasing `runs` that are in [from, to).
Span<const int> between(Span<const int> runs, size_t from, size_t to) {
  if (from == 0 && runs[runs.size() - 1] < static_cast<int>(to)) return runs;
  const int* first =
      std::lower_bound(runs.begin(), runs.end(), static_cast<int>(from));
  const int* last = std::lower_bound(first, runs.end(), static_cast<int>(to));
  return {first, static_cast<size_t>(last - first)};
}

}  // namespace

double squared_distance(const Dist& a, const Dist& b) {
  if (on_one_even_grid(a, b)) {
    return sum_of_squares(a.values.data(), b.values.data(), a.size()) /
           static_cast<double>(a.size());
  }
  double sum = 0;
  for_each_gap(a, b, [&](double gap, double w) { sum += w * gap * gap; });
  return sum;
}

// Gaps are divided by the largest, so that no power overflows or vanishes.
double distance(const Dist& a, const Dist& b, double q) {
  double largest = 0;
  for_each_gap(a, b, [&](double gap, double /*width*/) {
    largest = std::max(largest, gap);
  });
  if (std::isinf(q) || largest == 0) return largest;
  double sum = 0;
  for_each_gap(a, b, [&](double gap, double width) {
    sum += width * power(gap / largest, q);
  });
  return largest * std::pow(sum, 1 / q);
}

std::vector<std::vector<int>> Metric::panels(Span<const int> centres,
                                             size_t width) const {
  std::vector<int> order(centres.size());
  std::iota(order.begin(), order.end(), 0);
  std::stable_sort(order.begin(), order.end(), [&](int a, int b) {
    return kind(centres[a]) < kind(centres[b]);
  });
  std::vector<std::vector<int>> panels;
  for (const int i : order) {
    if (panels.empty() || panels.back().size() == width ||
        kind(centres[panels.back()[0]]) != kind(centres[i])) {
      panels.emplace_back();
    }
    panels.back().push_back(i);
  }
  return panels;
}

void WassersteinMetric::measure(Span<const int> centres, size_t from, size_t to,
                                DistanceTable out) const {
  if (q_ != 1 && q_ != 2) {
    for (size_t j = from; j < to; ++j) {
      for (size_t c = 0; c < centres.size(); ++c) {
        out.at(c, j) = distance(dists_[centres[c]], dists_[j], q_);
      }
    }
    return;
  }
  const Dist first = dists_[centres[0]];
  Buffer<double> panel((first.size() + 1) * kPanelWidth, 0);
  for (size_t c = 0; c < centres.size(); ++c) {
    const Span<const double> values = dists_[centres[c]].values;
    for (size_t k = 0; k < values.size(); ++k) {
      panel[k * kPanelWidth + c] = values[k];
    }
  }
  std::vector<Cell> cells;
  Buffer<double> averaged;
  for (const std::vector<int>& on_grid : grids_.runs_on) {
    const Span<const int> runs = between(on_grid, from, to);
    if (runs.empty()) continue;
    const Dist other = dists_[runs[0]];
    PanelJob job{panel, centres.size(), &dists_, runs, {}, q_ == 2, out};
    if (!on_one_even_grid(first, other))
      job.cells = couple(first, other, cells);
    if (!job.cells.empty() && may_average_) {
      averaged.resize((other.size() + 1) * kPanelWidth);
      average_panel(simd_, {panel.data(), job.cells, averaged});
      job.panel = averaged;
      job.cells = {};
    }
    panel_distances(simd_, job);
  }
}

double WassersteinMetric::magnitude(int centre) const {
  return ws::magnitude(dists_[centre].values);
}

TabulatedMetric::TabulatedMetric(Span<const double> table,
                                 Span<const int> centres)
    : table_(table), column_of_(table.size() / centres.size()) {
  for (size_t c = 0; c < centres.size(); ++c) column_of_[centres[c]] = c;
}

void TabulatedMetric::measure(Span<const int> centres, size_t from, size_t to,
                              DistanceTable out) const {
  for (size_t c = 0; c < centres.size(); ++c) {
    const Span<const double> distances = column(centres[c]);
    for (size_t j = from; j < to; ++j) out.at(c, j) = distances[j];
  }
}

// The objects are opaque, so a typical distance stands in for their size.
double TabulatedMetric::magnitude(int centre) const {
  std::vector<double> distances(column(centre).begin(), column(centre).end());
  double* upper_quartile = distances.data() + 3 * distances.size() / 4;
  std::nth_element(distances.data(), upper_quartile,
                   distances.data() + distances.size());
  return kSizeOverDistance * *upper_quartile;
}

void all_distances(const Metric& metric, const Workers& workers,
                   Span<double> out) {
  const size_t runs = metric.runs();
  std::vector<int> everyone(runs);
  std::iota(everyone.begin(), everyone.end(), 0);
  const auto panels = metric.panels(everyone);
  std::vector<std::vector<double>> buffers(workers.count());
  workers.run(panels.size(), [&](size_t task, int worker) {
    const std::vector<int>& centres = panels[task];
    std::vector<double>& buffer = buffers[worker];
    buffer.resize(centres.size() * runs);
    // A panel's centres increase, and only the runs after them are wanted.
    metric.measure(centres, centres[0], runs,
                   DistanceTable::by_centre(buffer.data(), runs));
    for (size_t c = 0; c < centres.size(); ++c) {
      const size_t i = centres[c];
      std::copy_n(buffer.data() + c * runs + i + 1, runs - i - 1,
                  out.data() + i * runs - i * (i + 1) / 2);
    }
  });
}

}  // namespace ws

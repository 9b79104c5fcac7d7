// Distributions on the real line, as step quantile functions.
#ifndef WASSERSENS_DISTS_H
#define WASSERSENS_DISTS_H

#include <algorithm>
#include <vector>

#include "span.h"

namespace ws {

// Probabilities closer than this are one probability. Otherwise rounding would
// leave slivers between two grids, and W_inf would see them. It is nine
// units in the last place of 1.
constexpr double kSameProbability = 2e-15;

// Values for one task: some tens of microseconds, against about one to hand it
// to a thread.
constexpr size_t kValuesPerTask = 65536;

// The quantile function is values[k] on the cell that ends at end(k).
struct Dist {
  Span<const double> values;
  const double* ends;  // null when all cells are equally wide

  size_t size() const { return values.size(); }
  double end(size_t k) const {
    return ends != nullptr
               ? ends[k]
               : static_cast<double>(k + 1) / static_cast<double>(size());
  }
};

// The generalised inverse of the c.d.f., and its place among the values.
size_t quantile_place(const Dist& dist, double probability);
inline double quantile(const Dist& dist, double probability) {
  return dist.values[quantile_place(dist, probability)];
}

// A view of the fields of a `wdists`. Vectors of equal length fit it too, as
// if their coordinates were quantiles.
class Dists {
 public:
  Dists(Span<const double> values, Span<const int> sizes, const double* ends)
      : values_(values), ends_(ends), starts_(sizes.size() + 1, 0) {
    for (size_t i = 0; i < sizes.size(); ++i) {
      starts_[i + 1] = starts_[i] + sizes[i];
    }
  }

  size_t size() const { return starts_.size() - 1; }
  size_t start(size_t i) const { return starts_[i]; }
  bool weighted() const { return ends_ != nullptr; }
  Dist operator[](size_t i) const {
    return {values_.part(starts_[i], starts_[i + 1] - starts_[i]),
            weighted() ? ends_ + starts_[i] : nullptr};
  }
  // How many distributions make a task worth a thread's while.
  size_t per_task() const {
    return 1 + kValuesPerTask * size() / (values_.size() + 1);
  }

 private:
  Span<const double> values_;
  const double* ends_;
  std::vector<size_t> starts_;
};

// Fills `means`, which has a row for each distribution and is stored by
// columns, with the mean of its quantiles at the first `each` probabilities,
// then at the next. The row of a missing distribution is left as it is.
void quantile_means(const Dists& dists, Span<const double> probabilities,
                    size_t each, Span<double> means);

// The optimal coupling: visit(i, k, width) for each interval of probabilities
// on which `a` takes its value i and `b` its value k.
template <class Visit>
void for_each_cell(const Dist& a, const Dist& b, Visit visit) {
  double reached = 0;
  for (size_t i = 0, k = 0; i < a.size() && k < b.size();) {
    const double end_a = a.end(i);
    const double end_b = b.end(k);
    const double end = std::min(end_a, end_b);
    visit(i, k, end - reached);
    reached = end;
    i += static_cast<size_t>(end_a <= end + kSameProbability);
    k += static_cast<size_t>(end_b <= end + kSameProbability);
  }
}

// Distributions grouped by their grid of probabilities. Two grids are merged
// once, and the result serves every pair of distributions on them.
struct Grids {
  explicit Grids(const Dists& dists);

  std::vector<int> grid_of;               // by distribution
  std::vector<std::vector<int>> runs_on;  // by grid
};

}  // namespace ws

#endif

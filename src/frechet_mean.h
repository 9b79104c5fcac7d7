// Fréchet means and variances in W2, exact on any mixture of grids.
#ifndef WASSERSENS_FRECHET_MEAN_H
#define WASSERSENS_FRECHET_MEAN_H

#include "dists.h"

namespace ws {

// The coarsest grid that refines the grid of every distribution.
class CommonGrid {
 public:
  explicit CommonGrid(const Dists& dists);

  const std::vector<double>& ends() const { return ends_; }

  // The quantile function of the mean of `runs`, on this grid. `weights`
  // is empty, or has one weight per run.
  std::vector<double> mean(Span<const int> runs,
                           Span<const double> weights = {}) const;

  // The squared W2 from each of `runs` to their mean.
  void spread(Span<const int> runs, Span<double> out) const;

 private:
  // Where each cell of distribution i starts on this grid, then the last end.
  const std::vector<int>& starts(int i) const {
    return starts_[grids_.grid_of[i]];
  }
  void spread_by_integrals(Span<const int> runs, Span<const double> mean,
                           Span<double> out) const;

  const Dists& dists_;
  Grids grids_;
  std::vector<double> ends_;
  std::vector<std::vector<int>> starts_;
};

}  // namespace ws

#endif

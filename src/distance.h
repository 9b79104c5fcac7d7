// Wasserstein distances: one pair at a time, or from a few centres to all.
#ifndef WASSERSENS_DISTANCE_H
#define WASSERSENS_DISTANCE_H

#include "dists.h"
#include "kernel_distance.h"
#include "workers.h"

namespace ws {

double squared_distance(const Dist& a, const Dist& b);

// W_q, for q >= 1 or infinite.
double distance(const Dist& a, const Dist& b, double q);

// What the ball index needs to know of a metric space.
class Metric {
 public:
  Metric() = default;
  Metric(const Metric&) = delete;
  Metric& operator=(const Metric&) = delete;
  virtual ~Metric() = default;

  virtual size_t runs() const = 0;
  // Only centres of the same kind can be measured together.
  virtual int kind(int /*centre*/) const { return 0; }
  // Writes the distances from a panel of centres to the runs [from, to).
  virtual void measure(Span<const int> centres, size_t from, size_t to,
                       DistanceTable out) const = 0;
  // The size of the numbers whose rounding blurs the distances from a centre.
  virtual double magnitude(int centre) const = 0;

  // The distributions, if this is W2 between them.
  virtual const Dists* in_w2() const { return nullptr; }

  // Splits `centres` into panels that `measure` can take, each a list of
  // positions in `centres`.
  std::vector<std::vector<int>> panels(Span<const int> centres,
                                       size_t width = kPanelWidth) const;
};

class WassersteinMetric : public Metric {
 public:
  // kOfValues lets a distance be off by the rounding of the centre's values,
  // which is within the slack for ties. Unequal sizes are then much faster.
  enum class Rounding { kOfGaps, kOfValues };

  WassersteinMetric(const Dists& dists, double q, Rounding rounding, Simd simd)
      : dists_(dists),
        grids_(dists),
        q_(q),
        may_average_(rounding == Rounding::kOfValues && q == 2 &&
                     !dists.weighted()),
        simd_(simd) {}

  size_t runs() const override { return dists_.size(); }
  int kind(int centre) const override { return grids_.grid_of[centre]; }
  void measure(Span<const int> centres, size_t from, size_t to,
               DistanceTable out) const override;
  double magnitude(int centre) const override;
  const Dists* in_w2() const override { return q_ == 2 ? &dists_ : nullptr; }

 private:
  const Dists& dists_;
  Grids grids_;
  double q_;
  bool may_average_;
  Simd simd_;
};

// Distances that a user's function has already given, a column per centre.
class TabulatedMetric : public Metric {
 public:
  TabulatedMetric(Span<const double> table, Span<const int> centres);

  size_t runs() const override { return column_of_.size(); }
  void measure(Span<const int> centres, size_t from, size_t to,
               DistanceTable out) const override;
  double magnitude(int centre) const override;

 private:
  Span<const double> column(int centre) const {
    return table_.part(column_of_[centre] * runs(), runs());
  }

  Span<const double> table_;
  std::vector<size_t> column_of_;
};

// The lower triangle of the distance matrix, by columns, as in R's `dist`.
void all_distances(const Metric& metric, const Workers& workers,
                   Span<double> out);

}  // namespace ws

#endif

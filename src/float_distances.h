// Squared W2 distances in single precision, each with a bound on its error.
//
// A product of floats costs a half to a quarter of a squared difference of
// doubles, but |a|^2 + |b|^2 - 2 a.b errs in proportion to |a|^2 + |b|^2. So
// each run, less the mean run, is split into two orthogonal parts. Its means
// over a few blocks of levels hold most of its norm, and stay doubles. Only
// the small residuals about those means become floats.
#ifndef WASSERSENS_FLOAT_DISTANCES_H
#define WASSERSENS_FLOAT_DISTANCES_H

#include "buffer.h"
#include "dists.h"
#include "simd.h"

namespace ws {

class FloatDistances {
 public:
  // The largest relative error of one rounding.
  static constexpr double kRounding = 0x1p-24;

  // Bounds the error of the squares from one centre. Runs whose squares differ
  // by more than both their errors are in that order, and are not tied.
  struct Error {
    double constant;
    double per_square;
    double per_residual;  // times residual() of the run
  };

  // Whether these are on one even grid, and of a size at which floats gain.
  static bool suits(const Dists& dists);

  FloatDistances(const Dists& dists, Simd simd);

  const Dists& dists() const { return dists_; }

  // Fills `squares` with a row of kPanelWidth for each run, in units of its
  // own.
  void measure(Span<const int> centres, Buffer<float>& squares) const;

  // `slack` is the absolute slack for ties, as a distance.
  Error error(int centre, double slack) const;
  // The squared norm of a run's residuals.
  double residual(int run) const { return residuals_[run]; }
  // About the median of the squares from a centre.
  double typical_square(int centre) const {
    return norm(centre) + median_norm_;
  }

 private:
  double norm(size_t run) const;  // squared, about the mean run
  size_t place(size_t run, size_t level) const;
  void store_run(size_t run, Span<const double> values,
                 Span<const double> mean);

  const Dists& dists_;
  Simd simd_;
  size_t size_;   // values in a run
  double scale_;  // from the outputs' units to those of the floats
  Buffer<float> tiles_;
  std::vector<double> doubles_;
  std::vector<float> residuals_;
  double median_norm_;
};

}  // namespace ws

#endif

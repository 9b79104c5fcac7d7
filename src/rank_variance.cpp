// Solves a pairing's moments for the variance of a rank estimator.
#include "rank_variance.h"

#include <cmath>
#include <numeric>

#include "kernel_window.h"

namespace ws {
namespace {

// The moments cannot be solved for pairs or triples, whose Overlap::shared is 2
// and 1.25. That of a ring is 1, and of any larger clique less.
constexpr double kMostShared = 1.2;
// Nor for links that are nearly such. A ring's determinant, -1/8, is the least
// of any regular pairing that can be solved; this is a sixth of it.
constexpr double kLeastDeterminant = 0.02;

// Means over runs j of functions of the partner weights P.
struct Overlap {
  double own;     // omega: the sum over k of P(j, k)^2, which is 1 / n
  double shared;  // sigma: the weight of Var f between two partners' averages
  double mutual;  // nu: the same for Var d
};

Overlap even_overlap(double partners, double common_partners) {
  return {1 / partners, (2 + common_partners / partners) / partners,
          1 / (partners * partners)};
}

Overlap linked_overlap(const Pairing& pairing, const Segment& segment) {
  Overlap sum{0, 0, 0};
  std::vector<double> row(segment.size(), 0);
  for (int j = segment.begin; j < segment.end; ++j) {
    pairing.for_each_partner(segment, j, [&](int k, double w) { row[k] = w; });
    pairing.for_each_partner(segment, j, [&](int k, double w) {
      double back = 0;
      double common = 0;
      pairing.for_each_partner(segment, k, [&](int l, double v) {
        if (l == j) back = v;
        common += row[l] * v;
      });
      sum.own += w * w;
      sum.shared += w * (w + back + common);
      sum.mutual += w * w * back;
    });
    pairing.for_each_partner(segment, j, [&](int k, double) { row[k] = 0; });
  }
  const double size = segment.size();
  return {sum.own / size, sum.shared / size, sum.mutual / size};
}

// Two partners along a chain have 1.5 (reach - 1) others in common, on average.
Overlap overlap_of(const Pairing& pairing, const Segment& segment) {
  if (segment.shape == Shape::kLinked) return linked_overlap(pairing, segment);
  if (segment.shape == Shape::kClique) {
    return even_overlap(segment.size() - 1, segment.size() - 2);
  }
  return even_overlap(2 * pairing.reach, 1.5 * (pairing.reach - 1));
}

// visit(p, the mean of x over the partners of p), for a whole segment.
template <class Visit>
WS_INLINE void smooth(const Pairing& pairing, const Segment& segment,
                      Span<const double> x, Simd simd, Visit visit) {
  if (segment.is_large_clique()) {
    const double sum =
        std::accumulate(x.begin() + segment.begin, x.begin() + segment.end, 0.);
    for (int p = segment.begin; p < segment.end; ++p) {
      visit(p, (sum - x[p]) / (segment.size() - 1));
    }
    return;
  }
  over_segment(pairing, segment, x, Average::kValue, simd, visit);
}

// Means over a segment, with t centred.
struct Moments {
  double single = 0;   // m1: t^2
  double average = 0;  // m2: (a run's average of t)^2
  double product = 0;  // m3: a run's average times its partners' averages
};

void add_moments(const Moments& m, const Overlap& overlap, double size,
                 double runs, RankVariance& sum) {
  // The variance of all the outputs already takes out 1 / N of d.
  const double own_d = std::max(0.0, overlap.own - 1 / runs);
  const double f1 = 1 - overlap.own;
  const double d1 = 1 - own_d;
  const double f2 = 1 + overlap.own - overlap.shared;
  const double d2 = own_d - overlap.mutual;
  const double determinant = f1 * d2 - f2 * d1;
  const double weight = size / (runs * runs);
  sum.bound += weight * 4 * m.average;
  sum.freedom += size * own_d;
  if (overlap.shared > kMostShared ||
      std::abs(determinant) < kLeastDeterminant) {
    // Lone pairs and triples cannot tell mu from the rest. Each counts as one
    // independent unit, which errs on the wide side.
    sum.first_order += weight * (m.average + m.product / overlap.own);
    return;
  }
  const double y1 = m.single - m.average;
  const double y2 = m.average - m.product;
  const double var_f = (y1 * d2 - y2 * d1) / determinant;
  const double var_d = (f1 * y2 - f2 * y1) / determinant;
  const double var_mu = m.single - 2 * var_f - var_d;
  sum.first_order += weight * (var_mu + 4 * var_f);
  sum.degenerate += weight * 2 * own_d * var_d;
}

}  // namespace

RankVariance rank_variance(const Pairing& pairing, const Tally& tally,
                           Span<const double> h, Simd simd,
                           Span<double> scratch, Span<double> influence) {
  const auto runs = static_cast<double>(pairing.size());
  const Span<double>& average = scratch;
  double total = 0;
  for (const Segment& segment : pairing.segments) {
    smooth(pairing, segment, h, simd, [&](int p, double around) {
      const double t = tally.per_run[p] + (h[p] + around) / 2;
      average[p] = t;
      total += t;
    });
  }
  const double mean = total / runs;
  for (double& value : average) value -= mean;

  RankVariance sum;
  for (const Segment& segment : pairing.segments) {
    Moments m;
    int pairs = 0;
    smooth(pairing, segment, average, simd, [&](int p, double around) {
      m.average += average[p] * average[p];
      m.product += average[p] * around;
      if (!influence.empty()) {
        influence[pairing.runs[p]] = 2 * average[p] - around;
      }
    });
    for (int p = segment.begin; p < segment.end; ++p) {
      const int k = pairing.one_partner(segment, p);
      if (k < 0) continue;
      const double t = tally.per_pair[p] + (h[p] + h[k]) / 2 - mean;
      m.single += t * t;
      ++pairs;
    }
    const double size = segment.size();
    add_moments({m.single / pairs, m.average / size, m.product / size},
                overlap_of(pairing, segment), size, runs, sum);
  }
  return sum;
}

}  // namespace ws

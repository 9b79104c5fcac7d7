// Splits runs into block means and residuals, and multiplies them out.
#include "float_distances.h"

#include <cfloat>
#include <cmath>

#include "kernel.h"

namespace ws {
namespace {

// More blocks leave smaller residuals, but each costs as much as two values.
// With eight, normal samples of 200 leave one run in 400 in doubt at N = 5000.
constexpr size_t kBlocks = 8;
// A run's doubles are its block means, then its squared norm.
constexpr size_t kDoubles = kBlocks + 1;
// Products are summed in batches, since the error of a sum grows with its
// length. Shorter batches gain little: there are then more of them to add.
constexpr size_t kBatch = 32;
// With fewer values than this, the blocks would be most of the work.
constexpr size_t kLeastValues = 2 * kBlocks;
// Keeps the scale finite if all the runs are equal.
constexpr double kLeastSpread = 1e-100;
// Residuals are stored in tiles of runs, with a row for each level. A tile's
// sums fill 12 of the 16 registers that every processor has.
constexpr size_t kTile = 12;

// The centres are in rows of kPanelWidth, with all but their norms times -2.
struct ProductJob {
  const float* centre_floats;
  const double* centre_doubles;
  const float* tiles;
  const double* doubles;
  size_t runs;  // a multiple of kTile
  size_t size;
  float* squares;
};

// Adds to `squares` the products over the rows [from, to), for as many of a
// tile's runs as the registers hold.
template <size_t Bytes>
WS_INLINE void add_products(const float* centres, const float* runs,
                            size_t from, size_t to, float* squares) {
  using Floats = Vector<float, Bytes>;
  constexpr size_t kLanes = Bytes / sizeof(float);
  constexpr size_t kVectors = kPanelWidth / kLanes;
  Floats sums[kTile] = {};
  for (size_t k = from; k < to; ++k) {
    __builtin_prefetch(runs + (k + kPrefetchAhead) * kTile);
#pragma GCC unroll 12
    for (size_t i = 0; i < kTile; ++i) {
      Floats centre;
      load(centre, centres + k * kPanelWidth + (i % kVectors) * kLanes);
      sums[i] += centre * runs[k * kTile + i / kVectors];
    }
  }
#pragma GCC unroll 12
  for (size_t i = 0; i < kTile; ++i) {
    Floats before;
    load(before, squares + i * kLanes);
    store(before + sums[i], squares + i * kLanes);
  }
}

// Adds to one run's `squares` the norms and the products of the block means.
template <size_t Bytes>
WS_INLINE void add_doubles(const double* centres, const double* run,
                           float* squares) {
  using Reals = Vector<double, Bytes>;
#pragma GCC unroll 8
  for (size_t c = 0; c < kPanelWidth; c += Bytes / sizeof(double)) {
    Reals sum;
    Reals term = {};
    load(sum, centres + kBlocks * kPanelWidth + c);
    sum += run[kBlocks];
#pragma GCC unroll 8
    for (size_t k = 0; k < kBlocks; ++k) {
      load(term, centres + k * kPanelWidth + c);
      sum += term * run[k];
    }
    Vector<float, Bytes / 2> square;
    load(square, squares + c);
    convert(square, term);
    convert(sum + term, square);
    store(square, squares + c);
  }
}

struct ProductKernel {
  template <size_t Bytes>
  static WS_INLINE void run(const ProductJob job) {
    constexpr size_t kTogether = kTile * Bytes / sizeof(float) / kPanelWidth;
    for (size_t first = 0; first < job.runs; first += kTile) {
      float* squares = job.squares + first * kPanelWidth;
      std::memset(squares, 0, kTile * kPanelWidth * sizeof(float));
      for (size_t r = 0; r < kTile; r += kTogether) {
        for (size_t k = 0; k < job.size; k += kBatch) {
          add_products<Bytes>(
              job.centre_floats, job.tiles + first * job.size + r, k,
              std::min(job.size, k + kBatch), squares + r * kPanelWidth);
        }
      }
      for (size_t r = 0; r < kTile; ++r) {
        add_doubles<Bytes>(job.centre_doubles,
                           job.doubles + (first + r) * kDoubles,
                           squares + r * kPanelWidth);
      }
    }
  }
};

size_t whole_tiles(size_t runs) { return (runs + kTile - 1) / kTile * kTile; }

}  // namespace

bool FloatDistances::suits(const Dists& dists) {
  for (size_t i = 1; i < dists.size(); ++i) {
    if (dists[i].size() != dists[0].size()) return false;
  }
  return !dists.weighted() && dists[0].size() >= kLeastValues;
}

// The spare rows of the tiles are for the kernel's prefetch to point into.
FloatDistances::FloatDistances(const Dists& dists, Simd simd)
    : dists_(dists),
      simd_(simd),
      size_(dists[0].size()),
      tiles_(whole_tiles(dists.size()) * size_ + (kPrefetchAhead + 1) * kTile),
      doubles_(whole_tiles(dists.size()) * kDoubles),
      residuals_(whole_tiles(dists.size())) {
  const Span<const double> first = dists[0].values;
  std::vector<double> mean(size_, 0);
  std::vector<double> spread(size_, kLeastSpread);
  for (size_t run = 0; run < dists.size(); ++run) {
    const Span<const double> values = dists[run].values;
    for (size_t k = 0; k < size_; ++k) {
      const double gap = values[k] - first[k];
      mean[k] += gap;
      spread[k] = std::max(spread[k], std::abs(gap));
    }
  }
  for (size_t k = 0; k < size_; ++k) {
    mean[k] = first[k] + mean[k] / static_cast<double>(dists.size());
  }
  scale_ = 1 / *std::max_element(spread.begin(), spread.end());
  std::vector<double> norms;
  for (size_t run = 0; run < residuals_.size(); ++run) {
    // The last run fills up the last tile.
    store_run(run, dists[std::min(run, dists.size() - 1)].values, mean);
    norms.push_back(norm(run));
  }
  double* middle = &norms[dists.size() / 2];
  std::nth_element(norms.data(), middle, norms.data() + dists.size());
  median_norm_ = *middle;
}

double FloatDistances::norm(size_t run) const {
  return doubles_[run * kDoubles + kBlocks];
}

size_t FloatDistances::place(size_t run, size_t level) const {
  return (run / kTile * size_ + level) * kTile + run % kTile;
}

void FloatDistances::store_run(size_t run, Span<const double> values,
                               Span<const double> mean) {
  const auto value = [&](size_t k) { return scale_ * (values[k] - mean[k]); };
  double* doubles = &doubles_[run * kDoubles];
  double of_means = 0;
  double of_residuals = 0;
  for (size_t block = 0; block < kBlocks; ++block) {
    const size_t from = block * size_ / kBlocks;
    const size_t to = (block + 1) * size_ / kBlocks;
    const auto count = static_cast<double>(to - from);
    double sum = 0;
    for (size_t k = from; k < to; ++k) sum += value(k);
    doubles[block] = sum / std::sqrt(count);
    of_means += sum * sum / count;
    for (size_t k = from; k < to; ++k) {
      const double residual = value(k) - sum / count;
      tiles_[place(run, k)] = static_cast<float>(residual);
      of_residuals += residual * residual;
    }
  }
  doubles[kBlocks] = of_means + of_residuals;
  residuals_[run] = static_cast<float>(of_residuals);
}

void FloatDistances::measure(Span<const int> centres,
                             Buffer<float>& squares) const {
  Buffer<float> floats(size_ * kPanelWidth);
  Buffer<double> doubles(kDoubles * kPanelWidth);
  for (size_t c = 0; c < kPanelWidth; ++c) {
    // Lanes with no centre repeat the last.
    const size_t centre = centres[std::min(c, centres.size() - 1)];
    for (size_t k = 0; k < size_; ++k) {
      floats[k * kPanelWidth + c] = -2 * tiles_[place(centre, k)];
    }
    for (size_t k = 0; k < kDoubles; ++k) {
      doubles[k * kPanelWidth + c] =
          (k < kBlocks ? -2 : 1) * doubles_[centre * kDoubles + k];
    }
  }
  squares.resize(residuals_.size() * kPanelWidth);
  dispatch<ProductKernel>(
      simd_,
      ProductJob{floats.data(), doubles.data(), tiles_.data(), doubles_.data(),
                 residuals_.size(), size_, squares.data()});
}

// For a square S between centre a and run b, with u = kRounding:
// * A product of residuals is rounded twice as it is stored, and then once for
//   each term of its batch and for each batch. Twice the sum of their sizes is
//   at most residual(a) + residual(b). One more u covers products of roundings.
// * Sums of n doubles err by at most 4 (n + kDoubles) epsilon (|a|^2 + |b|^2)
//   in all, and |b|^2 <= 2 |a|^2 + 2 S.
// * S is stored as a float, for u S. Each underflow costs at most FLT_MIN.
// * A slack s for ties is 2 s sqrt(S) + s^2 <= u S / 8 + 9 s^2 / u as a square.
//   Another u S / 8 is far above the relative slack.
FloatDistances::Error FloatDistances::error(int centre, double slack) const {
  const size_t batches = (size_ + kBatch - 1) / kBatch;
  const double per_residual =
      kRounding * static_cast<double>(std::min(kBatch, size_) + batches + 3);
  const auto size = static_cast<double>(size_);
  const double of_doubles = 4 * (size + kDoubles) * DBL_EPSILON;
  const double slack_square = size * (scale_ * slack) * (scale_ * slack);
  return {per_residual * residual(centre) + 3 * of_doubles * norm(centre) +
              16 * size * FLT_MIN + 9 * slack_square / kRounding,
          2 * of_doubles + 1.25 * kRounding, per_residual};
}

}  // namespace ws

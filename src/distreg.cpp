// Mapping, inverting, weighing and checking predicted distributions.
#include "distreg.h"

#include <utility>

#include "energy.h"

namespace ws {
namespace {

constexpr size_t kBucketsPerKnot = 8;
constexpr size_t kRowsPerTask = 256;

// A matrix with so many `columns`, whose row i is what fill(i, row, out) makes
// of that of `x`. Both rows are contiguous, and `row` may be changed.
template <class Fill>
arma::mat by_rows(const arma::mat& x, size_t columns, const Workers& workers,
                  Fill fill) {
  arma::mat result(x.n_rows, columns, arma::fill::none);
  workers.run_ranges(x.n_rows, kRowsPerTask, [&](size_t from, size_t to, int) {
    arma::mat rows = x.rows(from, to - 1).t();
    arma::mat out(columns, to - from, arma::fill::zeros);
    for (size_t k = 0; k < rows.n_cols; ++k) {
      fill(from + k, Span<double>(rows.colptr(k), rows.n_rows),
           Span<double>(out.colptr(k), columns));
    }
    result.rows(from, to - 1) = out.t();
  });
  return result;
}

// By insertion, as few values are out of place.
void make_rise(Span<double> x) {
  for (size_t k = 1; k < x.size(); ++k) {
    for (size_t j = k; j > 0 && x[j] < x[j - 1]; --j) std::swap(x[j], x[j - 1]);
  }
}

// The sum of the columns of `directions`, times weights that lie `stride`
// apart. Four sums at a time stay in registers.
void combine(const arma::mat& directions, const double* weights, size_t stride,
             std::vector<double>& out) {
  out.resize(directions.n_rows);
  size_t k = 0;
  for (; k + 4 <= out.size(); k += 4) {
    double sums[4] = {};
    for (size_t j = 0; j < directions.n_cols; ++j) {
      const double weight = weights[j * stride];
      const double* part = directions.colptr(j) + k;
      sums[0] += weight * part[0];
      sums[1] += weight * part[1];
      sums[2] += weight * part[2];
      sums[3] += weight * part[3];
    }
    std::copy_n(sums, 4, out.data() + k);
  }
  for (; k < out.size(); ++k) {
    out[k] = 0;
    for (size_t j = 0; j < directions.n_cols; ++j) {
      out[k] += weights[j * stride] * directions.at(k, j);
    }
  }
}

// The quantiles of the distribution on (0, 1) whose distribution function is
// linear between the points `at`. `cdf` has its values there, and is made to
// rise.
void invert(Span<double> cdf, const arma::vec& at, Span<double> out) {
  for (double& value : cdf) value = std::clamp(value, 0.0, 1.0);
  make_rise(cdf);
  const double step = 1 / static_cast<double>(out.size());
  size_t k = 0;
  for (size_t l = 0; l < out.size(); ++l) {
    const double level = (static_cast<double>(l) + 0.5) * step;
    while (k < cdf.size() && cdf[k] < level) ++k;
    const bool first = k == 0;
    const bool last = k == cdf.size();
    const double low = first ? 0 : cdf[k - 1];
    const double from = first ? 0 : at[k - 1];
    const double share = (level - low) / ((last ? 1 : cdf[k]) - low);
    out[l] = from + share * ((last ? 1 : at[k]) - from);
  }
}

// The score of `predicted` on the draws, up to a term that they do not change.
double score(const arma::mat& predicted, const Dists& draws,
             const Workers& workers) {
  return arma::accu(by_rows(
      predicted, 1, workers, [&](size_t i, Span<double> row, Span<double> out) {
        out[0] = energy_distance({row, nullptr}, draws[i]);
      }));
}

// Adds to each cell of the line between `edges` the integral there of `weight`
// times 1 - F, for the distribution `dist`. The outer cells are unbounded, and
// count from their one edge.
void add_survival(const Dist& dist, const std::vector<double>& edges,
                  double weight, Span<double> out) {
  double passed = 0;
  size_t k = 0;
  for (size_t cell = 0; cell < out.size(); ++cell) {
    const bool last = cell == edges.size();
    const double start = edges[cell > 0 ? cell - 1 : 0];
    for (; k < dist.size() && (last || dist.values[k] <= edges[cell]); ++k) {
      out[cell] += weight * (dist.end(k) - passed) * (dist.values[k] - start);
      passed = dist.end(k);
    }
    if (!last) out[cell] += weight * (1 - passed) * (edges[cell] - start);
  }
}

}  // namespace

Map::Map(arma::vec from, arma::vec to)
    : from_(std::move(from)),
      to_(std::move(to)),
      earlier_(kBucketsPerKnot * from_.n_elem + 2, 0) {
  if (from_.n_elem > 1) {
    slopes_ = arma::diff(to_) / arma::diff(from_);
    buckets_per_unit_ = static_cast<double>(earlier_.size() - 2) /
                        (from_.back() - from_.front());
  }
  for (const double knot : from_) ++earlier_[bucket(knot) + 1];
  for (size_t b = 1; b < earlier_.size(); ++b) earlier_[b] += earlier_[b - 1];
}

size_t Map::bucket(double x) const {
  const double place = (x - from_.front()) * buckets_per_unit_;
  const size_t last = earlier_.size() - 2;
  return place < static_cast<double>(last) ? static_cast<size_t>(place) : last;
}

double Map::operator()(double x) const {
  if (!(x > from_.front())) return to_.front();
  if (x >= from_.back()) return to_.back();
  const size_t b = bucket(x);
  const double* knots = from_.memptr();
  const auto k = static_cast<size_t>(
      std::upper_bound(knots + earlier_[b], knots + earlier_[b + 1], x) -
      knots);
  return std::min(to_[k - 1] + (x - knots[k - 1]) * slopes_[k - 1], to_[k]);
}

arma::mat blend_forms(const std::vector<Form>& forms, size_t levels,
                      const std::optional<Map>& map, const arma::mat& turn,
                      const Workers& workers) {
  const size_t rows = forms.front().features.n_rows;
  const arma::mat by_level = turn.t();
  arma::mat result(rows, turn.is_empty() ? levels : turn.n_cols,
                   arma::fill::none);
  workers.run_ranges(rows, kRowsPerTask, [&](size_t from, size_t to, int) {
    std::vector<double> values;
    std::vector<double> own(levels);
    std::vector<double> blend(levels);
    for (size_t i = from; i < to; ++i) {
      std::fill(blend.begin(), blend.end(), 0.0);
      for (const Form& form : forms) {
        combine(form.directions, form.features.memptr() + i, rows, values);
        if (!form.at.is_empty()) invert(values, form.at, own);
        const std::vector<double>& quantiles =
            form.at.is_empty() ? values : own;
        for (size_t l = 0; l < levels; ++l) {
          blend[l] += form.weight *
                      (form.map ? (*form.map)(quantiles[l]) : quantiles[l]);
        }
      }
      make_rise(blend);
      if (map)
        std::transform(blend.begin(), blend.end(), blend.begin(),
                       std::cref(*map));
      if (!turn.is_empty()) combine(by_level, blend.data(), 1, values);
      const std::vector<double>& out = turn.is_empty() ? blend : values;
      for (size_t k = 0; k < out.size(); ++k) result.at(i, k) = out[k];
    }
  });
  return result;
}

arma::vec weigh_forms(const std::vector<arma::mat>& forms, const Dists& draws,
                      size_t picks, const Workers& workers) {
  arma::vec counts(forms.size(), arma::fill::zeros);
  arma::vec scores(forms.size());
  arma::mat sum(arma::size(forms.front()), arma::fill::zeros);
  for (size_t pick = 1; pick <= picks; ++pick) {
    for (size_t f = 0; f < forms.size(); ++f) {
      scores[f] =
          score((sum + forms[f]) / static_cast<double>(pick), draws, workers);
    }
    // Rounding must not choose between forms that score alike.
    const double enough = scores.min() * (1 + 1e-9);
    size_t best = 0;
    while (best + 1 < forms.size() && !(scores[best] <= enough)) ++best;
    sum += forms[best];
    ++counts[best];
  }
  return counts / static_cast<double>(picks);
}

// A small change in a distribution function F moves its quantile at a level by
// minus that change over the density. Over a cell of levels, that is minus the
// integral of the change along the stretch of the line that the cell covers.
arma::mat linear_errors(const arma::mat& predicted, const Dists& draws,
                        const Workers& workers) {
  const auto levels = static_cast<double>(predicted.n_cols);
  const auto check = [&](size_t i, Span<double> row, Span<double> out) {
    std::vector<double> edges(row.size() - 1);
    for (size_t l = 0; l < edges.size(); ++l) {
      edges[l] = (row[l] + row[l + 1]) / 2;
    }
    add_survival(draws[i], edges, levels, out);
    add_survival({row, nullptr}, edges, -levels, out);
  };
  return by_rows(predicted, predicted.n_cols, workers, check);
}

}  // namespace ws

// Bindings for weighted sums over runs and rows.
#include <algorithm>

#include "bind.h"
#include "sums.h"

namespace {

void check_cells(const Rcpp::IntegerVector& cell, size_t rows, int count) {
  const auto outside = [count](int own) { return own < 1 || own > count; };
  if (static_cast<size_t>(cell.size()) != rows ||
      std::any_of(cell.begin(), cell.end(), outside)) {
    Rcpp::stop("Each row needs one of the cells.");
  }
}

}  // namespace

// `x` has a column per run, and `cluster` numbers the runs' clusters from 1.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_clustered_error(const Rcpp::NumericMatrix& x,
                               const Rcpp::NumericVector& weight,
                               const Rcpp::IntegerVector& cluster) {
  if (weight.size() != x.ncol() || cluster.size() != x.ncol()) {
    Rcpp::stop("Each run needs one weight and one cluster.");
  }
  const ws::Buffer<int> from_zero = ws::from_one_based(cluster);
  const ws::MeanErrors errors = ws::clustered_error(
      ws::read_reals(x),
      {ws::read_reals(weight), {from_zero.data(), from_zero.size()}});
  return Rcpp::List::create(Rcpp::Named("mean") = errors.mean,
                            Rcpp::Named("variance") = errors.variance,
                            Rcpp::Named("df") = errors.df);
}

// The sums of the rows of `x` in each of `count` cells, numbered from 1.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix cpp_sum_by_cell(const Rcpp::NumericMatrix& x,
                                    const Rcpp::IntegerVector& cell,
                                    int count) {
  check_cells(cell, x.nrow(), count);
  Rcpp::NumericMatrix sums(count, x.ncol());
  const size_t rows = x.nrow();
  const size_t cells = count;
  for (size_t k = 0; k < static_cast<size_t>(x.ncol()); ++k) {
    ws::sum_by_cell(ws::read_reals(x).part(k * rows, rows),
                    ws::read_integers(cell),
                    ws::reals(sums).part(k * cells, cells));
  }
  return sums;
}

// Each column of `x` times its `factor`, plus its `shift`, and kept from its
// `low` to its `high`. Those four are recycled.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector cpp_scale_columns(const Rcpp::NumericMatrix& x,
                                      const Rcpp::NumericVector& factor,
                                      const Rcpp::NumericVector& shift,
                                      const Rcpp::NumericVector& low,
                                      const Rcpp::NumericVector& high) {
  Rcpp::NumericVector mapped = ws::new_reals(x.size());
  SHALLOW_DUPLICATE_ATTRIB(mapped, x);
  const R_xlen_t rows = x.nrow();
  for (R_xlen_t k = 0; k < x.ncol() && rows > 0; ++k) {
    const auto own = [k](const Rcpp::NumericVector& values) {
      return values.at(k % std::max<R_xlen_t>(values.size(), 1));
    };
    const auto map = [times = own(factor), plus = own(shift), least = own(low),
                      most = own(high)](double value) {
      return std::min(std::max(value * times + plus, least), most);
    };
    const auto* first = x.begin() + k * rows;
    std::transform(first, first + rows, mapped.begin() + k * rows, map);
  }
  return mapped;
}

// The sum of the inputs' effects, with a row for each of some points. An input
// has a matrix of `effects` with a row per cell, and the `cells` of the points.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix cpp_add_effects(const Rcpp::List& effects,
                                    const Rcpp::List& cells) {
  const size_t rows = Rf_xlength(cells[0]);
  Rcpp::NumericMatrix sums(static_cast<int>(rows), Rf_ncols(effects[0]));
  for (R_xlen_t j = 0; j < effects.size(); ++j) {
    const Rcpp::NumericMatrix own = effects[j];
    const Rcpp::IntegerVector cell = cells[j];
    check_cells(cell, rows, own.nrow());
    const size_t count = own.nrow();
    for (size_t k = 0; k < static_cast<size_t>(sums.ncol()); ++k) {
      ws::add_by_cell(ws::read_reals(own).part(k * count, count),
                      ws::read_integers(cell),
                      ws::reals(sums).part(k * rows, rows));
    }
  }
  return sums;
}

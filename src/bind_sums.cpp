// Bindings for weighted sums over runs and rows, and for their neighbours.
#include <algorithm>
#include <cmath>

#include "bind.h"
#include "donors.h"
#include "sums.h"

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
  const auto outside = [count](int own) { return own < 1 || own > count; };
  if (cell.size() != x.nrow() ||
      std::any_of(cell.begin(), cell.end(), outside)) {
    Rcpp::stop("Each row needs one of the cells.");
  }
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

// `x` has a column per run, in the order that makes them neighbours.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix cpp_neighbour_products(const Rcpp::NumericMatrix& x,
                                           int lags) {
  if (lags < 1 || lags >= x.ncol()) Rcpp::stop("Too few runs for these lags.");
  Rcpp::NumericMatrix products(x.ncol() - lags, lags);
  ws::neighbour_products(ws::read_reals(x), lags, ws::reals(products));
  return products;
}

// A column of `size` donors for each `wanted` row of `positions`.
// [[Rcpp::export(rng = false)]]
Rcpp::IntegerMatrix cpp_find_donors(const Rcpp::NumericMatrix& positions,
                                    const Rcpp::NumericVector& lead,
                                    const Rcpp::IntegerVector& sides,
                                    const Rcpp::IntegerVector& wanted, int size,
                                    const Rcpp::List& engine) {
  const auto finite = [](double x) { return std::isfinite(x); };
  if (size < 2 || size % 2 != 0 || size / 2 >= lead.size() / 2 ||
      wanted.size() == 0 || sides.size() != lead.size() ||
      !std::all_of(positions.begin(), positions.end(), finite) ||
      !std::all_of(lead.begin(), lead.end(), finite)) {
    Rcpp::stop("These rows have too few donors.");
  }
  const ws::Buffer<int> shuffled = ws::from_one_based(sides);
  const ws::Buffer<int> rows = ws::from_one_based(wanted);
  Rcpp::IntegerMatrix donors(size, static_cast<int>(wanted.size()));
  ws::find_donors({ws::read_reals(positions),
                   static_cast<size_t>(positions.nrow()),
                   ws::read_reals(lead),
                   {shuffled.data(), shuffled.size()},
                   {rows.data(), rows.size()}},
                  ws::as_workers(engine),
                  {donors.begin(), static_cast<size_t>(donors.size())});
  return donors;
}

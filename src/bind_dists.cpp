// Bindings for distributions: building, summaries, distances and features.
#include <numeric>

#include "armadillo.h"
#include "bind.h"
#include "dists_build.h"
#include "dists_keys.h"
#include "dists_replicates.h"
#include "frechet_feature.h"
#include "frechet_mean.h"
#include "magnitude.h"
#include "shuffle.h"

namespace {

using Rcpp::List;
using Rcpp::Named;
using Rcpp::NumericVector;

std::vector<int> everyone(size_t count) {
  std::vector<int> all(count);
  std::iota(all.begin(), all.end(), 0);
  return all;
}

ws::Contrast as_contrast(const Rcpp::Function& contrast) {
  return [contrast](const arma::vec& x, const arma::vec& y) {
    return Rcpp::as<arma::vec>(contrast(NumericVector(x.begin(), x.end()),
                                        NumericVector(y.begin(), y.end())));
  };
}

List feature_of(const List& x, const ws::Summary& summary) {
  const ws::Dists dists = ws::as_dists(x);
  const ws::CommonGrid grid(dists);
  const arma::rowvec values = ws::feature(dists, grid.ends(), summary);
  return List::create(
      Named("values") = NumericVector(values.begin(), values.end()),
      Named("ends") = grid.ends());
}

// measure(a, b) for each pair, recycling a side of length 1. Missing gives NA.
template <class Measure>
void measure_pairs(const ws::Dists& x, const ws::Dists& y, size_t from,
                   size_t to, ws::Span<double> out, Measure measure) {
  for (size_t i = from; i < to; ++i) {
    const ws::Dist a = x[i % x.size()];
    const ws::Dist b = y[i % y.size()];
    if (a.size() > 0 && b.size() > 0) out[i] = measure(a, b);
  }
}

}  // namespace

// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_lay_rising_rows(SEXP x, const Rcpp::List& engine) {
  NumericVector values = ws::new_reals(Rf_xlength(x));
  const std::vector<double> falls =
      ws::lay_rising_rows(ws::read_reals(x), Rf_nrows(x),
                          ws::as_workers(engine), ws::reals(values));
  return List::create(Named("values") = values, Named("falls") = falls);
}

// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector cpp_lay_sorted_rows(SEXP x, const Rcpp::List& engine) {
  NumericVector values = ws::new_reals(Rf_xlength(x));
  ws::lay_sorted_rows(ws::read_reals(x), Rf_nrows(x), ws::as_simd(engine),
                      ws::as_workers(engine), ws::reals(values));
  return values;
}

// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_sort_runs(SEXP values, SEXP sizes, SEXP weights,
                         const Rcpp::List& engine) {
  NumericVector sorted = ws::new_reals(Rf_xlength(values));
  NumericVector ends = ws::new_reals(Rf_xlength(weights));
  ws::sort_runs({ws::read_reals(values), ws::read_integers(sizes), nullptr},
                ws::read_reals(weights), ws::as_workers(engine),
                ws::reals(sorted), ws::reals(ends));
  return List::create(Named("values") = sorted, Named("ends") = ends);
}

// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector cpp_invert_cdfs(const Rcpp::List& cdfs, SEXP grid,
                                    int count, const Rcpp::List& engine) {
  const ws::Dists dists = ws::as_dists(cdfs);
  NumericVector out = ws::new_reals(dists.size() * count);
  ws::invert_cdfs(dists, ws::read_reals(grid), count, ws::as_workers(engine),
                  ws::reals(out));
  return out;
}

// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector cpp_quantiles(const Rcpp::List& x, SEXP probs) {
  const ws::Dists dists = ws::as_dists(x);
  const ws::Span<const double> levels = ws::read_reals(probs);
  NumericVector result = ws::new_reals(dists.size() * levels.size());
  result.fill(NA_REAL);
  ws::quantile_means(dists, levels, 1, ws::reals(result));
  return result;
}

// [[Rcpp::export(rng = false)]]
double cpp_magnitude(SEXP x) { return ws::magnitude(ws::read_reals(x)); }

// The least value of all the runs, then the greatest. Values are sorted within
// a run, so only its ends are read.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector cpp_range(const Rcpp::List& x) {
  const double* values = ws::read_reals(x["values"]).data();
  double least = HUGE_VAL;
  double greatest = -HUGE_VAL;
  for (const int size : ws::read_integers(x["sizes"])) {
    if (size == 0) continue;
    least = std::min(least, values[0]);
    values += size;
    greatest = std::max(greatest, values[-1]);
  }
  return {least, greatest};
}

// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector cpp_order_keys(const Rcpp::List& x,
                                   const Rcpp::List& engine) {
  const ws::Dists dists = ws::as_dists(x);
  NumericVector keys = ws::new_reals(dists.size());
  ws::order_keys(dists, ws::as_workers(engine), ws::reals(keys));
  return keys;
}

// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector cpp_replicate_noise(const Rcpp::List& x, SEXP seeds,
                                        const Rcpp::List& engine) {
  const ws::Dists dists = ws::as_dists(x);
  NumericVector noise = ws::new_reals(dists.size());
  ws::replicate_noise(dists, ws::read_integers(seeds), ws::as_workers(engine),
                      ws::reals(noise));
  return noise;
}

// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector cpp_thin_replicates(const Rcpp::List& x, SEXP seeds,
                                        int count) {
  const ws::Dists dists = ws::as_dists(x);
  NumericVector out = ws::new_reals(dists.size() * count);
  ws::thin_replicates(dists, ws::read_integers(seeds), count, ws::reals(out));
  return out;
}

// [[Rcpp::export(rng = false)]]
std::vector<int> cpp_permutation(int size, int seed) {
  std::vector<int> order = everyone(size);
  for (int& i : order) ++i;
  ws::Shuffler(seed).shuffle(ws::Span<int>(order));
  return order;
}

// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector cpp_distances(const Rcpp::List& x, const Rcpp::List& y,
                                  int count, double q,
                                  const Rcpp::List& engine) {
  const ws::Dists a = ws::as_dists(x);
  const ws::Dists b = ws::as_dists(y);
  NumericVector result(count, NA_REAL);
  const ws::Span<double> out = ws::reals(result);
  const auto measure = [q](const ws::Dist& one, const ws::Dist& other) {
    return ws::distance(one, other, q);
  };
  ws::as_workers(engine).run_ranges(
      count, std::min(a.per_task(), b.per_task()),
      [&](size_t from, size_t to, int /*worker*/) {
        measure_pairs(a, b, from, to, out, measure);
      });
  return result;
}

// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector cpp_all_distances(const Rcpp::List& x, double q,
                                      const Rcpp::List& engine) {
  const ws::Dists dists = ws::as_dists(x);
  NumericVector out = ws::new_reals(dists.size() * (dists.size() - 1) / 2);
  ws::all_distances(
      ws::WassersteinMetric(dists, q, ws::WassersteinMetric::Rounding::kOfGaps,
                            ws::as_simd(engine)),
      ws::as_workers(engine), ws::reals(out));
  return out;
}

// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector cpp_costs(const Rcpp::List& x, const Rcpp::List& y,
                              int count, const Rcpp::Function& contrast) {
  NumericVector out(count, NA_REAL);
  const ws::Contrast c = as_contrast(contrast);
  measure_pairs(
      ws::as_dists(x), ws::as_dists(y), 0, count, ws::reals(out),
      [&](const ws::Dist& a, const ws::Dist& b) { return ws::cost(a, b, c); });
  return out;
}

// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_frechet_mean(const Rcpp::List& x, SEXP weights) {
  const ws::Dists dists = ws::as_dists(x);
  const ws::CommonGrid grid(dists);
  const std::vector<int> all = everyone(dists.size());
  return List::create(Named("values") = grid.mean(all, ws::read_reals(weights)),
                      Named("ends") = grid.ends());
}

// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector cpp_frechet_spread(const Rcpp::List& x) {
  const ws::Dists dists = ws::as_dists(x);
  const std::vector<int> all = everyone(dists.size());
  NumericVector out = ws::new_reals(dists.size());
  ws::CommonGrid(dists).spread(all, ws::reals(out));
  return out;
}

// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_frechet_quantile(const Rcpp::List& x, double alpha) {
  return feature_of(x, [alpha](const arma::mat& table) {
    return ws::column_quantiles(table, alpha);
  });
}

// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_frechet_feature(const Rcpp::List& x,
                               const Rcpp::Function& contrast) {
  const ws::Contrast c = as_contrast(contrast);
  return feature_of(x, [&c](const arma::mat& table) {
    return ws::column_minimisers(table, c);
  });
}

// batch_ratio() of up to the first `most` draws of each run.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector cpp_batch_ratios(const Rcpp::List& runs, int most,
                                     int batches) {
  Rcpp::NumericVector ratios(runs.size());
  for (R_xlen_t i = 0; i < runs.size(); ++i) {
    const ws::Span<const double> draws = ws::read_reals(runs[i]);
    const size_t size = std::min(draws.size(), static_cast<size_t>(most));
    ratios[i] = ws::batch_ratio(draws.part(0, size), batches);
  }
  return ratios;
}

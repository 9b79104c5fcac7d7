// Bindings for the pinball losses of guesses at several quantiles. In each,
// `guesses` has a row for each of the `levels` and a column for each cell, and
// every one of the `values` has a `cell`, numbered from 1.
#include <algorithm>

#include "bind.h"
#include "pinball.h"

namespace {

ws::Span<const int> read_places(const Rcpp::IntegerVector& places,
                                R_xlen_t size, int count) {
  const auto outside = [count](int own) { return own < 1 || own > count; };
  if (places.size() != size ||
      std::any_of(places.begin(), places.end(), outside)) {
    Rcpp::stop("Each value needs one of the cells or groups.");
  }
  return ws::read_integers(places);
}

ws::QuantileRule read_rule(const Rcpp::NumericVector& levels,
                           const Rcpp::NumericMatrix& guesses) {
  if (levels.size() != guesses.nrow()) Rcpp::stop("Each level needs a guess.");
  return {ws::read_reals(levels), ws::read_reals(guesses)};
}

}  // namespace

// The weighted losses at each level, with a column for each of `count` groups.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix cpp_sum_pinball(const Rcpp::NumericVector& levels,
                                    const Rcpp::NumericMatrix& guesses,
                                    const Rcpp::NumericVector& values,
                                    const Rcpp::IntegerVector& cell,
                                    const Rcpp::NumericVector& weight,
                                    const Rcpp::IntegerVector& group,
                                    int count) {
  if (weight.size() != values.size()) Rcpp::stop("Each value needs a weight.");
  Rcpp::NumericMatrix sums(guesses.nrow(), count);
  ws::sum_pinball(
      read_rule(levels, guesses),
      {ws::read_reals(values), read_places(cell, values.size(), guesses.ncol()),
       read_places(group, values.size(), count), ws::read_reals(weight)},
      ws::reals(sums));
  return sums;
}

// Each value's losses, summed over the levels with these `factors`.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector cpp_weigh_pinball(const Rcpp::NumericVector& levels,
                                      const Rcpp::NumericMatrix& guesses,
                                      const Rcpp::NumericVector& values,
                                      const Rcpp::IntegerVector& cell,
                                      const Rcpp::NumericVector& factors) {
  if (factors.size() != levels.size()) Rcpp::stop("Each level needs a factor.");
  Rcpp::NumericVector losses(values.size());
  ws::GuessedValues guessed{};
  guessed.value = ws::read_reals(values);
  guessed.cell = read_places(cell, values.size(), guesses.ncol());
  ws::weigh_pinball(read_rule(levels, guesses), guessed,
                    ws::read_reals(factors), ws::reals(losses));
  return losses;
}

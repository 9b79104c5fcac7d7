// The bracket of each term of a variance: its measured part, and what the runs
// tell of its remainder. R/emulator-bracket.R states the decomposition. One
// output and every pixel of a map go through this same code.
#ifndef WASSERSENS_BRACKET_H
#define WASSERSENS_BRACKET_H

#include <functional>
#include <vector>

#include "armadillo.h"
#include "sums.h"

namespace ws {

// Some runs in an order, with the factor on each one's error that allows for
// their weights. `by_gap` is as for missed_ripple().
// NOLINTNEXTLINE(bugprone-exception-escape): moving a matrix may allocate
struct Neighbours {
  arma::uvec runs;
  arma::vec factors;
  arma::uvec by_gap;
};

// The inner product of each run's `errors`, which have a row per run, with
// those of the next runs in an `order`. There is a column for each lag.
arma::mat neighbour_products(const arma::mat& errors, const Neighbours& order,
                             size_t lags);

// The least variance of a fast ripple that the emulator has missed, or 0. Such
// `products` show one if their mean changes with the distance between the two
// runs. `by_gap` lists them from the nearest pair to the farthest.
double missed_ripple(const arma::mat& products, const arma::uvec& by_gap);

// What the brackets of all outputs share.
// NOLINTNEXTLINE(bugprone-exception-escape): moving a matrix may allocate
struct BracketPlan {
  arma::vec weight;  // by run, with a mean of 1
  std::vector<int> cluster;
  std::vector<bool> total;  // by term
  std::vector<int> input;   // by term; the same for the two of one input
  // By term, the runs in the order of its input. Only a first-order index has
  // any. The `shuffled` runs are the same, in an order that means nothing.
  std::vector<Neighbours> sorted;
  Neighbours shuffled;
  size_t lags;
  size_t fits;  // how many fits each leave out some of the runs
};

// The sums of one output. Those by term end with one for the variance, and
// those by run have a column for each.
// NOLINTNEXTLINE(bugprone-exception-escape): moving a matrix may allocate
struct TermSums {
  arma::vec own;       // by term, the emulator's mean over the cheap rows
  arma::mat by_run;    // by term and run, what the run adds to that
  arma::rowvec error;  // by run, its squared error beyond replicate noise
  // By term, a quadratic index has `own` for the difference of two fits. Any
  // other has the emulator's own index, without a last entry.
  arma::vec likely;
  bool quadratic = true;
  // For nested indicators, by run and term, the least that it adds to a total.
  arma::mat moved = {};
  // The held-out errors, with a row per run, unless they hide main effects.
  arma::mat errors = {};
  // neighbour_products() as the index sees them, unless it is quadratic.
  std::function<arma::mat(const Neighbours&, size_t)> products = {};
};

// By term, as shares of the `variance`, which is NaN unless it is positive.
// NOLINTNEXTLINE(bugprone-exception-escape): moving a matrix may allocate
struct Bracket {
  double variance;
  arma::vec measured;  // the term without its remainder
  arma::vec low;       // the bounds on that remainder, and an estimate
  arma::vec high;
  arma::vec guess;
  arma::vec first_guess;  // before neighbours were looked at
  // The runs' sampling error, at whichever bound it is the larger.
  arma::vec runs_variance;
  arma::vec runs_df;
};

Bracket bracket_terms(const BracketPlan& plan, const TermSums& sums);

}  // namespace ws

#endif

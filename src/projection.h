// The emulator's Sobol indices of many columns, each on its own. A column is
// regressed on the emulator's scores, so the emulator is run once for them all.
// R/estimate-projected.R prepares the sums, and says what they are.
#ifndef WASSERSENS_PROJECTION_H
#define WASSERSENS_PROJECTION_H

#include <vector>

#include "armadillo.h"
#include "emulator_panels.h"

namespace ws {

// What the fit that has not seen a fold gives. Each matrix but the first has a
// column per score. Those "by term" are stacked, with the variance last.
struct ProjectedFold {
  arma::mat regression;  // from a column's runs to its weight on each score
  arma::mat held_out;    // a row per run of the fold
  arma::mat contrasts;   // by term, the same
  arma::mat own;         // by term, a square matrix
};

// What is read off rows, of the law of the inputs.
enum class Laws : int { kNothing = 0, kMargins = 1, kDependence = 2 };

// Runs in the order of one input, and the factor on each one's error that
// allows for their weights.
struct Neighbours {
  arma::uvec runs;
  arma::rowvec factors;
};

// The runs are those of the first fold, then those of the next.
struct Projection {
  std::vector<ProjectedFold> folds;
  arma::mat error;   // as `own`, for the difference between two fits
  arma::vec weight;  // by run, with a mean of 1
  std::vector<int> cluster;
  // By term. Only a closed index of one input has any.
  std::vector<Neighbours> neighbours;
  Laws laws;
};

// A row per column of the values, and but for the last two a column per term.
// All are in shares of that column's variance.
struct ProjectedTerms {
  arma::mat measured;       // each term without its remainder
  arma::mat error_share;    // its share of the difference between two fits
  arma::mat main_effect;    // the mean product of neighbours' errors
  arma::mat runs_variance;  // the variances of its bracket's ends
  arma::mat runs_df;
  arma::mat cheap_variance;
  arma::mat laws_variance;
  arma::vec missed;      // the variance of the emulator's error
  arma::vec difference;  // that of the difference between two fits
};

// `values` has a row per run.
ProjectedTerms project_columns(const Projection& projection,
                               const arma::mat& values, const Algebra& algebra);

}  // namespace ws

#endif

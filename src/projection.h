// The sums of bracket.h for many columns, each on its own. A column is
// regressed on the emulator's scores, so the emulator is run once for them all.
// R/estimate-projected.R prepares the matrices.
#ifndef WASSERSENS_PROJECTION_H
#define WASSERSENS_PROJECTION_H

#include <vector>

#include "bracket.h"
#include "emulator_panels.h"

namespace ws {

// What the fit that has not seen a fold gives. "By term" ends with the
// variance.
// NOLINTNEXTLINE(bugprone-exception-escape): moving a matrix may allocate
struct ProjectedFold {
  arma::mat regression;  // from a column's runs to its weight on each score
  arma::mat held_out;    // a row per run of the fold, and a column per score
  arma::mat contrasts;   // the same, by term within each run
  arma::mat own;         // by term, and a column for each two scores
};

// What is read off rows, of the law of the inputs.
enum class ReadLaw : int { kNothing = 0, kMargins = 1, kDependence = 2 };

// The runs are those of the first fold, then those of the next.
// NOLINTNEXTLINE(bugprone-exception-escape): moving a matrix may allocate
struct ProjectedEmulator {
  std::vector<ProjectedFold> folds;
  arma::mat difference;  // as `own`, for the difference of two fits
  ReadLaw law;
};

// The two matrices have the influence values of each term of the first column,
// then of the next, in their columns.
// NOLINTNEXTLINE(bugprone-exception-escape): moving a matrix may allocate
struct ProjectedBrackets {
  std::vector<Bracket> brackets;
  arma::mat by_batch;  // a row per fold
  arma::mat at_runs;   // a row per run, or none if the law is known
};

// `values` has a row per run.
ProjectedBrackets project_columns(const ProjectedEmulator& emulator,
                                  const BracketPlan& plan,
                                  const arma::mat& values,
                                  const Algebra& algebra);

}  // namespace ws

#endif

// The pinball losses of guesses at several quantiles. The loss of guessing q
// for y at the level p is p (y - q) + max(q - y, 0).
#ifndef WASSERSENS_PINBALL_H
#define WASSERSENS_PINBALL_H

#include "span.h"

namespace ws {

// `guesses` has the quantiles at `levels` for one cell, then for the next.
struct QuantileRule {
  Span<const double> levels;
  Span<const double> guesses;
};

// Values, with the cell and the group of each. Both count from 1.
struct GuessedValues {
  Span<const double> value;
  Span<const int> cell;
  Span<const int> group;
  Span<const double> weight;
};

// Adds the weighted losses of the `values` at each level to `sums`, which has
// the levels of one group, then those of the next.
void sum_pinball(const QuantileRule& rule, const GuessedValues& values,
                 Span<double> sums);

// For each of the `values`, the sum of its losses times the `factors` of their
// levels. Groups and weights are not read.
void weigh_pinball(const QuantileRule& rule, const GuessedValues& values,
                   Span<const double> factors, Span<double> losses);

}  // namespace ws

#endif

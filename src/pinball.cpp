// The pinball losses of guesses at several quantiles.
#include "pinball.h"

#include <cmath>

namespace ws {
namespace {

double pinball(double gap, double level) {
  return (level - 0.5) * gap + 0.5 * std::fabs(gap);
}

}  // namespace

void sum_pinball(const QuantileRule& rule, const GuessedValues& values,
                 Span<double> sums) {
  const size_t count = rule.levels.size();
  for (size_t i = 0; i < values.value.size(); ++i) {
    const double* guess = &rule.guesses[(values.cell[i] - 1) * count];
    double* sum = &sums[(values.group[i] - 1) * count];
    for (size_t k = 0; k < count; ++k) {
      sum[k] += values.weight[i] *
                pinball(values.value[i] - guess[k], rule.levels[k]);
    }
  }
}

void weigh_pinball(const QuantileRule& rule, const GuessedValues& values,
                   Span<const double> factors, Span<double> losses) {
  const size_t count = rule.levels.size();
  for (size_t i = 0; i < values.value.size(); ++i) {
    const double* guess = &rule.guesses[(values.cell[i] - 1) * count];
    double loss = 0;
    for (size_t k = 0; k < count; ++k) {
      loss += factors[k] * pinball(values.value[i] - guess[k], rule.levels[k]);
    }
    losses[i] = loss;
  }
}

}  // namespace ws

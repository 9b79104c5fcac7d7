// Moments that survive offsets and extreme units.
#include "column_moments.h"

#include <algorithm>
#include <cmath>

namespace ws {

// Gaps are divided by the largest, so that no square overflows or vanishes.
MeanAndSd mean_and_sd(Span<const double> values) {
  const auto size = static_cast<double>(values.size());
  double sum = 0;
  double largest = 0;
  for (const double value : values) {
    sum += value - values[0];
    largest = std::max(largest, std::abs(value - values[0]));
  }
  const double mean = values[0] + sum / size;
  if (largest == 0) return {mean, 0};
  double squares = 0;
  for (const double value : values) {
    const double gap = (value - mean) / largest;
    squares += gap * gap;
  }
  return {mean, largest * std::sqrt(squares / size)};
}

}  // namespace ws

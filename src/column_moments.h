// The mean and the standard deviation of a column of numbers.
#ifndef WASSERSENS_COLUMN_MOMENTS_H
#define WASSERSENS_COLUMN_MOMENTS_H

#include "span.h"

namespace ws {

struct MeanAndSd {
  double mean;
  double sd;  // with the number of values as divisor
};

MeanAndSd mean_and_sd(Span<const double> values);

}  // namespace ws

#endif

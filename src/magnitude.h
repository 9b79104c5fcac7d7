// The size of some numbers, which sets the scale of their rounding.
#ifndef WASSERSENS_MAGNITUDE_H
#define WASSERSENS_MAGNITUDE_H

#include "span.h"

namespace ws {

// The largest absolute value, or infinity if a value is not finite.
double magnitude(Span<const double> values);

}  // namespace ws

#endif

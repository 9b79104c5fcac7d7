// The largest absolute value, in one pass that also finds NaN.
#include "magnitude.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <cstring>

namespace ws {

double magnitude(Span<const double> values) {
  // Without their signs, doubles order as integers do, with NaN above infinity.
  std::array<std::int64_t, 4> largest{};
  const auto note = [&](size_t lane, size_t i) {
    std::int64_t bits = 0;
    std::memcpy(&bits, &values[i], sizeof bits);
    largest[lane] = std::max(largest[lane], bits & INT64_MAX);
  };
  size_t i = 0;
  for (; i + largest.size() <= values.size(); i += largest.size()) {
#pragma GCC unroll 4
    for (size_t lane = 0; lane < largest.size(); ++lane) note(lane, i + lane);
  }
  for (; i < values.size(); ++i) note(0, i);
  double result = 0;
  std::memcpy(&result, &*std::max_element(largest.begin(), largest.end()),
              sizeof result);
  return std::isnan(result) ? HUGE_VAL : result;
}

}  // namespace ws

// Nearest neighbours in several sets of coordinates, by one k-d tree.
//
// Each set leaves out a few of the coordinates. Its squared distance is then
// the full one less a few terms, so one visit to a point serves every set.
#ifndef WASSERSENS_NEAREST_H
#define WASSERSENS_NEAREST_H

#include <vector>

#include "workers.h"

namespace ws {

struct NearestSet {
  std::vector<int> omitted;  // not all of the coordinates
  // Receives each point's nearest, itself included, nearest first: a row per
  // point, stored by columns. A row is -1 if a tie, up to rounding, leaves it
  // open which they are or their order.
  Span<int> nearest;
};

// `points` has a row for each of `count` points, and is stored by columns.
// Every set asks for the same number of neighbours, at most `count`.
void find_nearest(Span<const double> points, size_t count,
                  const std::vector<NearestSet>& sets, const Workers& workers);

}  // namespace ws

#endif

// Pairings of a single sample: runs whose inputs are equal or close.
//
// Every run is a partner about as often as any other. Each then weighs the
// same among the pairs as in the variance, so their noises cancel.
// Both functions write the pairing's runs into `runs`, which it then views.
#ifndef WASSERSENS_PAIRING_RANK_H
#define WASSERSENS_PAIRING_RANK_H

#include "pairing.h"
#include "sorter.h"

namespace ws {

// For one input. Runs that share a value form a clique; the others form chains
// in the order of the input. With no ties and a reach of 1 this is the paper's
// cyclic pairing. `keys` orders the outputs, one per run.
Pairing pair_by_rank(Span<const double> input, int reach,
                     Span<const double> keys, Sorter& sorter, Span<int> runs);

// For several inputs. Runs with the same `cell` form a clique. Each cell with
// a single run has at least one link, from[e] to to[e], to another such cell.
Pairing pair_by_links(Span<const int> cell, Span<const int> from,
                      Span<const int> to, Span<const double> keys,
                      Span<int> runs);

}  // namespace ws

#endif

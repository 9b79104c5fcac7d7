// The vector kernel of a small network: its values and their slopes.
#ifndef WASSERSENS_EMULATOR_LAYERS_H
#define WASSERSENS_EMULATOR_LAYERS_H

#include "emulator_kernel.h"

namespace ws {

// Two layers of tanh units. The second reads the first, and the output is
// linear in both.
constexpr size_t kFirstUnits = 8;
constexpr size_t kSecondUnits = 5;

// Where each group of weights starts, after the first layer's biases. The
// second layer has a weight for each of its units from each first unit, and
// then from a constant. The output reads the second layer, the first, and a
// constant. Each input then has a weight for each first unit.
constexpr size_t kSecondWeights = kFirstUnits;
constexpr size_t kOutputWeights =
    kSecondWeights + (kFirstUnits + 1) * kSecondUnits;
constexpr size_t kInputWeights =
    kOutputWeights + kSecondUnits + kFirstUnits + 1;

constexpr size_t weights_for(size_t inputs) {
  return kInputWeights + inputs * kFirstUnits;
}

struct LayersJob {
  const double* weights;
  size_t inputs;
  const double* points;      // a panel with a column per input
  double* values;            // one for each of its rows
  double* slopes = nullptr;  // a panel with a column per weight, or none
};

void run_layers(Simd simd, const LayersJob& job);

}  // namespace ws

#endif

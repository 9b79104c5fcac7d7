// A network's forward and backward passes, with a row in each vector lane.
#include "emulator_layers.h"

#include "kernel.h"

namespace ws {
namespace {

// Pade's approximant of tanh(x / 4), doubled twice. It is good to about 1e-8,
// and needs one division.
template <class Reals>
WS_INLINE void squash(Reals& x) {
  const Reals limit = Reals{} + 3;
  x *= 0.25;
  x = x < limit ? x : limit;
  x = x > -limit ? x : -limit;
  const Reals square = x * x;
  const Reals above = x * (945 + square * (105 + square));
  const Reals below = 945 + square * (420 + square * 15);
  const Reals odd = 2 * above * below;
  const Reals even = above * above + below * below;
  x = 2 * odd * even / (odd * odd + even * even);
}

template <size_t Bytes>
struct Pass {
  using Reals = Vector<double, Bytes>;

  WS_INLINE void forward(const LayersJob& job, size_t row) {
#pragma GCC unroll 8
    for (size_t a = 0; a < kFirstUnits; ++a)
      first[a] = Reals{} + job.weights[a];
    for (size_t j = 0; j < job.inputs; ++j) {
      const double* from = job.weights + weights_for(j);
      Reals x;
      load(x, job.points + j * kTile + row);
#pragma GCC unroll 8
      for (size_t a = 0; a < kFirstUnits; ++a) first[a] += x * from[a];
    }
    const double* between = job.weights + kSecondWeights;
    const double* last = job.weights + kOutputWeights;
    Reals value = Reals{} + last[kSecondUnits + kFirstUnits];
#pragma GCC unroll 8
    for (size_t a = 0; a < kFirstUnits; ++a) {
      squash(first[a]);
      value += first[a] * last[kSecondUnits + a];
    }
#pragma GCC unroll 8
    for (size_t b = 0; b < kSecondUnits; ++b) {
      second[b] = Reals{} + between[kFirstUnits * kSecondUnits + b];
#pragma GCC unroll 8
      for (size_t a = 0; a < kFirstUnits; ++a) {
        second[b] += first[a] * between[a * kSecondUnits + b];
      }
      squash(second[b]);
      value += second[b] * last[b];
    }
    store(value, job.values + row);
  }

  WS_INLINE void backward(const LayersJob& job, size_t row) const {
    const double* last = job.weights + kOutputWeights;
    double* slopes = job.slopes + row;
    Reals late[kSecondUnits];  // the slopes in the second layer's sums
    for (size_t b = 0; b < kSecondUnits; ++b) {
      late[b] = (1 - second[b] * second[b]) * last[b];
      store(late[b], slopes + (kOutputWeights - kSecondUnits + b) * kTile);
      store(second[b], slopes + (kOutputWeights + b) * kTile);
    }
    for (size_t a = 0; a < kFirstUnits; ++a) {
      Reals early = Reals{} + last[kSecondUnits + a];
      for (size_t b = 0; b < kSecondUnits; ++b) {
        const size_t k = kSecondWeights + a * kSecondUnits + b;
        early += late[b] * job.weights[k];
        store(late[b] * first[a], slopes + k * kTile);
      }
      early *= 1 - first[a] * first[a];
      store(early, slopes + a * kTile);
      store(first[a], slopes + (kOutputWeights + kSecondUnits + a) * kTile);
      for (size_t j = 0; j < job.inputs; ++j) {
        Reals x;
        load(x, job.points + j * kTile + row);
        store(early * x, slopes + (weights_for(j) + a) * kTile);
      }
    }
    store(Reals{} + 1, slopes + (kInputWeights - 1) * kTile);
  }

  Reals first[kFirstUnits];
  Reals second[kSecondUnits];
};

struct LayersKernel {
  template <size_t Bytes>
  static WS_INLINE void run(const LayersJob job) {
    for (size_t row = 0; row < kTile; row += Bytes / sizeof(double)) {
      Pass<Bytes> pass;
      pass.forward(job, row);
      if (job.slopes != nullptr) pass.backward(job, row);
    }
  }
};

}  // namespace

void run_layers(Simd simd, const LayersJob& job) {
  dispatch<LayersKernel>(simd, job);
}

}  // namespace ws

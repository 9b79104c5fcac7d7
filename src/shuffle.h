// A private, fixed generator (SplitMix64), so that estimates draw nothing from
// the user's random stream and are the same on every platform.
#ifndef WASSERSENS_SHUFFLE_H
#define WASSERSENS_SHUFFLE_H

#include <cstdint>
#include <utility>

#include "span.h"

namespace ws {

class Shuffler {
 public:
  explicit Shuffler(std::uint64_t seed) : state_(seed) { state_ = next(); }

  // A whole number in [0, bound), for bound < 2^32.
  size_t below(size_t bound) { return ((next() >> 32U) * bound) >> 32U; }

  template <class T>
  void shuffle(Span<T> items) {
    for (size_t i = items.size(); i > 1; --i) {
      std::swap(items[i - 1], items[below(i)]);
    }
  }

 private:
  std::uint64_t next() {
    std::uint64_t z = (state_ += 0x9e3779b97f4a7c15ULL);
    z = (z ^ (z >> 30U)) * 0xbf58476d1ce4e5b9ULL;
    z = (z ^ (z >> 27U)) * 0x94d049bb133111ebULL;
    return z ^ (z >> 31U);
  }

  std::uint64_t state_;
};

}  // namespace ws

#endif

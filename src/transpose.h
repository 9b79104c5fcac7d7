// Transposes a table of integers, four rows by four at a time.
#ifndef WASSERSENS_TRANSPOSE_H
#define WASSERSENS_TRANSPOSE_H

#include <algorithm>

#include "kernel.h"

namespace ws {

// The first halves of two vectors, in turns, and then their second halves.
WS_INLINE void interleave(Vector<int, 16>& a, Vector<int, 16>& b) {
#ifdef __clang__
  const auto low = __builtin_shufflevector(a, b, 0, 4, 1, 5);
  b = __builtin_shufflevector(a, b, 2, 6, 3, 7);
#else
  const auto low = __builtin_shuffle(a, b, Vector<int, 16>{0, 4, 1, 5});
  b = __builtin_shuffle(a, b, Vector<int, 16>{2, 6, 3, 7});
#endif
  a = low;
}

// to(k)[i] = from(i)[k], where from() and to() give the start of a row.
template <class From, class To>
void transpose(size_t rows, size_t columns, From from, To to) {
  constexpr size_t kIntsPerLine = 64 / sizeof(int);
  const size_t whole_rows = rows - rows % 4;
  const size_t whole_columns = columns - columns % 4;
  for (size_t first = 0; first < whole_columns; first += kIntsPerLine) {
    const size_t last = std::min(whole_columns, first + kIntsPerLine);
    for (size_t i = 0; i < whole_rows; i += 4) {
      const int* source[4] = {from(i), from(i + 1), from(i + 2), from(i + 3)};
      for (size_t k = first; k < last; k += 4) {
        Vector<int, 16> block[4];
#pragma GCC unroll 4
        for (size_t r = 0; r < 4; ++r) load(block[r], source[r] + k);
        interleave(block[0], block[2]);
        interleave(block[1], block[3]);
        interleave(block[0], block[1]);
        interleave(block[2], block[3]);
#pragma GCC unroll 4
        for (size_t r = 0; r < 4; ++r) store(block[r], to(k + r) + i);
      }
    }
  }
  for (size_t i = 0; i < rows; ++i) {
    for (size_t k = i < whole_rows ? whole_columns : 0; k < columns; ++k) {
      to(k)[i] = from(i)[k];
    }
  }
}

}  // namespace ws

#endif

// Delta for test functions that are given as columns: squared differences.
#include "compare.h"
#include "kernel_window.h"

namespace ws {
namespace {

// Differences from the first value come first, so an offset costs no digits.
template <class Visit>
void over_clique(const Segment& segment, Span<const double> values,
                 Visit visit) {
  const Span<const double> clique = values.part(segment.begin, segment.size());
  const double size = segment.size();
  const double first = clique[0];
  double mean = 0;
  for (const double value : clique) mean += value - first;
  mean /= size;
  const auto square = [=](double value) {
    const double gap = value - first - mean;
    return gap * gap;
  };
  double squares = 0;
  for (const double value : clique) squares += square(value);
  for (int p = segment.begin; p < segment.end; ++p) {
    visit(p, (size * square(values[p]) + squares) * (1 / (size - 1)));
  }
}

double tally_column(const Pairing& pairing, Span<const double> column,
                    Simd simd, const Tally& tally, Buffer<double>& scratch) {
  const size_t size = pairing.size();
  scratch.resize(size);
  const Span<double> values(scratch);
  pairing.gather(column.data(), values);
  const auto square = [](double gap) { return gap * gap; };
  double sum = 0;
  const auto add = [&](int p, double delta) {
    sum += delta;
    tally.per_run[p] += delta;
  };
  for (const Segment& segment : pairing.segments) {
    if (segment.is_large_clique()) {
      over_clique(segment, values, add);
    } else {
      over_segment(pairing, segment, values, Average::kSquaredGap, simd, add);
    }
    tally_single_pairs(
        pairing, segment, segment.begin, segment.end,
        [&](int p, int k) { return square(values[p] - values[k]); }, tally);
  }
  return sum / static_cast<double>(size);
}

}  // namespace

void compare_tests(const Comparison& comparison, const ReadColumn& read,
                   size_t runs, Simd simd, const Workers& workers,
                   Span<double> means) {
  const size_t columns = means.size() / comparison.pairings.size();
  const size_t together = std::min(columns, 1 + kValuesPerTask / runs);
  // Every pairing reads these at random, which is quicker in a Buffer.
  Buffer<double> chunk(together * runs);
  const auto column = [&](size_t k) {
    return Span<double>(&chunk[k % together * runs], runs);
  };
  auto scratch = scratch_for(workers.count(), runs);
  for (size_t from = 0; from < columns; from += together) {
    const size_t to = std::min(columns, from + together);
    for (size_t k = from; k < to; ++k) read(k, column(k));
    workers.run(comparison.pairings.size(), [&](size_t i, int worker) {
      for (size_t k = from; k < to; ++k) {
        const Span<double> values = column(k);
        means[i * columns + k] =
            tally_column(comparison.pairings[i], values, simd,
                         comparison.tallies[i], scratch[worker]);
      }
    });
  }
}

void compare_columns(const Comparison& comparison, Span<const double> values,
                     size_t runs, Simd simd, const Workers& workers,
                     Span<double> means) {
  const auto read = [values, runs](size_t k, Span<double> column) {
    std::copy_n(&values[k * runs], runs, column.data());
  };
  compare_tests(comparison, read, runs, simd, workers, means);
}

}  // namespace ws

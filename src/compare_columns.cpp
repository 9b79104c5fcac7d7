#include <numeric>

#include "compare.h"

namespace ws {
namespace {

// Differences from the first value come first, so an offset costs no digits.
void tally_crowd(Span<const double> values, Span<double> member) {
  const auto size = static_cast<double>(values.size());
  double mean = 0;
  for (const double value : values) mean += value - values[0];
  mean /= size;
  const auto square = [&](double value) {
    const double gap = value - values[0] - mean;
    return gap * gap;
  };
  double squares = 0;
  for (const double value : values) squares += square(value);
  for (size_t p = 0; p < values.size(); ++p) {
    member[p] += (size * square(values[p]) + squares) / (size - 1);
  }
}

struct Scratch {
  std::vector<double> values;
  std::vector<double> member;
};

double tally_column(const Pairing& pairing, Span<const double> column,
                    const Tally& tally, Scratch& scratch) {
  const size_t size = pairing.size();
  scratch.values.resize(size);
  scratch.member.assign(size, 0);
  const Span<double> values(scratch.values);
  const Tally own{scratch.member, tally.probe};
  for (size_t p = 0; p < size; ++p) values[p] = column[pairing.runs[p]];
  const auto delta = [values](int p, int k) {
    return (values[p] - values[k]) * (values[p] - values[k]);
  };
  for (const Segment& segment : pairing.segments) {
    tally_pairs(pairing, segment, segment.begin, segment.end, delta, own);
    if (segment.is_crowd()) {
      const Span<double> crowd = values.part(segment.begin, segment.size());
      tally_crowd(crowd, own.member.part(segment.begin, segment.size()));
    }
  }
  double sum = 0;
  for (size_t p = 0; p < size; ++p) {
    sum += own.member[p];
    tally.member[p] += own.member[p];
  }
  return sum / static_cast<double>(size);
}

}  // namespace

void compare_columns(const Comparison& comparison, Span<const double> values,
                     size_t runs, const Workers& workers, Span<double> means) {
  const size_t columns = values.size() / runs;
  const size_t per_task = 1 + 1000000 / runs;
  std::vector<Scratch> scratch(workers.count());
  for (size_t from = 0; from < columns; from += per_task) {
    workers.run(comparison.pairings.size(), [&](size_t i, int worker) {
      for (size_t k = from; k < std::min(columns, from + per_task); ++k) {
        means[i * columns + k] =
            tally_column(comparison.pairings[i], values.part(k * runs, runs),
                         comparison.tallies[i], scratch[worker]);
      }
    });
  }
}

}  // namespace ws

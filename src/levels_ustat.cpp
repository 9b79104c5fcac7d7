// U-statistics by counting. The thresholds are the rows of the first block, and
// each leaves out its own row and the centre's.
#include "kernel.h"
#include "levels.h"

namespace ws {
namespace {

struct Blocks {
  const int* first;
  const int* second;
  const int* thresholds;  // the level of each
  int rows;
  int centre;   // its row, or -1
  int* inside;  // for cliques, by level: the runs at or below it

  int kept() const { return rows - (centre >= 0 ? 2 : 1); }
};

// A matched pair is told apart by the thresholds between its levels, less those
// of its own row and of the centre's.
struct MatchedTerm {
  template <class Ints, class Reals>
  static WS_INLINE void add(const Blocks& blocks, int row, Reals& sums) {
    const int centre =
        blocks.centre >= 0 ? blocks.thresholds[blocks.centre] : -1;
    Ints a;
    Ints b;
    Ints own;
    load(a, blocks.first + row);
    load(b, blocks.second + row);
    load(own, blocks.thresholds + row);
    // A comparison is -1 where true.
    const Ints count = (a < b ? b - a : a - b) + ((own < a) ^ (own < b)) +
                       ((centre < a) ^ (centre < b));
    Reals term = {};
    convert(count, term);
    sums += term;
  }
};

// In a clique of `Count` blocks, a threshold with k of n runs inside it tells
// k (n - k) pairs apart.
template <int Count>
struct CliqueTerm {
  template <class Ints, class Reals>
  static WS_INLINE void add(const Blocks& blocks, int row, Reals& sums) {
    Ints inside = {};
#pragma GCC unroll 8
    for (size_t i = 0; i < sizeof(Ints) / sizeof(int); ++i) {
      inside[i] = blocks.inside[blocks.thresholds[row + i]];
    }
    Ints own;
    Ints level;
    load(own, blocks.thresholds + row);
    load(level, blocks.first + row);
    inside += level <= own;
    if constexpr (Count == 2) {
      load(level, blocks.second + row);
      inside += level <= own;
    }
    Reals k = {};
    convert(inside, k);
    sums += k * (static_cast<double>(Count * blocks.kept()) - k);
  }
};

// The sum of a term over all rows but the centre's.
template <class Term>
struct RowsKernel {
  template <size_t Lanes>
  static WS_INLINE double over(const Blocks& blocks, int from, int to) {
    Vector<double, Lanes * sizeof(double)> sums = {};
    for (; from + static_cast<int>(Lanes) <= to; from += Lanes) {
      Term::template add<Vector<int, Lanes * sizeof(int)>>(blocks, from, sums);
    }
    double sum = 0;
    if constexpr (Lanes > 1) sum = over<1>(blocks, from, to);
    for (size_t i = 0; i < Lanes; ++i) sum += sums[i];
    return sum;
  }

  template <size_t Bytes>
  static WS_INLINE double run(const Blocks blocks) {
    constexpr size_t kLanes = Bytes / sizeof(double);
    return over<kLanes>(blocks, 0, blocks.centre) +
           over<kLanes>(blocks, blocks.centre + 1, blocks.rows);
  }
};

// `blocks.inside` starts at zero.
template <int Count>
double clique_mean(Simd simd, const Blocks blocks) {
  int* inside = blocks.inside;
  const auto add_row = [=](int row, int sign) {
    inside[blocks.first[row]] += sign;
    if constexpr (Count == 2) inside[blocks.second[row]] += sign;
  };
#pragma GCC unroll 4
  for (int row = 0; row < blocks.rows; ++row) add_row(row, 1);
  if (blocks.centre >= 0) add_row(blocks.centre, -1);
  int running = 0;
#pragma GCC unroll 4
  for (int t = 0; t < blocks.rows; ++t) inside[t] = running += inside[t];

  const double size = Count * blocks.kept();
  return 2 * dispatch<RowsKernel<CliqueTerm<Count>>>(simd, blocks) /
         (size * (size - 1));
}

}  // namespace

double LevelMeter::mean_leaving_out(const Pairing& pairing,
                                    const Levels& levels, int centre) {
  const int rows = levels.thresholds.rows;
  Blocks blocks{&levels.of_run[pairing.runs[0]],
                &levels.of_run[pairing.runs[pairing.size() - rows]],
                levels.of_run.data(),
                rows,
                centre,
                nullptr};
  const Segment& segment = pairing.segments[0];
  const int thresholds = blocks.kept() + 1;
  if (segment.shape == Shape::kMatched) {
    return dispatch<RowsKernel<MatchedTerm>>(simd_, blocks) / blocks.kept() /
           thresholds;
  }
  blocks.inside = zero_counts(rows + 1);
  auto* mean = segment.size() == rows ? clique_mean<1> : clique_mean<2>;
  return mean(simd_, blocks) / thresholds;
}

}  // namespace ws

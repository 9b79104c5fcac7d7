// Nested indicators reduced to integers.
//
// Sort the thresholds, and let a run's level be the number of them that are too
// small to hold it. Two runs are told apart by exactly the thresholds between
// their levels, so delta is the difference of levels over the number of
// thresholds. One sort then serves every pairing.
#ifndef WASSERSENS_LEVELS_H
#define WASSERSENS_LEVELS_H

#include "compare.h"
#include "sorter.h"

namespace ws {

// A value is held by a threshold t if it is at most t plus this slack, so that
// values equal up to rounding count as equal.
struct Slack {
  double absolute;
  double relative;
};

struct Levels {
  void assign(const Sorter& sorter, const Thresholds& thresholds, Slack slack);

  Buffer<int> of_run;
  // The thresholds in increasing order, each counted from Thresholds::first.
  // The t-th holds the runs of level t or less.
  Buffer<int> thresholds;
  double all_gaps = 0;  // the sum over all pairs of runs of their levels' gap
};

// Measures pairings on one set of levels. Holds one thread's scratch space.
class LevelMeter {
 public:
  explicit LevelMeter(Simd simd) : simd_(simd) {}

  // The mean delta. `order` lists the runs by level, and `crowd_of_run` is
  // from crowds_by_run().
  double mean(const Pairing& pairing, const Levels& levels,
              Span<const int> order, Span<const int> crowd_of_run);

  // The mean delta of a U-statistic, for a pairing of whole blocks. Each
  // threshold leaves out its own row, and that of the centre unless it is -1.
  double mean_leaving_out(const Pairing& pairing, const Levels& levels,
                          int rows, int centre);

  // Adds `weight` times each run's delta to the tally, and times each
  // threshold's mean delta to `roles`.
  void tally(const Pairing& pairing, const Levels& levels, double weight,
             const Tally& tally, Span<double> roles);

 private:
  void gather(const Pairing& pairing, const Levels& levels);
  void count_levels(const Pairing& pairing, const Levels& levels);
  double sum_over_crowds(const Pairing& pairing, const Levels& levels,
                         Span<const int> order, Span<const int> crowd_of_run);
  // The part of a chain where every window is whole, for the vector kernel.
  Segment interior(const Pairing& pairing, const Segment& segment,
                   const Levels& levels) const;
  void tally_segment(const Pairing& pairing, const Segment& segment,
                     const Levels& levels, double weight, const Tally& tally);
  void tally_crowds(const Pairing& pairing, const Levels& levels, double weight,
                    const Tally& tally);

  Simd simd_;
  Buffer<int> level_;  // by position
  Buffer<int> gaps_;
  Buffer<int> signs_;
  Buffer<int> counts_;   // by level
  Buffer<double> flow_;  // by level: pairs that end there, less begin
};

// The segment of each run that is in a crowd, and the number of segments for
// any other. Empty where LevelMeter::mean() has no need of it.
std::vector<int> crowds_by_run(const Pairing& pairing, size_t runs);

}  // namespace ws

#endif

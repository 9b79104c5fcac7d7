// Nested indicators reduced to integers.
//
// Sort the thresholds, and let a run's level be the number of them that are too
// small to hold it. Two runs are told apart by exactly the thresholds between
// their levels, so delta is the gap between levels over the number of
// thresholds. One sort then serves every pairing.
#ifndef WASSERSENS_LEVELS_H
#define WASSERSENS_LEVELS_H

#include <cfloat>
#include <cstring>

#include "compare.h"

namespace ws {

// How far rounding may have moved an output, relative to its size. A change of
// units costs each of two values up to two roundings. Results depend on it.
constexpr double kRoundingOfValues = 4 * DBL_EPSILON;

// A value is held by a threshold t if it is at most t plus this slack, so that
// values equal up to rounding count as equal.
struct Slack {
  double absolute;
  double relative;
};

struct Levels {
  // `order` lists the runs by value. `sorted` has their values, and may be
  // empty if no two are within the slack.
  void assign(Span<const int> order, Span<const double> sorted,
              const Thresholds& range, Slack slack);

  Buffer<int> of_run;
  Thresholds thresholds{};
  // If every run is a threshold, the sum of the gaps over all pairs of runs.
  double all_gaps = 0;
};

// Measures pairings on one set of levels. Holds one thread's scratch space.
// A sum of gaps has, for each position, its mean gap to its partners.
class LevelMeter {
 public:
  explicit LevelMeter(Simd simd) : simd_(simd) {}

  // The sum of gaps within large cliques. `order` lists the runs by level, and
  // `clique_of_run` is from cliques_by_run().
  double clique_gaps(const Pairing& pairing, const Levels& levels,
                     Span<const int> order, Span<const int> clique_of_run);

  // The mean delta of a U-statistic, for a pairing of whole blocks. Each
  // threshold leaves out its own row, and that of the centre unless it is -1.
  double mean_leaving_out(const Pairing& pairing, const Levels& levels,
                          int centre);

  // Adds `weight` times each run's delta to the tally, and times each
  // threshold's mean delta to `per_anchor`. Returns the sum of gaps outside
  // large cliques.
  double tally(const Pairing& pairing, const Levels& levels, double weight,
               const Tally& tally, Span<double> per_anchor);

 private:
  int* zero_counts(size_t size) {
    counts_.resize(size);
    std::memset(counts_.data(), 0, size * sizeof(int));
    return counts_.data();
  }
  void gather(const Pairing& pairing, const Levels& levels);
  double one_clique_gaps(const Pairing& pairing, const Levels& levels);
  double tally_segment(const Pairing& pairing, const Segment& segment,
                       int highest, double weight, const Tally& tally);
  void tally_one_clique(const Pairing& pairing, double weight,
                        const Tally& tally);
  void tally_cliques(const Pairing& pairing, int highest, double weight,
                     const Tally& tally);

  Simd simd_;
  Buffer<int> level_;      // by position
  Buffer<int> clique_of_;  // by position
  Buffer<int> by_level_;   // the positions that are in large cliques
  Buffer<int> counts_;     // by level
  Buffer<double> flow_;  // by bin: pairs that end there, less those that begin
  int shift_ = 0;        // from a level to its bin
};

// The segment of each run that is in a large clique, and the number of segments
// for any other. Empty where LevelMeter::clique_gaps() has no need of it.
std::vector<int> cliques_by_run(const Pairing& pairing, size_t runs);

// A pairing's mean delta, from its sum of gaps.
inline double mean_delta(double gaps, const Pairing& pairing,
                         const Thresholds& thresholds) {
  return gaps / (static_cast<double>(pairing.size()) * thresholds.count);
}

}  // namespace ws

#endif

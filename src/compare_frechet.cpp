// Delta for the Fréchet index: the squared W2.
#include <numeric>

#include "compare.h"
#include "frechet_mean.h"

namespace ws {
namespace {

// Part of a segment; or, with from == to, a whole large clique about its mean.
struct Part {
  size_t pairing;
  Segment segment;
  int from;
  int to;
};

std::vector<Part> cut_into_parts(const Comparison& comparison, int step) {
  std::vector<Part> parts;
  for (size_t i = 0; i < comparison.pairings.size(); ++i) {
    for (const Segment& segment : comparison.pairings[i].segments) {
      if (segment.is_large_clique()) parts.push_back({i, segment, 0, 0});
    }
  }
  for (size_t i = 0; i < comparison.pairings.size(); ++i) {
    for (const Segment& segment : comparison.pairings[i].segments) {
      for (int from = segment.begin; from < segment.end; from += step) {
        parts.push_back({i, segment, from, std::min(segment.end, from + step)});
      }
    }
  }
  return parts;
}

void tally_clique(const CommonGrid& grid, Span<const int> runs,
                  Span<double> per_run) {
  grid.spread(runs, per_run);
  const auto size = static_cast<double>(runs.size());
  const double squares = std::accumulate(per_run.begin(), per_run.end(), 0.0);
  for (double& value : per_run) value = (size * value + squares) / (size - 1);
}

}  // namespace

void compare_frechet(const Comparison& comparison, const Dists& dists,
                     const Workers& workers) {
  const CommonGrid grid(dists);
  const std::vector<Part> parts =
      cut_into_parts(comparison, static_cast<int>(dists.per_task()));
  workers.run(parts.size(), [&](size_t task, int /*worker*/) {
    const auto& [i, segment, from, to] = parts[task];
    const Pairing& pairing = comparison.pairings[i];
    const Tally& tally = comparison.tallies[i];
    const Span<const int> runs(pairing.runs);
    if (from == to) {
      tally_clique(grid, runs.part(segment.begin, segment.size()),
                   tally.per_run.part(segment.begin, segment.size()));
      return;
    }
    const auto delta = [&](int p, int k) {
      return squared_distance(dists[runs[p]], dists[runs[k]]);
    };
    if (segment.shape != Shape::kMatched) {
      tally_pairs(pairing, segment, from, to, delta, tally);
      return;
    }
    const int half = segment.size() / 2;
    for (int p = from; p < std::min(to, segment.begin + half); ++p) {
      tally.per_run[p] = tally.per_run[p + half] = delta(p, p + half);
    }
  });
}

}  // namespace ws

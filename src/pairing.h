// A pairing says which runs are compared. Designs build pairings, indices
// measure them, and neither knows the other.
#ifndef WASSERSENS_PAIRING_H
#define WASSERSENS_PAIRING_H

#include <algorithm>
#include <vector>

#include "buffer.h"
#include "span.h"

namespace ws {

// How the positions of a segment are paired among themselves. R has the same
// numbers under the same names.
enum class Shape : int {
  kClique = 0,   // each with all the others
  kMatched = 1,  // the first half with the second, in order
  kChain = 2,    // each with up to `reach` on either side
  kRing = 3,     // each with the next and the previous, cyclically
  kLinked = 4    // each with its listed links
};

// Up to this size, a clique's pairs are few enough to visit one by one: at most
// three for a run, where a shortcut takes two or three passes.
constexpr int kSmallClique = 4;

struct Segment {
  int begin;
  int end;
  Shape shape;

  int size() const { return end - begin; }
  bool is_chain() const {
    return shape == Shape::kChain || shape == Shape::kRing;
  }
  // Too large to visit pair by pair: each index has a shortcut for these.
  bool is_large_clique() const {
    return shape == Shape::kClique && size() > kSmallClique;
  }
};

struct Pairing {
  Span<const int> runs;  // the run at each position
  std::vector<Segment> segments;
  int reach = 1;
  // A linked segment comes first, so its links are indexed by position.
  std::vector<int> link_starts;
  std::vector<int> link_to;
  std::vector<double> link_weights;

  size_t size() const { return runs.size(); }
  bool is_one_clique() const {
    return segments.size() == 1 && segments[0].is_large_clique();
  }

  // The segments that overlap the positions [from, to).
  Span<const Segment> segments_over(int from, int to) const {
    const Segment* end = segments.data() + segments.size();
    const Segment* first = std::partition_point(
        segments.data(), end, [=](const Segment& s) { return s.end <= from; });
    const Segment* last = std::partition_point(
        first, end, [=](const Segment& s) { return s.begin < to; });
    return {first, static_cast<size_t>(last - first)};
  }

  // visit(partner, weight) for each partner of position p. Weights sum to 1.
  template <class Visit>
  void for_each_partner(const Segment& segment, int p, Visit visit) const {
    if (segment.shape == Shape::kMatched) {
      const int half = segment.size() / 2;
      visit(p < segment.begin + half ? p + half : p - half, 1.0);
    } else if (segment.shape == Shape::kRing) {
      visit(p == segment.begin ? segment.end - 1 : p - 1, 0.5);
      visit(p + 1 == segment.end ? segment.begin : p + 1, 0.5);
    } else if (segment.shape == Shape::kLinked) {
      for (int e = link_starts[p]; e < link_starts[p + 1]; ++e) {
        visit(link_to[e], link_weights[e]);
      }
    } else {
      const int span = segment.shape == Shape::kChain ? reach : segment.size();
      const int first = std::max(segment.begin, p - span);
      const int last = std::min(segment.end - 1, p + span);
      const double weight = 1.0 / (last - first);
      for (int k = first; k < p; ++k) visit(k, weight);
      for (int k = p + 1; k <= last; ++k) visit(k, weight);
    }
  }

  // The weighted mean of value(partner) over the partners of position p.
  template <class Value>
  double over_partners(const Segment& segment, int p, Value value) const {
    double sum = 0;
    for_each_partner(segment, p,
                     [&](int k, double weight) { sum += weight * value(k); });
    return sum;
  }

  // `weight` times the value of the run at each position. The reads jump about,
  // so they are asked for ahead.
  template <class T>
  void gather(const T* by_run, Span<T> out, T weight = 1) const {
    for (size_t p = 0; p < out.size(); ++p) {
      if (p + kPrefetchAhead < out.size())
        __builtin_prefetch(by_run + runs[p + kPrefetchAhead]);
      out[p] = weight * by_run[runs[p]];
    }
  }

  // One typical partner of position p, or -1. The variance of a rank
  // estimator needs a sample of single pairs besides each run's average.
  int one_partner(const Segment& segment, int p) const {
    if (segment.shape == Shape::kLinked) {
      const int links = link_starts[p + 1] - link_starts[p];
      return link_to[link_starts[p] + p % links];
    }
    if (segment.shape == Shape::kChain) {
      const int k = p + (reach + 1) / 2;
      return k < segment.end ? k : -1;
    }
    return p + 1 == segment.end ? segment.begin : p + 1;
  }
};

// The positions [from, to) of one of several pairings, as a task for a thread.
struct Piece {
  size_t pairing;
  int from;
  int to;
};

inline std::vector<Piece> cut_into_pieces(const std::vector<Pairing>& pairings,
                                          int step) {
  std::vector<Piece> pieces;
  for (size_t i = 0; i < pairings.size(); ++i) {
    const auto size = static_cast<int>(pairings[i].size());
    for (int from = 0; from < size; from += step) {
      pieces.push_back({i, from, std::min(size, from + step)});
    }
  }
  return pieces;
}

// What an index finds for one pairing, by position. With delta(z, z') the mean
// over anchors of the squared difference of the test functions:
struct Tally {
  Span<double> per_run;   // delta, averaged over the run's partners
  Span<double> per_pair;  // delta to one_partner(); empty if not wanted
};

// Adds delta(p, k) to `per_pair`, for the positions [from, to) of a segment.
template <class Delta>
void tally_single_pairs(const Pairing& pairing, const Segment& segment,
                        int from, int to, Delta delta, const Tally& tally) {
  for (int p = from; p < to && !tally.per_pair.empty(); ++p) {
    const int k = pairing.one_partner(segment, p);
    if (k >= 0) tally.per_pair[p] += delta(p, k);
  }
}

// The same for the whole tally. Large cliques get only `per_pair`.
template <class Delta>
void tally_pairs(const Pairing& pairing, const Segment& segment, int from,
                 int to, Delta delta, const Tally& tally) {
  for (int p = from; p < to && !segment.is_large_clique(); ++p) {
    tally.per_run[p] +=
        pairing.over_partners(segment, p, [&](int k) { return delta(p, k); });
  }
  tally_single_pairs(pairing, segment, from, to, delta, tally);
}

}  // namespace ws

#endif

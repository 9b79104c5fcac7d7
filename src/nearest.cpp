// Builds a k-d tree, and searches it for all the sets of coordinates at once.
#include "nearest.h"

#include <algorithm>
#include <cfloat>
#include <cmath>
#include <numeric>
#include <utility>

#include "kernel.h"

namespace ws {
namespace {

// A leaf's sums fill half the registers.
constexpr size_t kLeaf = 16;
// Some milliseconds in ten dimensions, so that an interrupt is soon heard.
constexpr size_t kQueriesPerTask = 128;
// The coordinates of the points that fill up the last leaf.
constexpr double kFarAway = 1e100;

// A node is a range of leaves, which it splits at the middle. The split is
// stored under the number of the first leaf above it.
struct Tree {
  struct Split {
    size_t dimension;
    double at;
  };

  Tree(Span<const double> points, size_t count)
      : dimensions(points.size() / count),
        ids(count),
        splits((count + kLeaf - 1) / kLeaf),
        values(splits.size() * dimensions * kLeaf, kFarAway) {
    std::iota(ids.begin(), ids.end(), 0);
    divide(points, 0, splits.size());
    for (size_t d = 0; d < dimensions; ++d) {
      const Span<const double> column = points.part(d * count, count);
      for (size_t i = 0; i < count; ++i) values[place(i, d)] = column[ids[i]];
      const auto [low, high] =
          std::minmax_element(column.begin(), column.end());
      widest_square += (*high - *low) * (*high - *low);
    }
  }

  size_t place(size_t i, size_t dimension) const {
    return (i / kLeaf * dimensions + dimension) * kLeaf + i % kLeaf;
  }

  // Splits the leaves [from, to) in the dimension where they spread most.
  void divide(Span<const double> points, size_t from, size_t to) {
    if (to - from < 2) return;
    int* first = ids.data() + from * kLeaf;
    int* last = ids.data() + std::min(to * kLeaf, ids.size());
    const auto order_in = [&](size_t d) {
      return
          [x = &points[d * ids.size()]](int a, int b) { return x[a] < x[b]; };
    };
    size_t best = 0;
    double most = 0;
    for (size_t d = 0; d < dimensions; ++d) {
      const auto [low, high] = std::minmax_element(first, last, order_in(d));
      const double* x = &points[d * ids.size()];
      if (x[*high] - x[*low] <= most) continue;
      most = x[*high] - x[*low];
      best = d;
    }
    const size_t middle = (from + to) / 2;
    int* above = ids.data() + middle * kLeaf;
    std::nth_element(first, above, last, order_in(best));
    splits[middle] = {best, points[best * ids.size() + *above]};
    divide(points, from, middle);
    divide(points, middle, to);
  }

  size_t dimensions;
  std::vector<int> ids;  // in the order of the leaves
  std::vector<Split> splits;
  std::vector<double> values;  // by leaf, then by dimension
  double widest_square = 0;
};

// One thread's searches. Each keeps one more neighbour than is wanted, to see
// whether the last is tied.
class Search {
 public:
  Search(const Tree& tree, const std::vector<NearestSet>& sets)
      : tree_(tree),
        sets_(sets),
        kept_(sets[0].nearest.size() / tree.ids.size() + 1),
        // Bounds the rounding of a square, and of a path of 32 splits.
        error_(static_cast<double>(tree.dimensions + 32) * DBL_EPSILON *
               tree.widest_square),
        query_(tree.dimensions),
        to_node_(tree.dimensions, 0),
        to_points_(tree.dimensions * kLeaf) {}

  void run(size_t i) {
    for (size_t d = 0; d < query_.size(); ++d) {
      query_[d] = tree_.values[tree_.place(i, d)];
    }
    best_.assign(sets_.size() * kept_, {HUGE_VAL, -1});
    limits_.assign(sets_.size(), kFarAway);
    visit(0, tree_.splits.size(), 0);
    for (size_t s = 0; s < sets_.size(); ++s) write(s, tree_.ids[i]);
  }

 private:
  using Reals = Vector<double, 16>;
  static constexpr size_t kVectors = kLeaf / 2;
  struct Neighbour {
    double square;
    int id;
  };

  // `square` is the squared distance to the node, and the sum of to_node_.
  void visit(size_t from, size_t to, double square) {
    if (to - from == 1) {
      visit_leaf(from);
      return;
    }
    const size_t middle = (from + to) / 2;
    const auto [d, at] = tree_.splits[middle];
    const double gap = query_[d] - at;
    gap < 0 ? visit(from, middle, square) : visit(middle, to, square);
    const double before = std::exchange(to_node_[d], gap * gap);
    square += gap * gap - before;
    if (is_within_limits(square)) {
      gap < 0 ? visit(middle, to, square) : visit(from, middle, square);
    }
    to_node_[d] = before;
  }

  bool is_within_limits(double square) const {
    for (size_t s = 0; s < sets_.size(); ++s) {
      double own = square;
      for (const int d : sets_[s].omitted) own -= to_node_[d];
      if (own < limits_[s]) return true;
    }
    return false;
  }

  void visit_leaf(size_t leaf) {
    const double* values = &tree_.values[tree_.place(leaf * kLeaf, 0)];
    double* terms = to_points_.data();
    Reals full[kVectors] = {};
    for (size_t d = 0; d < tree_.dimensions; ++d) {
      const double query = query_[d];
#pragma GCC unroll 8
      for (size_t v = 0; v < kVectors; ++v) {
        Reals gap;
        load(gap, values + d * kLeaf + 2 * v);
        gap = (gap - query) * (gap - query);
        store(gap, terms + d * kLeaf + 2 * v);
        full[v] += gap;
      }
    }
    for (size_t s = 0; s < sets_.size(); ++s) try_leaf(s, leaf, full);
  }

  void try_leaf(size_t s, size_t leaf, const Reals* full) {
    Reals own[kVectors];
#pragma GCC unroll 8
    for (size_t v = 0; v < kVectors; ++v) own[v] = full[v];
    for (const int d : sets_[s].omitted) {
#pragma GCC unroll 8
      for (size_t v = 0; v < kVectors; ++v) {
        Reals term;
        load(term, &to_points_[d * kLeaf + 2 * v]);
        own[v] -= term;
      }
    }
    Reals least = own[0];
#pragma GCC unroll 8
    for (size_t v = 1; v < kVectors; ++v)
      least = own[v] < least ? own[v] : least;
    if (std::min(least[0], least[1]) >= limits_[s]) return;
    double squares[kLeaf];
#pragma GCC unroll 8
    for (size_t v = 0; v < kVectors; ++v) store(own[v], squares + 2 * v);
    for (size_t i = 0; i < kLeaf; ++i) {
      if (squares[i] < limits_[s])
        keep(s, {squares[i], tree_.ids[leaf * kLeaf + i]});
    }
  }

  // What ties with the last kept is passed over, so that equal points are not
  // all visited.
  void keep(size_t s, Neighbour neighbour) {
    Neighbour* best = &best_[s * kept_];
    size_t k = kept_ - 1;
    for (; k > 0 && neighbour.square < best[k - 1].square; --k) {
      best[k] = best[k - 1];
    }
    best[k] = neighbour;
    limits_[s] = std::min(kFarAway, best[kept_ - 1].square - 2 * error_);
  }

  // The margin covers what keep() passes over, and the error of two squares in
  // this search and in any other that is to agree with it.
  void write(size_t s, int id) const {
    const Neighbour* best = &best_[s * kept_];
    bool tied = false;
    for (size_t k = 1; k < kept_; ++k) {
      tied = tied || best[k].square - best[k - 1].square <= 6 * error_;
    }
    for (size_t k = 0; k + 1 < kept_; ++k) {
      sets_[s].nearest[k * tree_.ids.size() + id] = tied ? -1 : best[k].id;
    }
  }

  const Tree& tree_;
  const std::vector<NearestSet>& sets_;
  size_t kept_;
  double error_;
  std::vector<double> query_;
  std::vector<double> to_node_;    // squared, by dimension
  std::vector<double> to_points_;  // squared, by dimension, to a leaf's points
  std::vector<Neighbour> best_;    // by set, nearest first
  std::vector<double> limits_;     // by set: a square must be below to be kept
};

}  // namespace

// Queries go in the order of the leaves, so that each finds the last one's
// nodes in the cache.
void find_nearest(Span<const double> points, size_t count,
                  const std::vector<NearestSet>& sets, const Workers& workers) {
  const Tree tree(points, count);
  workers.run_ranges(count, kQueriesPerTask, [&](size_t from, size_t to, int) {
    Search search(tree, sets);
    for (size_t i = from; i < to; ++i) search.run(i);
  });
}

}  // namespace ws

// Builds cliques, chains and balanced links from the inputs.
#include "pairing_rank.h"

#include <cmath>
#include <utility>

#include "shuffle.h"

namespace ws {
namespace {

// Steps of the symmetric Sinkhorn scaling. Some graphs cannot be balanced, so
// the count is fixed. A judgement, which results depend on.
constexpr int kBalancingSteps = 12;

// A chain steps over tied runs if they are fewer than its window and this many,
// so that even one neighbour steps over the few ties that rounding makes.
constexpr size_t kSpareSteps = 3;

// A ring this short is a clique, and so is a chain that is all within reach.
constexpr size_t kTriple = 3;

class Builder {
 public:
  Builder(Span<int> runs, Span<const double> keys) : runs_(runs), keys_(keys) {
    pairing.runs = runs;
  }

  // Returns the place for its runs.
  Span<int> add_segment(size_t size, Shape shape) {
    const int begin =
        pairing.segments.empty() ? 0 : pairing.segments.back().end;
    pairing.segments.push_back({begin, begin + static_cast<int>(size), shape});
    return runs_.part(begin, size);
  }

  // A clique's single pairs are neighbours in its order, which must be as good
  // as random, and must not depend on the order of the rows.
  void add_clique(Span<const int> runs) {
    const Span<int> placed = add_segment(runs.size(), Shape::kClique);
    std::vector<double> own_keys(runs.size());
    for (size_t i = 0; i < runs.size(); ++i) own_keys[i] = keys_[runs[i]];
    sorter_.sort(own_keys);
    for (size_t i = 0; i < runs.size(); ++i)
      placed[i] = runs[sorter_.order()[i]];
    Shuffler(runs.size()).shuffle(placed);
  }

  Pairing pairing;

 private:
  Span<int> runs_;
  Span<const double> keys_;
  Sorter sorter_;
};

struct Stretch {
  size_t from;
  size_t to;

  size_t size() const { return to - from; }
};

std::vector<Stretch> find_ties(Span<const double> sorted) {
  std::vector<Stretch> ties;
  for (size_t i = 1; i < sorted.size(); ++i) {
    if (sorted[i] != sorted[i - 1]) continue;
    if (ties.empty() || ties.back().to != i) ties.push_back({i - 1, i});
    ties.back().to = i + 1;
  }
  return ties;
}

// Untied runs, by their sorted positions.
struct Chain {
  std::vector<Stretch> parts;
  size_t size = 0;

  void write(Span<const int> order, int* runs) const {
    for (const Stretch& part : parts) {
      runs = std::copy_n(&order[part.from], part.size(), runs);
    }
  }
};

// A chain steps over a few tied runs, but ends where the step would join runs
// that are far apart.
std::vector<Chain> find_chains(const std::vector<Stretch>& ties, size_t size,
                               size_t longest_step) {
  std::vector<Chain> chains;
  size_t from = 0;
  for (size_t t = 0; t <= ties.size(); ++t) {
    const size_t to = t < ties.size() ? ties[t].from : size;
    if (from < to) {
      if (chains.empty() ||
          from - chains.back().parts.back().to >= longest_step) {
        chains.emplace_back();
      }
      chains.back().parts.push_back({from, to});
      chains.back().size += to - from;
    }
    if (t < ties.size()) from = ties[t].to;
  }
  return chains;
}

// A run with no untied run near it joins the smaller tie beside it.
void join_tie(std::vector<Stretch>& ties, size_t position) {
  const auto next = std::partition_point(
      ties.begin(), ties.end(),
      [position](const Stretch& tie) { return tie.from < position; });
  if (next == ties.begin() ||
      (next != ties.end() && next->size() < (next - 1)->size())) {
    --next->from;
  } else {
    ++(next - 1)->to;
  }
}

// Scales a symmetric graph until every node has about the same total weight.
void balance_links(Pairing& pairing) {
  const size_t nodes = pairing.link_starts.size() - 1;
  std::vector<double> scale(nodes, 1);
  const auto around = [&](size_t p) {
    double sum = 0;
    for (int e = pairing.link_starts[p]; e < pairing.link_starts[p + 1]; ++e) {
      sum += scale[pairing.link_to[e]];
    }
    return sum;
  };
  std::vector<double> next(nodes);
  for (int iteration = 0; iteration < kBalancingSteps; ++iteration) {
    for (size_t p = 0; p < nodes; ++p) {
      next[p] = std::sqrt(scale[p] / around(p));
    }
    scale.swap(next);
  }
  for (size_t p = 0; p < nodes; ++p) {
    const double total = around(p);
    for (int e = pairing.link_starts[p]; e < pairing.link_starts[p + 1]; ++e) {
      pairing.link_weights.push_back(scale[pairing.link_to[e]] / total);
    }
  }
}

}  // namespace

Pairing pair_by_rank(Span<const double> input, int reach,
                     Span<const double> keys, Sorter& sorter, Span<int> runs) {
  sorter.sort(input);
  const Span<const int> order(sorter.order());
  const size_t window = 2 * static_cast<size_t>(reach) + 1;
  std::vector<Stretch> ties = find_ties(sorter.sorted());
  const auto chains = find_chains(ties, input.size(), window + kSpareSteps);

  Builder builder(runs, keys);
  builder.pairing.reach = reach;
  const bool ring = reach == 1 && chains.size() == 1;
  for (const Chain& chain : chains) {
    if (chain.size == 1) {
      join_tie(ties, chain.parts[0].from);
    } else if (chain.size <= std::max<size_t>(kTriple, reach + 1)) {
      std::vector<int> few(chain.size);
      chain.write(order, few.data());
      builder.add_clique(few);
    } else {
      const Shape shape = ring ? Shape::kRing : Shape::kChain;
      chain.write(order, builder.add_segment(chain.size, shape).data());
    }
  }
  for (const Stretch& tie : ties) {
    builder.add_clique(order.part(tie.from, tie.size()));
  }
  return builder.pairing;
}

Pairing pair_by_links(Span<const int> cell, Span<const int> from,
                      Span<const int> to, Span<const double> keys,
                      Span<int> runs) {
  const int cells = 1 + *std::max_element(cell.begin(), cell.end());
  std::vector<std::vector<int>> runs_in(cells);
  for (size_t run = 0; run < cell.size(); ++run) {
    runs_in[cell[run]].push_back(static_cast<int>(run));
  }
  std::vector<int> singles;
  std::vector<int> position(cells, -1);
  for (int c = 0; c < cells; ++c) {
    if (runs_in[c].size() != 1) continue;
    position[c] = static_cast<int>(singles.size());
    singles.push_back(runs_in[c][0]);
  }

  Builder builder(runs, keys);
  Pairing& pairing = builder.pairing;
  if (!singles.empty()) {
    std::copy(singles.begin(), singles.end(),
              builder.add_segment(singles.size(), Shape::kLinked).begin());
    std::vector<std::pair<int, int>> links;
    for (size_t e = 0; e < from.size(); ++e) {
      links.emplace_back(position[from[e]], position[to[e]]);
      links.emplace_back(position[to[e]], position[from[e]]);
    }
    std::sort(links.begin(), links.end());
    links.erase(std::unique(links.begin(), links.end()), links.end());
    pairing.link_starts.assign(singles.size() + 1, 0);
    for (const auto& [p, k] : links) {
      pairing.link_to.push_back(k);
      pairing.link_starts[p + 1] = static_cast<int>(pairing.link_to.size());
    }
    balance_links(pairing);
  }
  for (const std::vector<int>& shared : runs_in) {
    if (shared.size() > 1) builder.add_clique(shared);
  }
  return pairing;
}

}  // namespace ws

// Measures and sorts the distances from a panel's centres.
#include "panel_ranks.h"

namespace ws {
namespace {

// Distances this close are tied. It covers the worst rounding of a sum of 1e5
// squares, and joins two untied runs of 1e4 for about one centre in 1000.
constexpr double kRelativeSlack = 1e-11;

// Enough to hide the cost of laying out a panel for each task.
constexpr size_t kRunsPerTask = 4096;

}  // namespace

PanelRanks::PanelRanks(const Balls& balls, Simd simd, const Workers& team)
    : metric_(balls.metric),
      balls_(balls),
      team_(team),
      sorters_(team.count()) {
  if (!is_shared(metric_)) {
    columns_.emplace(metric_.runs(), kRelativeSlack, simd);
    // Lanes with no centre are sorted too, so they must hold numbers.
    distances_.assign(kPanelWidth * metric_.runs(), 0);
  }
}

// Rounding in the outputs moves a distance by a few units in the last place of
// the centre; rounding in the sums moves it in proportion. The slack owes
// nothing to the other runs, so an outlier cannot widen it.
Slack PanelRanks::slack(size_t c) const {
  return {kRoundingOfValues * metric_.magnitude(centres_[c]),
          columns_ ? columns_->relative_slack() : kRelativeSlack};
}

void PanelRanks::run(const std::vector<int>& panel, const Visit& visit) {
  centres_.clear();
  for (const int position : panel) centres_.push_back(balls_.centres[position]);
  is_shared(metric_) ? rank_each(visit) : rank_in_lanes(visit);
}

void PanelRanks::rank_in_lanes(const Visit& visit) {
  metric_.measure(centres_, 0, metric_.runs(),
                  DistanceTable::by_run(distances_.data()));
  for (size_t c = 0; c < centres_.size(); ++c) {
    const size_t column = c % ColumnOrder::kColumns;
    if (column == 0) columns_->sort(&distances_[c]);
    const Slack ties = slack(c);
    levels_[c].assign(columns_->order(column),
                      columns_->sorted_if_tied(column, ties.absolute),
                      balls_.radii, ties);
    visit(c, columns_->order(column), 0);
  }
}

void PanelRanks::rank_each(const Visit& visit) {
  const size_t runs = metric_.runs();
  distances_.resize(std::max(distances_.size(), centres_.size() * runs));
  const auto table = DistanceTable::by_centre(distances_.data(), runs);
  team_.run_ranges(runs, kRunsPerTask, [&](size_t from, size_t to, int) {
    metric_.measure(centres_, from, to, table);
  });
  team_.run(centres_.size(), [&](size_t c, int worker) {
    Sorter& sorter = sorters_[worker];
    sorter.sort({&table.at(c, 0), runs});
    levels_[c].assign(sorter.order(), sorter.sorted(), balls_.radii, slack(c));
    visit(c, sorter.order(), worker);
  });
}

const int* PanelRanks::levels_by_run() {
  by_run_.resize(kPanelWidth * metric_.runs());
  const auto transpose = [this](size_t from, size_t to, int /*worker*/) {
    constexpr size_t kStrip = 64;  // rows that stay in the first-level cache
    for (size_t first = from; first < to; first += kStrip) {
      const size_t last = std::min(to, first + kStrip);
      for (size_t c = 0; c < kPanelWidth; ++c) {
        // Lanes with no centre repeat the last.
        const int* level =
            levels_[std::min(c, centres_.size() - 1)].of_run.data();
        int* column = &by_run_[c];
#pragma GCC unroll 8
        for (size_t j = first; j < last; ++j)
          column[j * kPanelWidth] = level[j];
      }
    }
  };
  team_.run_ranges(metric_.runs(), kRunsPerTask, transpose);
  return by_run_.data();
}

}  // namespace ws

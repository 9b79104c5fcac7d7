// Measures and sorts the distances from a panel's centres.
#include "panel_ranks.h"

#include "transpose.h"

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
      simd_(simd),
      team_(team),
      sorters_(team.count()) {
  if (balls.floats != nullptr) floats_.emplace(*balls.floats, simd);
}

// Rounding in the outputs moves a distance by a few units in the last place of
// the centre; rounding in the sums moves it in proportion. The slack owes
// nothing to the other runs, so an outlier cannot widen it.
Slack PanelRanks::slack(size_t c) const {
  return {
      kRoundingOfValues * metric_.magnitude(centres_[c]),
      is_shared(metric_)
          ? kRelativeSlack
          : std::max(kRelativeSlack, ColumnOrder::least_slack(metric_.runs()))};
}

void PanelRanks::run(const std::vector<int>& panel, const Visit& visit) {
  centres_.clear();
  for (const int position : panel) centres_.push_back(balls_.centres[position]);
  if (rank_in_floats(visit)) return;
  is_shared(metric_) ? rank_each(visit) : rank_in_lanes(visit);
}

// Outputs with many ties fail for every panel, and floats are soon given up.
bool PanelRanks::rank_in_floats(const Visit& visit) {
  if (!floats_ || float_tries_ == 0) return false;
  std::vector<Slack> slacks(centres_.size());
  for (size_t c = 0; c < slacks.size(); ++c) slacks[c] = slack(c);
  const bool sorted = floats_->sort(centres_, slacks);
  float_tries_ += sorted ? 1 : -1;
  for (size_t c = 0; sorted && c < centres_.size(); ++c) {
    levels_[c].assign(floats_->order(c), floats_->tie_starts(c), balls_.radii,
                      {0, 0});
    visit(c, floats_->order(c), 0);
  }
  return sorted;
}

void PanelRanks::rank_in_lanes(const Visit& visit) {
  if (!columns_) {
    columns_.emplace(metric_.runs(), slack(0).relative, simd_);
    // Lanes with no centre are sorted too, so they must hold numbers.
    distances_.assign(kPanelWidth * metric_.runs(), 0);
  }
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
  const auto transpose_range = [this](size_t from, size_t to, int /*worker*/) {
    std::array<const int*, kPanelWidth> of_centre{};
    for (size_t c = 0; c < kPanelWidth; ++c) {
      // Lanes with no centre repeat the last.
      of_centre[c] = &levels_[std::min(c, centres_.size() - 1)].of_run[from];
    }
    int* rows = &by_run_[from * kPanelWidth];
    transpose(
        kPanelWidth, to - from, [&](size_t c) { return of_centre[c]; },
        [rows](size_t j) { return rows + j * kPanelWidth; });
  };
  team_.run_ranges(metric_.runs(), kRunsPerTask, transpose_range);
  return by_run_.data();
}

}  // namespace ws

// From a panel of centres to the levels that each gives the runs.
#ifndef WASSERSENS_PANEL_RANKS_H
#define WASSERSENS_PANEL_RANKS_H

#include <optional>

#include "float_order.h"
#include "kernel_order.h"
#include "levels.h"
#include "sorter.h"

namespace ws {

class PanelRanks {
 public:
  // A panel of few runs is one thread's task. With many runs all threads share
  // one panel, so that memory does not grow with their number.
  static bool is_shared(const Metric& metric) {
    return metric.runs() > ColumnSorter::kMostRows;
  }

  // Called once levels()[c] is ready, with the runs in their order.
  using Visit =
      std::function<void(size_t c, Span<const int> order, int worker)>;

  PanelRanks(const Balls& balls, Simd simd, const Workers& team);

  // `panel` has positions in Balls::centres.
  void run(const std::vector<int>& panel, const Visit& visit);

  // One for each centre of the panel.
  Span<const Levels> levels() const {
    return {levels_.data(), centres_.size()};
  }

  // The same, with a row of kPanelWidth for each run.
  const int* levels_by_run();

 private:
  Slack slack(size_t c) const;
  bool rank_in_floats(const Visit& visit);
  void rank_in_lanes(const Visit& visit);
  void rank_each(const Visit& visit);

  const Metric& metric_;
  const Balls& balls_;
  Simd simd_;
  const Workers& team_;
  std::vector<int> centres_;
  Buffer<double> distances_;
  std::optional<FloatOrder> floats_;
  int float_tries_ = 2;  // one more for each success, one less for each failure
  std::optional<ColumnOrder> columns_;
  std::vector<Sorter> sorters_;
  std::array<Levels, kPanelWidth> levels_;
  Buffer<int> by_run_;
};

}  // namespace ws

#endif

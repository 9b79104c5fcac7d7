// Threads. This is the only place that knows of OpenMP.
#ifndef WASSERSENS_WORKERS_H
#define WASSERSENS_WORKERS_H

#include <functional>

#include "span.h"

namespace ws {

class Workers {
 public:
  // Called on the main thread, outside any parallel region, with the share of
  // the work done (negative if unknown). It throws to stop the work.
  using Poll = std::function<void(double)>;
  using Task = std::function<void(size_t task, int worker)>;
  using Range = std::function<void(size_t from, size_t to, int worker)>;

  Workers(int threads, Poll poll);

  int count() const { return threads_; }

  // For work within work, where only one of the two may use threads. The outer
  // work of a single thread keeps the poll; the inner work of a task has none.
  Workers single() const { return {1, poll_}; }
  static Workers within_task() {
    return {1, [](double /*done*/) {}};
  }

  // For one stage of longer work, which takes it from `from` to `to`.
  Workers stage(double from, double to) const;
  void report(double done) const { poll_(done); }

  // Runs every task once, in any order. A task must write only to its own
  // results and to its worker's scratch space: that is what keeps results the
  // same on any number of threads. `report` passes progress to the poll.
  void run(size_t tasks, const Task& task, bool report = false) const;

  // The same, over consecutive ranges of at most `step` items.
  void run_ranges(size_t items, size_t step, const Range& range) const;

 private:
  void run_round(size_t from, size_t to, const Task& task) const;

  int threads_;
  Poll poll_;
};

bool has_openmp();

}  // namespace ws

#endif

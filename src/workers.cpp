// Runs tasks on threads, in rounds between which R is polled.
#include "workers.h"

#include <algorithm>
#include <chrono>
#include <exception>
#include <utility>

#ifdef _OPENMP
#include <omp.h>
#endif

namespace ws {
namespace {

// An interrupt is heard within the tenth of a second that feels immediate, and
// a doubled short round is not yet a long one.
constexpr std::chrono::milliseconds kShortRound{30};
constexpr std::chrono::milliseconds kLongRound{90};

}  // namespace

bool has_openmp() {
#ifdef _OPENMP
  return true;
#else
  return false;
#endif
}

Workers::Workers(int threads, Poll poll)
    : threads_(has_openmp() ? std::max(threads, 1) : 1),
      poll_(std::move(poll)) {}

Workers Workers::stage(double from, double to) const {
  return {threads_, [from, to, poll = poll_](double done) {
            poll(done < 0 ? done : to - (1 - done) * (to - from));
          }};
}

// Work goes in rounds, so that the poll never runs inside a parallel region.
// Rounds grow until they last some tens of milliseconds.
void Workers::run(size_t tasks, const Task& task, bool report) const {
  using Clock = std::chrono::steady_clock;
  const auto least = static_cast<size_t>(threads_);
  size_t round = 2 * least;
  for (size_t done = 0; done < tasks;) {
    const auto start = Clock::now();
    const size_t to = std::min(tasks, done + round);
    run_round(done, to, task);
    done = to;
    const auto took = Clock::now() - start;
    if (took < kShortRound) {
      round *= 2;
    } else if (took > kLongRound) {
      round = std::max(least, round / 2);
    }
    poll_(report ? static_cast<double>(done) / static_cast<double>(tasks) : -1);
  }
}

void Workers::run_ranges(size_t items, size_t step, const Range& range) const {
  step = std::max<size_t>(step, 1);
  run((items + step - 1) / step, [&](size_t task, int worker) {
    range(task * step, std::min(items, (task + 1) * step), worker);
  });
}

void Workers::run_round(size_t from, size_t to, const Task& task) const {
#ifdef _OPENMP
  // One thread never enters the OpenMP runtime, which can hang after a fork.
  if (threads_ > 1 && to - from > 1) {
    std::exception_ptr failure;
#pragma omp parallel for num_threads(threads_) schedule(dynamic)
    for (size_t i = from; i < to; ++i) {
      try {
        task(i, omp_get_thread_num());
      } catch (...) {
#pragma omp critical(wassersens_failure)
        failure = std::current_exception();
      }
    }
    if (failure) std::rethrow_exception(failure);
    return;
  }
#endif
  for (size_t i = from; i < to; ++i) task(i, 0);
}

}  // namespace ws

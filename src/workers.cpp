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

using Clock = std::chrono::steady_clock;

#ifdef _OPENMP
// On a busy machine, threads spin while they wait for one that has no core, and
// short rounds take tens of times longer than on one thread. A round that loses
// about a scheduler's time slice shows that. One thread then works alone for so
// many times the loss, which keeps such losses to 2% of the time.
constexpr std::chrono::milliseconds kLostSlice{2};
constexpr int kPatience = 50;
// But no longer than this, as the loss may have been a suspension.
constexpr std::chrono::milliseconds kLongestAlone{500};

// Only the thread that calls Workers::run() reads or writes it.
Clock::time_point alone_until;

void run_on_threads(size_t from, size_t to, int threads,
                    const Workers::Task& task) {
  std::exception_ptr failure;
  Clock::rep busy = 0;
  const auto start = Clock::now();
#pragma omp parallel num_threads(threads) reduction(+ : busy)
  {
    const auto own_start = Clock::now();
#pragma omp for schedule(dynamic) nowait
    for (size_t i = from; i < to; ++i) {
      try {
        task(i, omp_get_thread_num());
      } catch (...) {
#pragma omp critical(wassersens_failure)
        failure = std::current_exception();
      }
    }
    busy += (Clock::now() - own_start).count();
  }
  const auto end = Clock::now();
  const auto lost = end - start - Clock::duration(busy);
  if (lost > kLostSlice) {
    alone_until =
        end + std::min<Clock::duration>(kPatience * lost, kLongestAlone);
  }
  if (failure) std::rethrow_exception(failure);
}
#endif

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
  if (threads_ > 1 && to - from > 1 && Clock::now() >= alone_until) {
    run_on_threads(from, to, threads_, task);
    return;
  }
#endif
  for (size_t i = from; i < to; ++i) task(i, 0);
}

}  // namespace ws

// What a child process that runs a simulator needs from the operating system.

#ifdef _OPENMP
#include <omp.h>
#endif
#ifdef __linux__
#include <sys/prctl.h>
#elif defined(__APPLE__)
#include <unistd.h>

#include <chrono>
#include <thread>
#endif

#include <csignal>

#ifndef _WIN32
namespace {
struct sigaction saved_child_signal;
}  // namespace
#endif

// processx replaces the handler with which the parallel package reaps its
// forks, and R then waits in vain for them when it quits. The first call here
// saves that handler, and a call with `restore` puts it back.
// [[Rcpp::export(rng = false)]]
void cpp_child_signal(bool restore) {
#ifdef _WIN32
  (void)restore;
#else
  sigaction(SIGCHLD, restore ? &saved_child_signal : nullptr,
            restore ? nullptr : &saved_child_signal);
#endif
}

// GCC's OpenMP keeps its threads between loops. A fork has none of them, and
// its first parallel loop waits for them for ever, unless they were let go.
// LLVM's OpenMP sees to this by itself.
// [[Rcpp::export(rng = false)]]
void cpp_release_threads() {
#if defined(_OPENMP) && !defined(__clang__) && __GNUC__ >= 9
  omp_pause_resource_all(omp_pause_soft);
#endif
}

// Removes R's handlers for a crash, which tidy up before the process ends.
// [[Rcpp::export(rng = false)]]
void cpp_crash_plainly() {
  (void)std::signal(SIGSEGV, SIG_DFL);
  (void)std::signal(SIGILL, SIG_DFL);
#ifdef SIGBUS
  (void)std::signal(SIGBUS, SIG_DFL);
#endif
}

// Ends this process when its parent ends, even if the parent is killed and this
// process hangs. Linux can be asked to do so. On macOS a thread watches for the
// process to be given another parent. On Windows, processx sees to it.
// [[Rcpp::export(rng = false)]]
void cpp_end_with_parent() {
#ifdef __linux__
  prctl(PR_SET_PDEATHSIG, SIGKILL);  // NOLINT(*-vararg)
#elif defined(__APPLE__)
  std::thread([parent = getppid()] {
    while (getppid() == parent) {
      std::this_thread::sleep_for(std::chrono::seconds(1));
    }
    (void)std::raise(SIGKILL);
  }).detach();
#endif
}

// What a child process that runs a simulator needs from the operating system.

#ifdef _OPENMP
#include <omp.h>
#endif
#ifdef __linux__
#include <sys/prctl.h>

#include <csignal>
#endif

// GCC's OpenMP keeps its threads between loops. A fork has none of them, and
// its first parallel loop waits for them for ever, unless they were let go.
// LLVM's OpenMP sees to this by itself.
// [[Rcpp::export(rng = false)]]
void cpp_release_threads() {
#if defined(_OPENMP) && !defined(__clang__) && __GNUC__ >= 9
  omp_pause_resource_all(omp_pause_soft);
#endif
}

// A child that hangs must not outlive a parent that is killed.
// [[Rcpp::export(rng = false)]]
void cpp_end_with_parent() {
#ifdef __linux__
  prctl(PR_SET_PDEATHSIG, SIGKILL);  // NOLINT(*-vararg)
#endif
}

# Starting an external program, and seeing that none of its processes is left.

# Runs a program to its end, and gives its exit status.
# * command, args: the program's path and its arguments.
# * stdin: the file in the `folder` that it reads, or NULL.
# * variables: changes to its environment variables, as for set_variables().
# * folder, site: where it runs; see runs-site.R.
# * fail: raises the run's error.
await_program <- function(command, args, stdin, variables, folder, site, fail) {
  # processx draws a name for each process from R's generator.
  restore <- save_rng()
  cpp_child_signal(restore = FALSE)
  on.exit({
    cpp_child_signal(restore = TRUE)
    restore()
  })
  streams <- file.path(folder, program_streams)
  # The program inherits the variables, since R cannot list them for processx if
  # one is not valid text in this locale.
  unset <- set_variables(c(variables, rlang::rep_named(site$markers, "1")))
  running <- tryCatch(
    processx::process$new(
      command, args,
      stdin = if (!is.null(stdin)) file.path(folder, stdin),
      stdout = streams[1], stderr = streams[2], wd = folder,
      poll_connection = FALSE, windows_hide_window = TRUE
    ),
    error = function(condition) {
      fail("The program did not start.\n", conditionMessage(condition))
    },
    finally = unset()
  )
  on.exit(add = TRUE, after = FALSE, {
    running$kill()
    end_programs(site)
  })
  if (.Platform$OS.type == "unix") {
    watchdog <- start_watchdog(running$get_pid())
    on.exit(add = TRUE, after = FALSE, {
      close(watchdog$get_input_connection())
      watchdog$wait(1000)
    })
  }
  owner <- local_owner(site)
  while (running$is_alive()) {
    if (!is.null(owner) && !ps::ps_is_running(owner)) rlang::interrupt()
    running$wait(500)
  }
  running$get_exit_status()
}

# Starts a shell that waits until its standard input is closed, and then kills
# the process group of the program with this `pid`. The system closes that input
# if R ends in any way, even by a signal that lets R run no more code. Windows
# needs none, as processx has the system end its children with R.
start_watchdog <- function(pid) {
  processx::process$new(
    "/bin/sh", c("-c", "read line; kill -s KILL -- -$1", watchdog_name, pid),
    stdin = "|", poll_connection = FALSE
  )
}

watchdog_name <- "wassersens-watchdog"

# A handle of the R process that asked for the runs at a `site`, if that is
# another one on this machine; otherwise NULL. A worker outlives that process,
# and so must look out for its end.
local_owner <- function(site) {
  here <- this_process()
  if (identical(site$owner$machine, here$machine) &&
    site$owner$pid != here$pid) {
    tryCatch(ps::ps_handle(site$owner$pid), error = function(condition) NULL)
  }
}

# Kills the process `pid` and its descendants, since a simulator may be waiting
# for a program that it started. A watchdog is spared, so that it can end those
# of the program's processes whose parents have gone.
kill_tree <- function(pid) {
  or_nothing <- function(code) tryCatch(code, error = function(condition) NULL)
  family <- Filter(
    function(one) !watchdog_name %in% or_nothing(ps::ps_cmdline(one)),
    or_nothing(ps::ps_children(ps::ps_handle(pid), recursive = TRUE))
  )
  # Windows has no SIGKILL, and any signal ends a process there.
  signal <- if (is.na(tools::SIGKILL)) tools::SIGTERM else tools::SIGKILL
  tools::pskill(c(pid, vapply(family, ps::ps_pid, 1L)), signal)
}

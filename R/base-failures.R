# Failed runs, as data.

# `id` is the run's number, and `reason` is NA if nothing more is known than
# that its output is missing.
new_failures <- function(id = integer(), reason = character()) {
  list2DF(list(id = as.integer(id), reason = rep_len(reason, length(id))))
}

# A user's function may call one of ours that finds faults in some runs. Nothing
# but a condition can pass through that function, so one is raised. An analysis
# that is waiting in collect_failures() lets the caller go on, and mark the runs
# as missing.
reject_runs <- function(runs, template, .envir = parent.frame()) {
  withRestarts(
    stop_with("runs", template, runs = runs, .envir = .envir),
    wassersens_keep_others = function() NULL
  )
}

# The value `y` of a user's `code`, with the `failures` and `caveats` that our
# functions reported from within it.
collect_failures <- function(code) {
  failures <- new_failures()
  caveats <- list()
  note <- function(runs, reasons) {
    runs <- suppressWarnings(as.integer(runs))
    failures <<- rbind(failures, new_failures(runs, reasons))
  }
  y <- withCallingHandlers(
    code,
    wassersens_warning_failed = function(condition) {
      note(condition$runs, sub("^Run [0-9]+: ", "", condition$reasons))
      invokeRestart("muffleWarning")
    },
    wassersens_warning = function(condition) {
      caveats <<- unique(c(caveats, caveats_of(condition$caveat)))
    },
    wassersens_error_runs = function(condition) {
      note(condition$runs, conditionMessage(condition))
      invokeRestart("wassersens_keep_others")
    }
  )
  list(y = y, failures = failures, caveats = caveats, raised = TRUE)
}

failure_lines <- function(failures) {
  known <- !is.na(failures$reason)
  sprintf("Run %d: %s", failures$id[known], failures$reason[known])
}

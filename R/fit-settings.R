# What is asked of the runs.

# The `settings` with `changes`, which are checked. They also hold, from the
# names of the design's `columns`:
# * inputs: the columns of each input, which may be a group.
# * subsets: the inputs of each subset.
with_settings <- function(settings, changes, columns) {
  checks <- list(
    index = as_index,
    total = function(total) check_flag(total),
    conf = function(conf) if (!is.null(conf)) check_fraction(conf),
    on_failure = function(on_failure) {
      # The default of most entry points lists only the two usual choices.
      if (identical(on_failure, c("stop", "drop"))) on_failure <- "stop"
      check_choice(on_failure, c("stop", "drop", "keep"))
    }
  )
  for (name in names(changes)) {
    check <- checks[[name]] %||% identity
    settings[name] <- list(check(changes[[name]]))
  }
  settings$inputs <- read_inputs(settings$groups, columns)
  settings$subsets <- read_subsets(settings$order, names(settings$inputs))
  settings
}

# The settings that every fit has, and that update() may change.
common_options <- c("index", "order", "total", "groups", "conf", "on_failure")

new_settings <- function(options, X) {
  with_settings(list(), options, design_names(X))
}

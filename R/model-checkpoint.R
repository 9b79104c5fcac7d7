# Reading the runs that a checkpoint holds, without its model.

#' Read the runs in a checkpoint
#'
#' Gives the inputs and outputs of every run that has ended so far. It needs
#' neither the model nor the call, and changes nothing, so it also shows how far
#' a study has come while another process is running it. To go on with a study,
#' make the same call again: see [stochastic_model()].
#'
#' The runs of [gsa()] need not be a plain sample of the inputs, as it chooses
#' some of them by the outputs of others.
#'
#' @param path String: the directory that was given as `checkpoint`.
#' @return A list of:
#' * `X`: the inputs, with a row for each run that finished or failed, in the
#'   order of the design. Releases before 0.4.0 stored no inputs: `X` is `NULL`
#'   for their checkpoints, until those are resumed.
#' * `y`: their outputs as the model returns them, missing for a failed run.
#'   Release 0.1.0 did not store the kind of model, so its replicates come as a
#'   matrix or a list.
#' * `failures`: a data frame with the `id` of each failed run, which is its row
#'   of `X`, and the `reason`.
#' @seealso [failures()], `vignette("simulators")`
#' @examples
#' directory <- tempfile()
#' model <- rowwise_model(function(x) x$a + 2 * x$b, checkpoint = directory)
#' fit <- gsa(model, list(a = c(0, 1), b = c(0, 1)), runs = 30)
#' runs <- read_checkpoint(directory)
#' head(cbind(runs$X, y = runs$y))
#' @export
read_checkpoint <- function(path) {
  if (!rlang::is_string(path)) {
    stop_argument("path", "the path of a directory", path)
  }
  if (length(c(log_files(path), log_files(path, "design"))) == 0) {
    stop_with("checkpoint", c(
      "There is no checkpoint in {.val {path}}.",
      i = "Give the directory that the model had as its {.arg checkpoint}."
    ))
  }
  logs <- read_logs(path)
  copied <- unlist(lapply(headers_of(logs), `[[`, "migrated"))
  logs <- logs[!names(logs) %in% copied]
  runs <- latest_runs(logs[order(file.mtime(file.path(path, names(logs))))])
  failed <- which(!is.na(runs$error))
  header <- c(headers_of(logs, with_runs = TRUE), list(NULL))[[1]]
  if (identical(header[["form"]], "rowwise")) header$n <- NULL
  list(
    X = noted_inputs(read_notes(path), runs$key),
    y = stack_simulated(runs$value, header),
    failures = new_failures(failed, runs$error[failed])
  )
}

# A row for each run in the `logs`, which are in the order of their making. Of
# a run's records, the last that has the most replicates counts, and a failure
# only if there is no other.
latest_runs <- function(logs) {
  records <- unlist(recursive = FALSE, lapply(unname(logs), function(log) {
    size <- list(size = prod(log$header[["n"]], log$header[["repeats"]]))
    c(lapply(log$records, c, size), lapply(log$failed, c, size = 0))
  }))
  field <- function(name, absent) {
    vapply(records, function(record) record[[name]] %||% absent, absent)
  }
  runs <- list2DF(list(
    # Format 1 numbered its runs, and had no keys.
    stream = pmax(field("stream", 0), field("run", 0)), key = field("key", ""),
    error = field("error", NA_character_),
    value = lapply(records, `[[`, "value")
  ))
  runs <- runs[order(runs$stream, -field("size", 0), -seq_along(records)), ]
  runs[!duplicated(runs[c("stream", "key")]), ]
}

# The inputs of the runs with these `keys`, from a checkpoint's `notes`. They
# are NA for a run that no note has, and NULL if that is so for all.
noted_inputs <- function(notes, keys) {
  notes <- Filter(function(note) any(note[["keys"]] %in% keys), notes)
  if (length(notes) == 0) {
    return(NULL)
  }
  # A first attempt in which every run failed may have had other columns.
  columns <- lapply(notes, function(note) design_names(note$X))
  notes <- notes[vapply(columns, identical, NA, columns[[length(columns)]])]
  design_rows(
    stack_tables(lapply(notes, `[[`, "X")),
    match(keys, unlist(lapply(notes, `[[`, "keys")))
  )
}

# The error and the coverage of a rare event's probability and indices, on the
# limit states of models-events.R. REPEATS sets the studies of each.
source("bench/common.R")
source("bench/models-events.R")
options(wassersens.threads = 1, width = 140)

repeats <- as.integer(Sys.getenv("REPEATS", "50"))

# The true indices are good to about this.
reference_error <- 0.003

one_case <- function(row) {
  state <- limit_states[[row$problem]]
  truth <- true_event(state)
  studies <- do.call(rbind, lapply(seq_len(repeats), function(k) {
    fit <- study_event(state)
    ratios <- suppressWarnings(event_probability(fit)) / truth$probability
    table <- tidy(fit)
    errors <- abs(table$estimate - truth$indices)[table$type == "total"]
    held <- table$conf.low - reference_error <= truth$indices &
      truth$indices <= table$conf.high + reference_error
    data.frame(
      error = ratios$estimate - 1,
      covered = ratios$conf.low <= 1 && 1 <= ratios$conf.high,
      reach = (ratios$conf.high - ratios$conf.low) / 2,
      total_error = max(errors), indices_covered = mean(held %in% TRUE)
    )
  }))
  data.frame(
    tuned = state$tuned, inputs = length(truth$indices) / 2,
    probability = truth$probability, runs = state$runs, repeats = repeats,
    error = sqrt(mean(studies$error^2)), covered = sum(studies$covered),
    half_width = median(studies$reach),
    total_error = median(studies$total_error),
    worst_total_error = max(studies$total_error),
    indices_covered = mean(studies$indices_covered)
  )
}

save_table(
  over_cases(grid_of(problem = names(limit_states)), one_case), "events"
)

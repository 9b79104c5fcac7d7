# How often the intervals of input_effects() and transport_indices() cover, on
# the cases of models-effects.R. Transport indices from a table are set beside
# those of gsaot, from the same rows. REPEATS sets the fits per case.
source("bench/common.R")
source("bench/models-effects.R")
options(wassersens.threads = 1, width = 140)

repeats <- as.integer(Sys.getenv("REPEATS", "100"))
cases <- effect_cases()

# gsaot cuts each input into so many classes: the root of the number of rows.
peer_classes <- 20

# A row for each input of one `fit` of a `case`, and each question. `transport`
# has the true indices, or is NULL.
one_fit <- function(case, fit, transport) {
  kept <- c("estimate", "conf.low", "conf.high")
  effects <- if (!is.null(case$curves)) {
    table <- input_effects(fit, prob = case$prob)
    truth <- mapply(
      function(curve, from, to) curve(to) - curve(from),
      case$curves[table$term], table$from, table$to
    )
    data.frame(
      question = "effect", table[kept], truth = truth, peer = NA,
      idle = table$term == "d", directed = table$direction != "unclear"
    )
  }
  indices <- if (!is.null(transport)) {
    peer <- if (is.numeric(fit$y) && nrow(fit$X) == 400) {
      c(gsaot::ot_indices_1d(fit$X, fit$y, peer_classes)$indices)
    }
    table <- transport_indices(fit)
    data.frame(
      question = "transport", table[kept], truth = transport,
      peer = if (is.null(peer)) NA else peer, idle = table$term == "d",
      directed = NA
    )
  }
  rbind(effects, indices)
}

one_case <- function(row) {
  case <- cases[[row$case]]
  # The last input is idle in every case.
  transport <- if (!is.null(case$transport)) replace(case$transport(), 4, 0)
  rows <- do.call(rbind, lapply(seq_len(repeats), function(k) {
    suppressMessages(suppressWarnings(one_fit(case, case$fit(), transport)))
  }))
  do.call(rbind, lapply(split(rows, rows$question), function(own) {
    covered <- own$conf.low <= own$truth & own$truth <= own$conf.high
    error <- function(x) sqrt(mean((x - own$truth)^2))
    data.frame(
      question = own$question[1], repeats = repeats, intervals = nrow(own),
      covered = sum(covered), active = sum(!own$idle),
      active_covered = sum(covered[!own$idle]), largest = max(abs(own$truth)),
      error = error(own$estimate), peer_error = error(own$peer),
      half_width = median((own$conf.high - own$conf.low)[!own$idle]) / 2,
      idle = mean(own$estimate[own$idle]), peer_idle = mean(own$peer[own$idle]),
      idle_directed = sum(own$directed[own$idle])
    )
  }))
}

study <- over_cases(grid_of(case = names(cases)), one_case)
save_table(study, "effects")

pooled <- aggregate(cbind(covered, intervals) ~ question, study, sum)
pooled$coverage <- pooled$covered / pooled$intervals
print(pooled)
indices <- study[study$question == "transport", ]
beside <- indices[!is.na(indices$peer_error), ]
stopifnot(
  pooled$coverage >= 0.92, indices$idle < 0.005,
  mean(beside$error^2) <= mean(beside$peer_error^2) / 4
)

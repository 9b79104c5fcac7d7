# gsa()'s pick-freeze on scrambled points, and its stopping at a precision. The
# baseline is the paper's pick-freeze on random points, from as many runs.
# REPEATS sets the repeats of pick-freeze, and slower cases have a share of
# those.
source("bench/common.R")
source("bench/models-emulator.R")
source("bench/reference-emulator.R")
options(wassersens.threads = 1)

repeats <- as.integer(Sys.getenv("REPEATS", 100))
models <- c(tuning_models(), fresh_models())
truths <- stored_references(models)

by_gsa <- function(model, runs, ...) {
  gsa(model$f, model$inputs, runs, index = model$index, ...)
}

# It has no noise-free ball index.
baseline <- function(model, runs) {
  rows <- runs %/% (length(model$inputs) + 2)
  draw <- function() sample_inputs(model$inputs, rows, "random")
  index <- if (index_name(model) == "ball") "ball" else model$index
  gsa_pickfreeze(model$f, draw(), draw(), index = index, total = TRUE)
}

# Over so many repeats of `analyse`. A sample whose output is constant gives
# none. The reference values are themselves good to about 1e-4.
performance <- function(name, repeats, analyse, ...) {
  fits <- do.call(rbind, lapply(seq_len(repeats), function(k) {
    tryCatch(wassersens_error_constant = function(condition) NULL, {
      fit <- suppressWarnings(analyse(models[[name]], ...))
      cbind(
        tidy(fit), truth = truths[[name]], runs = nrow(fit$X),
        paired = mean(weights(fit) == 0)
      )
    })
  }))
  holds <- fits$conf.low - 1e-4 <= fits$truth &
    fits$truth <= fits$conf.high + 1e-4
  holds[is.na(holds)] <- FALSE
  data.frame(
    error = sqrt(mean((fits$estimate - fits$truth)^2, na.rm = TRUE)),
    coverage = 100 * mean(holds),
    least = 100 * min(tapply(holds, fits[1:2], mean)),
    spent = mean(fits$runs), paired = 100 * mean(fits$paired), repeats = repeats
  )
}

against_baseline <- function(case, repeats, ...) {
  ours <- performance(case$model, repeats, by_gsa, case$runs, ...)
  plain <- performance(case$model, max(repeats, 50), baseline, case$runs)
  cbind(ours, ratio = ours$error / plain$error)
}

inputs <- lengths(lapply(models, `[[`, "inputs"))
plain_numbers <- names(Filter(function(x) is.character(x$index), models))

cases <- grid_of(model = plain_numbers[inputs[plain_numbers] <= 10])
cases$runs <- 1024 * (inputs[cases$model] + 2)
save_table(name = "gsa-scrambled", over_cases(cases, function(case) {
  share <- if (models[[case$model]]$index == "ball") 0.5 else 1
  against_baseline(case, ceiling(share * repeats), estimator = "pickfreeze")
}))

cases <- grid_of(
  model = c("Ishigami", "g function", "oscillation", "checkerboard"),
  estimator = c("auto", "pickfreeze", "ustat")
)
save_table(name = "gsa-precision", over_cases(cases, function(case) {
  share <- if (case$estimator == "auto") 0.3 else 1
  performance(
    case$model, ceiling(share * repeats), by_gsa, 1e6,
    precision = 0.08, estimator = case$estimator
  )
}))

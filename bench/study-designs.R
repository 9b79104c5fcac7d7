# Ranks on the designs that people bring: error and coverage over repeated
# designs, false alarms on plain samples, and the cost of rounded inputs.
source("bench/common.R")
source("tests/testthat/helper-designs.R")
options(wassersens.threads = 1)
repeats <- as.integer(Sys.getenv("REPEATS", 100))

# The estimator was developed on a + 2b + 3c. This has an interaction, and an
# effect that is not monotone. d is idle.
response <- function(X) exp(1.5 * X$a * X$c) + sin(4 * X$b)
outputs <- function(X, index, noise) {
  y <- response(X) + rnorm(nrow(X), sd = noise)
  if (index != "frechet") {
    return(y)
  }
  # Two points have the Fréchet indices of normal laws of that mean and spread.
  dists_from_samples(y + outer(0.2 + X$a, c(-1, 1)))
}

# `levels` of each input, or Inf; the `noise` of a replicate; and whether the
# design has the runs for `total` indices.
design <- function(draw, levels = Inf, noise = 0, total = FALSE) {
  list(draw = draw, levels = rep_len(levels, 4), noise = noise, total = total)
}
shuffled <- function(X) X[sample(nrow(X)), ]
designs <- list(
  `200 points, 5 replicates` = design(noise = 0.3, function() {
    repeat_rows(random_points(200), 5)
  }),
  `200 points, 1 to 8 replicates, shuffled` = design(noise = 0.3, function() {
    shuffled(repeat_rows(random_points(200), sample(8, 200, TRUE)))
  }),
  `60 scenarios by 50 policies` = design(function() {
    crossed_points(random_points(60, 2), random_points(50, 2))
  }),
  `100 scenarios by a grid` = design(levels = c(Inf, Inf, 3, 3), function() {
    crossed_points(random_points(100, 2), grid_inputs(3, 2))
  }),
  `Saltelli, 200 rows` = design(total = TRUE, function() {
    saltelli_points(random_points(200, 8))
  }),
  `Morris, 100 walks` = design(levels = 4, function() morris_points(100)),
  `Grid, 4 replicates` = design(
    levels = 3, noise = 0.3, total = TRUE,
    function() repeat_rows(grid_inputs(3), 4)
  ),
  `Grid, 12 of 256 cells failed` = design(levels = 4, total = TRUE, function() {
    grid_inputs(4)[-sample(256, 12), ]
  }),
  `Grid in two inputs, rest random` = design(
    levels = c(20, 20, Inf, Inf),
    function() as_inputs(cbind(grid_inputs(20, 2), random_points(400, 2)))
  ),
  `Sobol', 1024 points` = design(function() scrambled_points(1024)),
  `Halton, 1000 points` = design(function() halton_points(1000)),
  `FAST, 4 by 500 points` = design(function() fast_points(500))
)

# By pick-freeze on 2^15 scrambled rows, to about 0.002; or from the whole grid.
true_indices <- function(design, index) {
  if (all(is.finite(design$levels)) && design$noise == 0) {
    X <- grid_inputs(design$levels[1])
    y <- outputs(X, index, 0)
    fit <- gsa_rank(X = X, y = y, index = index, total = design$total)
    return(tidy(fit)$estimate)
  }
  X <- as_inputs(spacefillr::generate_sobol_owen_set(2^15, 8, 1))
  set <- which(is.finite(rep(design$levels, 2)))
  X[set] <- Map(on_levels, X[set], rep(design$levels, 2)[set])
  fit <- suppressWarnings(gsa_pickfreeze(
    function(X) outputs(X, index, design$noise), X[1:4], as_inputs(X[5:8]),
    index = index, total = design$total, conf = NULL
  ))
  replace(tidy(fit)$estimate, 4, 0)
}

summarise <- function(tables, truth) {
  field <- function(name) sapply(tables, `[[`, name)
  covers <- pmax(field("conf.low") - truth, truth - field("conf.high")) < 1e-9
  idle <- tables[[1]]$term == "d"
  error <- sqrt(mean((field("estimate") - truth)^2))
  data.frame(
    error, half_width = mean(field("conf.high") - field("conf.low")) / 2,
    coverage = mean(covers[!idle, ]), least = min(rowMeans(covers[!idle, ])),
    idle = mean(covers[4, ]), repeats = length(tables)
  )
}

cases <- grid_of(
  design = names(designs), index = c("sobol", "cvm", "frechet", "ball")
)
by_ranks <- over_cases(cases, function(case) {
  design <- designs[[case$design]]
  truth <- true_indices(design, case$index)
  # The ball index takes time in proportion to the square of the runs.
  index <- if (case$index == "ball") index_ball(centres = 128) else case$index
  summarise(truth = truth, lapply(seq_len(repeats), function(k) {
    X <- design$draw()
    y <- outputs(X, case$index, design$noise)
    tidy(gsa_rank(X = X, y = y, index = index, total = design$total))
  }))
})

# The formula form takes replicates as distributions, and takes out their noise.
pooled <- data.frame(design = "Grid, 10 replicates as laws", index = "frechet")
by_formula <- over_cases(pooled, function(case) {
  truth <- true_indices(design(NULL, levels = 3, total = TRUE), "frechet")
  summarise(truth = truth, lapply(seq_len(repeats), function(k) {
    X <- repeat_rows(grid_inputs(3), 10)
    X$y <- rnorm(nrow(X), response(X), 0.2 + X$a)
    tidy(suppressMessages(gsa(y ~ ., X)))
  }))
})
save_table(rbind(by_ranks, by_formula), "designs")

# An alarm is a warning, or any reading but that of a plain sample.
samples <- grid_of(
  rows = c(30, 100, 1000), levels = c(2, 3, 5, Inf),
  sample = c("random", "Latin hypercube")
)[3:1]
save_table(name = "designs-alarms", over_cases(samples, function(case) {
  draw <- if (case$sample == "random") random_points else latin_points
  alarms <- replicate(3 * repeats, {
    X <- draw(case$rows)
    if (is.finite(case$levels)) X <- on_levels(X, case$levels)
    fit <- suppressWarnings(gsa_rank(X = X, y = response(X), conf = NULL))
    length(fit$caveats) > 0 || !grepl("neighbours", fit$result$notes[1])
  })
  data.frame(alarms = mean(alarms), repeats = length(alarms))
}))

rounded <- grid_of(rows = c(100, 300, 1000, 3000), digits = 2:3)
truth <- true_indices(design(NULL), "sobol")
save_table(name = "designs-rounding", over_cases(rounded, function(case) {
  errors <- replicate(repeats, {
    X <- random_points(case$rows)
    vapply(list(X, round(X, case$digits)), function(inputs) {
      mean((coef(gsa_rank(X = inputs, y = response(X), conf = NULL)) - truth)^2)
    }, double(1))
  })
  data.frame(error_ratio = sqrt(mean(errors[2, ]) / mean(errors[1, ])), repeats)
}))

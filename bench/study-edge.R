# The verdicts in three cases that are hard for confirming runs. REPEATS sets
# the fits of each, and TABLES picks among "edge", "corner" and "tiny".
source("bench/common.R")
source("bench/models-bank.R")
options(wassersens.threads = 1)

repeats <- as.integer(Sys.getenv("REPEATS", 40))

# Jansen's formula for the inputs `names`, in plain R. Its standard error is
# under 3% of the total.
true_total <- function(model, inputs, names, rows = 2e6) {
  X <- sample_inputs(inputs, rows, "random")
  y <- model(X)
  X[names] <- sample_inputs(inputs[names], rows, "random")
  mean((y - model(X))^2) / (2 * var(y))
}

# One row, with their joint total and how often they got each verdict.
count_verdicts <- function(model, inputs, names, runs, rows = 2e6) {
  fits <- over_cases(grid_of(attempt = seq_len(repeats)), function(case) {
    fit <- suppressWarnings(
      gsa(model, inputs, runs = runs), classes = "wassersens_warning"
    )
    screened <- screen_inputs(fit)
    data.frame(verdict = screened$verdict[screened$term %in% names])
  })
  verdicts <- factor(fits$verdict, c("negligible", "undecided", "matters"))
  set.seed(1)
  total <- true_total(model, inputs, names, rows)
  data.frame(total, runs, repeats, as.list(table(verdicts)))
}

unit_inputs <- function(names) {
  setNames(rep(list(c(0, 1)), length(names)), names)
}

# `season` only shifts the edge of the cliff of models-bank.R, and few main runs
# lie near enough to that edge. Its range is wider here.
cliff <- bank_cliff()
save_table(name = "edge", count_verdicts(
  cliff$model, modifyList(cliff$inputs, list(season = around(1, 0.0115))),
  "season", 400
))

# `gate` acts in 0.7% of the space, where two other inputs are both high.
corner <- function(X) {
  X$a + (X$b + X$c) / 2 + 6 * X$gate * (pmin(X$a, X$b) > 1 - sqrt(0.007))
}
save_table(name = "corner", do.call(rbind, lapply(c(100, 200), function(runs) {
  count_verdicts(corner, unit_inputs(c("a", "b", "c", "gate")), "gate", runs)
})))

# Beside ten inputs, 290 tiny ones together pass the threshold.
tiny <- paste0("tiny", 1:290)
crowd <- function(X) {
  drop(as.matrix(X[1:10]) %*% (10:1 / 5)) + X$x1 * X$x2 + rowSums(X[tiny]) / 32
}
save_table(name = "tiny", count_verdicts(
  crowd, unit_inputs(c(paste0("x", 1:10), tiny)), tiny, 400, rows = 2e4
))

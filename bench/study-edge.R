# The verdicts on an input that only shifts the edge of a jump, which is the
# hardest case for confirming runs: few main runs lie near enough to the edge.
# It is `season` on the cliff of models-bank.R, with wider ranges than there.
# REPEATS sets the fits for each range.
source("bench/common.R")
source("bench/models-bank.R")
options(wassersens.threads = 1)

repeats <- as.integer(Sys.getenv("REPEATS", 40))
cliff <- bank_cliff()

with_season <- function(share) {
  modifyList(cliff$inputs, list(season = around(1, share)))
}

# Jansen's formula, in plain R. Its standard error is under 2% of the total.
season_total <- function(inputs, rows = 2e6) {
  X <- sample_inputs(inputs, rows, "random")
  y <- cliff$model(X)
  X["season"] <- sample_inputs(inputs["season"], rows, "random")
  mean((y - cliff$model(X))^2) / (2 * var(y))
}

shares <- c(0.011, 0.02, 0.03)
fits <- over_cases(
  grid_of(share = shares, attempt = seq_len(repeats)), function(case) {
    fit <- suppressWarnings(
      gsa(cliff$model, with_season(case$share), runs = 400),
      classes = "wassersens_warning"
    )
    screened <- screen_inputs(fit)
    data.frame(verdict = screened$verdict[screened$term == "season"])
  }
)

set.seed(1)
verdicts <- factor(fits$verdict, c("negligible", "undecided", "matters"))
save_table(name = "edge", data.frame(
  total = vapply(shares, function(share) season_total(with_season(share)), 1),
  repeats, as.data.frame.matrix(table(fits$share, verdicts))
))

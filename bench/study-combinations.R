# Coverage when a kind of output, a law and two questions are combined at
# random. REPEATS sets the number of combinations.
source("bench/common.R")
`%||%` <- rlang::`%||%`
source("tests/testthat/helper-combinations.R")

set.seed(1)
cases <- draw_combinations(as.integer(Sys.getenv("REPEATS", 200)))
rows <- over_cases(cases, function(case) {
  answer <- run_combination(case)
  table <- answer$table
  # An exact 0 is met only up to rounding and the cheap rows' own error.
  slack <- 1e-4
  data.frame(
    refused = !is.null(answer$refusal), must_refuse = answer$must_refuse,
    intervals = NROW(table),
    covered = sum(
      table$conf.low - slack <= table$truth &
        table$truth <= table$conf.high + slack,
      na.rm = TRUE
    ),
    width = sum(table$conf.high - table$conf.low)
  )
})
print(rows[rows$refused != rows$must_refuse | rows$covered < rows$intervals, ])

summarise <- function(rows, group) {
  data.frame(
    group, combinations = nrow(rows), refused = sum(rows$refused),
    wrongly = sum(rows$refused != rows$must_refuse),
    coverage = 100 * sum(rows$covered) / sum(rows$intervals),
    half_width = sum(rows$width, na.rm = TRUE) / sum(rows$intervals) / 2
  )
}
groups <- c(
  list(all = rows), split(rows, paste("output:", rows$output)),
  split(rows, paste("law:", rows$law)),
  split(rows, paste("last question:", rows$second))
)
table <- do.call(rbind, Map(summarise, groups, names(groups)))
save_table(table, "combinations")

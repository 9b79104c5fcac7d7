test_that("any question can follow any other, on any output and law", {
  withr::local_seed(1)
  cases <- draw_combinations(if (is_full_run()) 24 else 5)
  tables <- lapply(seq_len(nrow(cases)), function(k) {
    answer <- run_combination(cases[k, ])
    label <- paste(c(cases[k, ], answer$refusal), collapse = ", ")
    refused <- !is.null(answer$refusal)
    expect_identical(refused, answer$must_refuse, label = label)
    if (!is.null(answer$table)) {
      # Twice an interval's reach is about four standard errors.
      with(answer$table, expect_true(label = label, all(
        truth >= 2 * conf.low - estimate - 0.005,
        truth <= 2 * conf.high - estimate + 0.005
      )))
    }
    answer$table
  })
  table <- do.call(rbind, tables)
  expect_lt(median(table$conf.high - table$conf.low), 0.15)
})

test_that("a bounded mean of 0s and 1s has Clopper and Pearson's interval", {
  ends <- function(x, cluster) {
    unname(unlist(interval_ends(proportion_interval(x, cluster), 0.9)))
  }
  for (events in c(0, 3, 12)) {
    x <- seq_len(12) <= events
    expect_equal(
      ends(x, 1:12),
      c(events / 12, binom.test(events, 12, conf.level = 0.9)$conf.int)
    )
  }
  # Runs of one cluster count as one.
  expect_equal(ends(rep(x, 3), rep(1:12, 3)), ends(x, 1:12))
})

test_that("the search finds two boxes, and their rules say the same", {
  set.seed(1)
  count <- 5000
  rows <- list(
    `a b` = runif(count), n = sample(20L, count, TRUE), idle = runif(count),
    kind = sample(c("x", "y", "z"), count, TRUE), on = runif(count) > 0.5,
    day = as.Date("2020-01-01") + sample(0:59, count, TRUE)
  )
  first <- rows$`a b` > 0.6 & rows$n >= 5 & rows$n <= 12 & rows$kind != "y"
  second <- !rows$on & rows$day <= as.Date("2020-01-10")
  inputs <- lapply(rows, region_input)
  boxes <- search_boxes(inputs, as.double(first | second), 0.01)
  rules <- vapply(boxes, box_rule, "", inputs)
  expect_length(rules, 2)
  expect_match(rules[2], 'n >= 5 & n <= 12 & kind %in% c\\("x", "z"\\)$')
  expect_equal(rules[1], '!on & day <= as.Date("2020-01-10")')
  for (k in 1:2) {
    expect_equal(meets_rule(rules[k], rows), in_box(boxes[[k]], inputs))
  }
  # A cut is one of a hundred, so it is within 0.01 of the edge.
  expect_lt(mean(meets_rule(rules[2], rows) != first), 0.01)
})

test_that("a region is found, and scored on runs that did not find it", {
  set.seed(2)
  inputs <- list(a = c(0, 1), b = c(0, 1), idle = c(0, 1))
  model <- function(X) cbind(u = X$a, v = X$b^2)
  fit <- gsa(model, inputs, 200, estimator = "rank", total = FALSE)
  found <- find_regions(fit, ~ u > 0.6 & v < 0.25)
  expect_equal(nrow(found), 1)
  expect_setequal(all.vars(str2lang(found$rule)), c("a", "b"))
  expect_equal(found$share, 0.2, tolerance = 0.1)
  expect_gt(min(found$probability, found$coverage), 0.9)
  expect_output(print(found), "Scored on 100 runs")
  expect_no_error(ggplot2::ggplot_build(autoplot(found)))
  asked <- update(fit, output = ~ u > 0.6 & v < 0.25)
  expect_equal(find_regions(asked), found)

  # The outputs of the scoring runs change the scores, but never the rules.
  sample <- fit_sample(asked)
  regions <- function(sample) {
    estimate_regions(sample, fit_runs(asked), asked$question)$table
  }
  before <- regions(sample)
  scoring <- scoring_runs(sample)
  spoilt <- scoring$rows[scoring$chances == 1][1:3]
  sample$outputs$values[spoilt] <- 0
  after <- regions(sample)
  expect_equal(after$rule, before$rule)
  expect_lt(after$probability[1], before$probability[1])
})

test_that("with no region to find, it says so", {
  set.seed(3)
  X <- data.frame(a = runif(120), b = runif(120))
  fit <- gsa_rank(NULL, X, y = rnorm(120))
  expect_message(
    found <- find_regions(fit, ~ y > 0), "not clearly more frequent",
    class = "wassersens_message_regions"
  )
  expect_equal(nrow(found), 0)
  expect_true(all(c("rule", "share", "coverage.high") %in% names(found)))
  expect_output(print(found), "no region")
  expect_message(find_regions(fit, ~ y > 9), "only 0 of")
  expect_error(find_regions(fit), "must be a formula")
  expect_error(find_regions(fit, ~y), "TRUE or FALSE for each")
  expect_error(find_regions(gsa_rank(NULL, X[1:20, ], y = 1:20), ~ y > 9), "32")
})

test_that("a region may be bounded on both sides of three inputs", {
  withr::local_seed(11)
  rows <- as.list(unit_sample(8000, 4))
  inside <- Reduce(`&`, lapply(rows[1:3], function(x) abs(x - 0.5) < 0.25))
  inputs <- lapply(rows, region_input)
  rule <- box_rule(search_boxes(inputs, 1 * inside, 0.01)[[1]], inputs)
  expect_gt(mean(meets_rule(rule, rows) == inside), 0.99)
})

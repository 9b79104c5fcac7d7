expect_says <- function(text, ...) {
  for (words in c(...)) testthat::expect_match(text, words, fixed = TRUE)
}

cited_authors <- function(text) sub(",.*", "", attr(text, "references"))

test_that("the paragraph has the runs that a study really made", {
  withr::local_seed(1)
  unit <- list(a = c(0, 1), b = c(0, 1), c = c(0, 1))
  model <- function(X) X$a + (X$a + X$b > 1)
  fit <- suppressWarnings(
    confirm_inputs(gsa(model, unit, runs = 60, conf = 0.9), model, runs = 20)
  )
  text <- describe_methods(fit)
  expect_true(rlang::is_string(text))
  weights <- weights(fit)
  rounds <- fit$runs$design$aims$rounds
  expect_says(
    text, "3 inputs", "independent", "scrambled Sobol'", "90% confidence",
    paste("design had", sum(weights > 0), "runs"), "above 0.01",
    paste("adaptively in", length(rounds), "round"),
    paste("effective sample size of", round(effective_size(weights))),
    paste(length(trial_runs(fit$runs$design)), "confirming runs"),
    names(emulator_members(fit$result$emulator)),
    percent_text(glance(fit)$unexplained)
  )
  expect_true(all(c("Fort", "Owen", "Veach") %in% cited_authors(text)))
  expect_output(print(text), "Veach, E. and Guibas")
  given <- suppressWarnings(update(fit, given = ~ y < 0.5))
  expect_says(describe_methods(given), "conditioned", "y < 0.5", "Shapley")
})

test_that("the paragraph claims nothing that a fit did not use", {
  withr::local_seed(1)
  X <- uniform_inputs(60, c("a", "b"))
  y <- cbind(peak = X$a, day = replace(X$b, 1:2, NA))
  text <- describe_methods(
    suppressWarnings(gsa_rank(X = X, y = y, on_failure = "drop", conf = NULL))
  )
  expect_says(
    text, "taken from the runs", "the outputs peak and day", "left 2 runs out",
    "neighbours"
  )
  expect_no_match(text, "emulat|interval|negligible|adaptive|confirming|total")
  expect_identical(cited_authors(text), c("Fort", "Gamboa", "Sobol'"))

  model <- stochastic_model(toy_simulator, n = 10)
  fit <- gsa_pickfreeze(model, toy_inputs(20), toy_inputs(20))
  expect_says(
    describe_methods(fit), "two samples of 20 points", "10 replicates",
    "Wasserstein distance"
  )
  event <- suppressWarnings(update(fit, output = ~ y > 1))
  expect_says(describe_methods(event), "the event y > 1")
})

# Studies in which numbers become text and are read again: times in names, ids,
# rules and levels. Returns what they give.
studies_with_text <- function() {
  withr::local_seed(1)
  withr::local_pdf(NULL)
  inputs <- list(a = c(0, 1), b = c(0.5, 1.5), dose = c(0.25, 0.5, 1.5))
  X <- sample_inputs(inputs, 60, "random")
  line <- function(X) 2 * X$a + X$b + X$dose / 4
  times <- c(0.5, 1.25, 2, 4.75)
  curve <- function(x) x$a * (times < 2) + x$b * times / 10
  tabled <- function(x) data.frame(time = times, level = curve(x))
  noisy <- function(x) transform(tabled(x), level = level + rnorm(4, 0, 0.1))
  named <- function(x) stats::setNames(curve(x), times)
  long <- merge(X, data.frame(time = times))
  long$level <- with(long, a * (time < 2) + b * time / 10)
  fits <- list(
    number = gsa(line, inputs, 60),
    tabled = gsa_rank(rowwise_model(tabled), X),
    named = gsa_rank(rowwise_model(named), X),
    noisy = gsa_rank(stochastic_model(noisy, 3, "run"), X),
    long = gsa(level ~ a + b, long, time = "time", estimator = "rank"),
    ids = gsa_rank(X = X, y = unname(
      dists_from_samples(rep(line(X), 2) + rnorm(120), by = rep(1:60 / 4, 2))
    ))
  )
  fits$late <- update(fits$tabled, output = ~ sum(level[time > 1.5]))
  fits$doubled <- update(fits$tabled, output = ~ 2 * level)
  for (fit in fits) {
    utils::capture.output(print(summary(fit)), print(plot(fit)))
  }
  timed <- fits[c("tabled", "named", "noisy", "long", "doubled")]
  list(
    indices = lapply(fits, function(fit) unname(c(coef(fit), confint(fit)))),
    stored = lapply(fits[c("tabled", "long")], function(fit) dimnames(fit$y)),
    times = lapply(timed, function(fit) by_output(fit)[c("time", "estimate")]),
    rules = find_regions(fits$number, ~ y > 2.5)$rule,
    quantiles = quantile_indices(fits$number, 0.9)$estimate
  )
}

test_that("a decimal comma changes how numbers print, and nothing else", {
  studies <- function() {
    suppressMessages(
      suppressWarnings(studies_with_text(), classes = "wassersens_warning")
    )
  }
  with_point <- studies()
  withr::local_options(OutDec = ",")
  expect_no_warning(with_comma <- studies())
  expect_identical(with_comma, with_point)
  expect_identical(count_text(12345), "12.345")
})

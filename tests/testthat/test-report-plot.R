# The data of each layer, after drawing the plot without a warning.
drawn_layers <- function(plot) {
  withr::local_pdf(NULL)
  testthat::expect_no_warning(print(plot))
  ggplot2::ggplot_build(plot)$data
}

test_that("a fit's plot shows its estimates and intervals", {
  withr::local_seed(1)
  fit <- gsa_rank(toy_model, toy_inputs(100), total = TRUE)
  withr::local_pdf(NULL)
  drawn <- expect_invisible(plot(fit))
  for (plot in list(autoplot(fit), ggplot2::ggplot(fit), drawn)) {
    layers <- drawn_layers(plot)
    expect_setequal(layers[[2]]$xmin, tidy(fit)$conf.low)
    expect_setequal(layers[[3]]$x, tidy(fit)$estimate)
  }
  expect_setequal(
    drawn_layers(autoplot(update(fit, conf = NULL)))[[3]]$x, tidy(fit)$estimate
  )
  expect_refusal(plot(fit, "pie"), "type")
  expect_refusal(plot(gsa_rank(NULL, fit$X)), "no outputs")
})

test_that("the other plots show their data frames", {
  skip_unless_full()
  withr::local_seed(2)
  X <- cbind(uniform_inputs(100), kind = c("x", "y"))
  fit <- gsa_rank(stochastic_model(noisy_simulator, 8), X)
  last_layer <- function(plot) utils::tail(drawn_layers(plot), 1)[[1]]
  shown <- function(...) last_layer(autoplot(fit, ...))$y
  expect_setequal(shown("profile"), quantile_profile(fit)$estimate)
  expect_setequal(shown("conditional"), conditional_means(fit)$quantile)
  expect_setequal(
    shown("convergence", by = "replicates"),
    convergence(fit, "replicates")$estimate
  )
  both <- compare_fits(fit, W2 = update(fit, index = "ball"))
  expect_identical(unique(both$fit), c("Fr\u00e9chet indices by ranks", "W2"))
  expect_setequal(last_layer(autoplot(both))$x, both$estimate)
})

test_that("a fit by an emulator has its own figure", {
  withr::local_seed(10)
  X <- uniform_inputs(40)
  fit <- gsa_emulator(function(X) X$a + rnorm(40), X) |> suppressWarnings()
  plot <- autoplot(fit, "emulator", top = 2)
  expect_equal(sort(drawn_layers(plot)[[2]]$y), sort(fit$y))
  expect_match(plot$labels$caption, "Caution: The emulator misses")
  expect_gt(glance(fit)$unexplained, 0.5)
  by_ranks <- gsa_rank(linear_model, X)
  expect_identical(glance(by_ranks)$unexplained, NA_real_)
  expect_refusal(plot(by_ranks, "emulator"), "emulator")
})

test_that("the fan has the curves and their mean", {
  x <- dists_from_samples(list(1:2, 3:4, NULL, 8:9))
  expect_setequal(drawn_layers(autoplot(x))[[2]]$y, c(4, 5))
  layers <- drawn_layers(autoplot(x, "cdf", curves = 1))
  expect_setequal(layers[[1]]$x, 3:4)
  expect_setequal(layers[[2]]$x, c(4, 5))
})

# Twelve inputs, of which only "k", "c" and "f" matter, in that order.
many_fit <- function(...) {
  model <- function(X) {
    dists_from_samples(outer(4 * X$k + 2.5 * X$c + 1.5 * X$f, 1:4, `+`))
  }
  ignoring_bias(gsa_rank(model, uniform_inputs(600, letters[1:12]), ...))
}

# The terms of a figure, from its top left.
shown_terms <- function(plot) {
  layout <- ggplot2::ggplot_build(plot)$layout
  if (nrow(layout$layout) > 2) {
    return(as.character(Filter(is.factor, layout$layout[-1])[[1]]))
  }
  rev(as.vector(layout$panel_params[[1]]$y$get_labels()))
}

test_that("every figure sorts alike, and takes `inputs` and `top`", {
  skip_unless_full()
  withr::local_seed(3)
  fit <- many_fit()
  figures <- list(
    fit, quantile_profile(fit, c(0.3, 0.6)), conditional_means(fit),
    convergence(fit, sizes = c(300, 600)), compare_fits(fit, fit)
  )
  for (x in figures) {
    expect_identical(shown_terms(autoplot(x)), names(sort(-coef(fit))))
    top <- autoplot(x, top = 3)
    expect_identical(shown_terms(top), c("k", "c", "f"))
    expect_match(top$labels$caption, "top 3 of 12")
    expect_identical(
      shown_terms(autoplot(x, inputs = c("a", "c", "k"))), c("k", "c", "a")
    )
    expect_refusal(autoplot(x, inputs = "z"), "unknown input")
    expect_refusal(autoplot(x, top = 0), "whole number")
    expect_refusal(autoplot(x, main = "title"), "Unused")
  }
  for (type in c("indices", "profile", "conditional", "convergence")) {
    expect_identical(
      shown_terms(autoplot(fit, type, inputs = c(1, 3, 6, 11), top = 3)),
      c("k", "c", "f")
    )
  }
})

test_that("`inputs` keeps the subsets that are made of them", {
  withr::local_seed(4)
  fit <- ignoring_bias(gsa_rank(linear_model, uniform_inputs(200), order = 2))
  expect_identical(
    shown_terms(autoplot(fit, inputs = c("a", "b"))), c("a,b", "a", "b")
  )
})

test_that("totals that may be biased do not look certain", {
  skip_unless_full()
  withr::local_seed(5)
  fit <- many_fit(total = TRUE)
  idle <- !rownames(fit$T) %in% c("k", "c", "f")
  expect_gt(min(without_parts(fit, bias_parts)$T$`min. c.i.`[idle]), 0.1)
  for (plot in list(autoplot(fit), autoplot(compare_fits(fit)))) {
    layers <- drawn_layers(plot)
    dotted <- layers[[2]]$linetype != "solid"
    expect_identical(sum(dotted), 12L)
    expect_identical(sum(layers[[3]]$fill == "white"), 12L)
    expect_gte(sum(layers[[2]]$xmin[dotted] == 0), sum(idle))
    expect_identical(shown_terms(plot)[1:3], c("k", "c", "f"))
  }
  brief <- fit$caveats[[1]]$brief
  for (type in c("indices", "profile", "conditional", "convergence")) {
    caption <- autoplot(fit, type)$labels$caption
    expect_match(gsub("\n", " ", caption), brief, fixed = TRUE)
  }
  both <- compare_fits(sound = update(fit, total = FALSE), doubted = fit)
  expect_match(autoplot(both)$labels$caption, "[doubted] By", fixed = TRUE)
  expect_output(print(both), "[doubted] By", fixed = TRUE)
})

test_that("each input of the conditional figure has an axis of its kind", {
  skip_unless_full()
  withr::local_seed(6)
  X <- data.frame(
    even = runif(400, 100, 200), wide = 10^runif(400, -3, 0),
    kind = c("tall", "short"), count = 1:4,
    day = as.Date("2021-01-01") + sample(3000, 400)
  )
  y <- dists_from_samples(matrix(rnorm(1200), 400))
  fit <- gsa_rank(X = X, y = y)
  ticks <- function(input) {
    built <- ggplot2::ggplot_build(autoplot(fit, "conditional", inputs = input))
    as.vector(built$layout$panel_params[[1]]$x$get_labels())
  }
  expect_true(all(as.numeric(ticks("even")) %in% (5:10 * 20)))
  expect_identical(ticks("wide"), c("0.001", "0.01", "0.1", "1"))
  expect_identical(ticks("kind"), c("short", "tall"))
  expect_identical(ticks("count"), c("1", "2", "3", "4"))
  expect_match(ticks("day"), "^20[23][0-9]$")
  layers <- drawn_layers(autoplot(fit, "conditional", inputs = "even"))
  expect_true(all(layers[[1]]$x %in% X$even))
  expect_setequal(layers[[1]]$ymin, conditional_means(fit, "even")$conf.low)
})

test_that("conditional bands count a row of the design once", {
  withr::local_seed(7)
  X <- uniform_inputs(200)
  fit <- gsa_rank(normal_model, X)
  means <- conditional_means(fit, "b", bins = 2, probs = 0.5)
  upper <- quantile(fit$y, 0.5)[X$b > median(X$b)]
  expect_equal(
    c(means$conf.low[2], means$conf.high[2]), c(t.test(upper)$conf.int)
  )
  means_of <- function(rows) {
    one <- rep(1, length(rows))
    bin_means(cbind(upper[rows]), one, rows, one, 0.95)
  }
  expect_equal(means_of(c(1:100, 1:100)), means_of(1:100))
})

test_that("a design too large to build is binned by its first block", {
  withr::local_seed(11)
  X <- uniform_inputs(100)
  fit <- gsa_pickfreeze(linear_model, X, uniform_inputs(100))
  withr::local_options(wassersens.memory = 8 * 1000)
  means <- conditional_means(fit, "a", 1)
  expect_identical(means$runs, 100L)
  expect_equal(means$quantile, mean(linear_model(X)))
})

test_that("tables that can be plotted are still data frames", {
  skip_unless_full()
  withr::local_seed(8)
  withr::local_pdf(NULL)
  fit <- gsa_rank(linear_model, uniform_inputs(100))
  path <- convergence(fit)
  expect_s3_class(expect_invisible(plot(path)), "ggplot")
  expect_identical(class(as.data.frame(path)), "data.frame")
  expect_identical(
    capture.output(path), capture.output(as.data.frame(path))
  )
  later <- path[path$size > 30, ]
  expect_setequal(drawn_layers(autoplot(later))[[3]]$y, later$estimate)
  expect_null(plot(path[c("size", "estimate")]))
  stored <- structure(compare_fits(fit), notes = NULL)
  expect_identical(shown_terms(plot(stored)), c("a", "b", "c"))
})

test_that("conditional means take numbers, classes and one of several", {
  skip_unless_full()
  withr::local_seed(9)
  X <- uniform_inputs(100)
  upper <- X$b > median(X$b)
  class <- ifelse(X$a > 0.3, "wet", "dry")
  draws <- lapply(X$b, function(b) sample(c("dry", "wet"), 9, TRUE, c(b, 0.5)))
  paths <- array(runif(600), c(100, 3, 2), list(NULL, 1:3 * 10, c("S", "I")))
  cases <- list(
    list(y = X$a, values = X$a),
    list(y = class, output = "dry", values = class == "dry"),
    list(y = draws, output = "dry", values = sapply(draws, `==`, "dry")),
    list(y = paths, output = "I", time = 20, values = paths[, 2, 2])
  )
  for (case in cases) {
    means <- conditional_means(
      gsa_rank(X = X, y = case$y), "b", 2, output = case$output,
      time = case$time
    )
    values <- matrix(case$values, ncol = 100)
    expect_equal(means$quantile[2], mean(values[, upper]))
    expect_setequal(drawn_layers(autoplot(means))[[4]]$y, means$quantile)
  }
  expect_identical(autoplot(means)$labels$y, "Mean of I at time 20")
  expect_refusal(conditional_means(gsa_rank(X = X, y = paths)), "S and I")
})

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

test_that("the fan has the curves and their mean", {
  x <- dists_from_samples(list(1:2, 3:4, NULL, 8:9))
  expect_setequal(drawn_layers(autoplot(x))[[2]]$y, c(4, 5))
  layers <- drawn_layers(autoplot(x, "cdf", curves = 1))
  expect_setequal(layers[[1]]$x, 3:4)
  expect_setequal(layers[[2]]$x, c(4, 5))
})

test_that("long names are wrapped", {
  name <- "hydraulic_conductivity_of_the_upper_soil_layer in winter"
  wrapped <- strsplit(wrap_label(name, 20), "\n")[[1]]
  expect_lte(max(nchar(wrapped)), 21)
  expect_identical(
    gsub(" ", "", paste(wrapped, collapse = "")), gsub(" ", "", name)
  )
})

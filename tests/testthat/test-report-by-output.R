columns <- c(
  "output", "time", "term", "type", "estimate", "std.error", "conf.low",
  "conf.high"
)

test_that("linear trajectories have their exact indices at each time", {
  withr::local_seed(1)
  fit <- gsa_pickfreeze(
    rowwise_model(line_model), uniform_inputs(200), uniform_inputs(200),
    total = TRUE
  )
  each <- by_output(fit)
  expect_named(each, columns)
  expect_identical(nrow(each), 3L * 5L * 3L * 2L)
  still <- each$output == "flat" | (each$output == "late" & each$time == 0)
  expect_identical(is.na(each$estimate), still)
  up <- subset(each, output == "up" & term != "c")
  truth <- ifelse(up$term == "a", 1, up$time^2) / (1 + up$time^2)
  expect_true(all(abs(up$estimate - truth) <= 4.5 * up$std.error + 1e-12))
})

test_that("each output has the indices of a fit of its own", {
  withr::local_seed(1)
  X <- uniform_inputs(150)
  y <- cbind(u = X$a + X$b^2, v = X$b * X$c, w = X$a + rnorm(150) / 3)
  draws <- over_rows(X, two_outputs, 6)
  cases <- list(
    list(y, y[, "v"], "sobol"), list(y, y[, "v"], "cvm"),
    list(
      dists_from_samples(draws),
      dists_from_samples(lapply(draws, function(run) run[, "day"])),
      index_frechet(debias = TRUE)
    )
  )
  for (case in cases) {
    for (conf in list(0.9, NULL)) {
      fit <- function(y) {
        gsa_rank(X = X, y = y, index = case[[3]], conf = conf)
      }
      each <- by_output(fit(case[[1]]))
      own <- each[each$output %in% c("v", "day"), -(1:2)]
      expect_equal(own, tidy(fit(case[[2]])), ignore_attr = TRUE)
    }
  }
})

test_that("a variation of rounding alone is NA, not a spike", {
  withr::local_seed(1)
  X <- uniform_inputs(100)
  wave <- function(x) cbind(time = 0:4, y = x$a * sin(pi * 0:4 / 2))
  each <- by_output(gsa_rank(rowwise_model(wave), X))
  expect_identical(is.na(each$estimate), each$time %in% c(0, 2, 4))
  centred <- outer(X$a + 1, c(-1, 0, 1)) + (0.1 + X$b) - X$b - 0.1
  fit <- gsa_rank(X = X, y = dists_from_quantiles(centred))
  profile <- quantile_profile(fit, c(0.1, 0.5, 0.9))
  expect_identical(is.na(profile$estimate), profile$prob == 0.5)
  expect_true(all(is.na(quantile_profile(fit, 0.5)$estimate)))
})

test_that("the plot is curves over time, or else a heat map", {
  skip_unless_full()
  withr::local_seed(1)
  withr::local_pdf(NULL)
  X <- uniform_inputs(100)
  each <- by_output(gsa_rank(rowwise_model(line_model), X))
  built <- ggplot2::ggplot_build(plot(each))
  expect_identical(nrow(built$layout$layout), 3L)
  expect_equal(built$data[[1]]$xmin, c(0, 0))
  expect_equal(built$data[[1]]$xmax, c(0.5, 4))
  one <- autoplot(each, outputs = "up", top = 1)
  expect_identical(nrow(one$data), 5L)
  expect_refusal(plot(each, outputs = "down"), "down")

  tiles <- plot(by_output(gsa_rank(X = X, y = cbind(u = X$a, v = X$b))))
  expect_s3_class(tiles$layers[[1]]$geom, "GeomTile")
  expect_identical(nrow(tiles$data), 6L)
})

test_that("a map is drawn for each input, grey where it hardly varies", {
  withr::local_seed(1)
  X <- uniform_inputs(100)
  maps <- lapply(linear_maps(X), replace, 120, NA)
  each <- by_output(suppressWarnings(gsa_rank(X = X, y = maps, total = TRUE)))
  figure <- autoplot(each, type = "closed")
  built <- ggplot2::ggplot_build(figure)
  expect_identical(as.vector(table(built$data[[1]]$PANEL)), rep(119L, 3))
  variance <- apply(flat_maps(maps), 2, var)[-120]
  quiet <- rep(variance <= max(variance) / 100, each = 3)
  expect_identical(is.na(figure$data$shade), quiet)
  expect_identical(unique(autoplot(each, top = 1)$data$type), "total")
  expect_refusal(autoplot(each, type = "both"), "closed")
})

test_that("`top` keeps an input that leads for any one output", {
  withr::local_seed(1)
  X <- uniform_inputs(200)
  mixed <- 3 * X$a + 2.5 * X$b
  y <- cbind(u = mixed, v = mixed^2, w = -mixed, z = X$c + X$a / 2)
  each <- by_output(gsa_rank(X = X, y = scale(y)))
  shown <- function(...) levels(autoplot(each, ...)$data$term)
  expect_identical(shown(), c("a", "b", "c"))
  expect_identical(shown(top = 2), c("a", "c"))
  expect_identical(shown(top = 1), c("a", "c"))
  expect_identical(shown(top = 2, outputs = 1:3), c("a", "b"))
  expect_match(autoplot(each, top = 2)$labels$caption, "2 of 3")
})

test_that("bands that would hide each other become bars", {
  geoms <- function(runs) {
    X <- withr::with_seed(1, uniform_inputs(runs))
    y <- outer(X$a + X$b + X$c, rep(1, 20)) + outer(X$a, 1:20 / 200)
    colnames(y) <- 1:20
    figure <- autoplot(by_output(gsa_rank(X = X, y = y)))
    expect_no_warning(ggplot2::ggplot_build(figure))
    vapply(figure$layers, function(layer) class(layer$geom)[1], "")
  }
  expect_true("GeomLinerange" %in% geoms(60))
  expect_true("GeomRibbon" %in% geoms(5000))
})

test_that("indices over time are drawn no more firmly than they are known", {
  withr::local_seed(1)
  X <- uniform_inputs(60, c("a", "b", "c"))
  y <- Map(function(a, b, c) {
    data.frame(time = 1:6, y = a + (1:6 > 3) * 2 * sin(900 * b * c))
  }, X$a, X$b, X$c)
  each <- by_output(suppressWarnings(gsa_emulator(X = X, y = y)))
  drawn <- autoplot(each)$data
  wide <- each$type == "total" &
    each$conf.high - each$conf.low > widest_identified
  expect_true(any(wide) && !all(wide[each$type == "total"]))
  expect_identical(is.na(drawn$estimate), wide)
  expect_gte(min(drawn$conf.low), 0)
})

test_that("a thousand daily indices are a heat map", {
  withr::local_seed(1)
  X <- uniform_inputs(60, c("a", "b"))
  wet <- runif(1000)
  y <- Map(function(a, b) {
    data.frame(time = 1:1000, flow = wet * a + (1 - wet) * b)
  }, X$a, X$b)
  figure <- autoplot(by_output(gsa_rank(X = X, y = y)))
  expect_s3_class(figure$layers[[1]]$geom, "GeomRect")
  expect_identical(nrow(ggplot2::layer_data(figure)), 2000L)
})

test_that("stretched rows, weighed by their density, follow the law", {
  tied <- matrix(c(1, 0.7, 0.7, 1), 2, dimnames = rep(list(c("a", "b")), 2))
  laws <- list(
    list(a = qexp, b = function(p) qpois(p, 3), kind = c("x", "y")),
    input_law(list(a = qnorm, b = qlnorm), cor = tied),
    input_law(list(a = qnorm, b = c(0, 1)), where = function(X) X$a < 2 * X$b)
  )
  strata <- stretch_strata(12, 4)
  for (law in lapply(laws, read_law)) {
    points <- sobol_points(2^14, law_dimension(law), 1)
    plain <- draw_inputs(law, points)
    rows <- draw_inputs(law, stretch_points(law, points, strata))
    weights <- 1 / stretch_ratio(law, as.list(rows), strata)
    expect_gt(mean(rows$a < quantile(plain$a, 0.001)), 0.05)
    for (f in list(function(X) 1, function(X) X$a > 0.5 & X$b > 0.5)) {
      values <- weights * f(rows)
      expect_lt(abs(mean(values) - mean(f(plain))), 4 * sd(values) / 2^7)
    }
  }
})

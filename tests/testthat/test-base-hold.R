# `make` is called as if at the prompt, with 1.6 MB of data that is not needed.
made_beside_data <- function(make, ...) {
  environment(make) <- list2env(list(bulk = double(2e5)), parent = globalenv())
  make(...)
}

expect_slim <- function(make, ...) {
  f <- made_beside_data(make, ...)
  bytes <- serialize(self_contained(f), NULL)
  expect_lt(length(bytes), 1.6e6 / 10)
  probs <- c(0.1, 0.5, 0.8)
  expect_identical(unserialize(bytes)(probs), f(probs))
}

test_that("a held function keeps what it uses, and nothing else", {
  expect_slim(function(rate = 2) {
    size <- length(bulk)
    function(p) qgamma(p, size, rate)
  })
  expect_slim(function(...) function(p) qgamma(p, ...), 2, rate = 3)
  expect_slim(function(...) function(p) qnorm(p, ...))
  expect_slim(function() {
    nothing <- NULL
    c <- 3
    power <- function(p, k) if (k == 0) c else p * power(p, k - 1)
    steps <- list(inner = list(function(p) power(p, 2)))
    function(p) c(steps$inner[[1]](p), nothing)
  })
  expect_slim(function() {
    curve <- approxfun(0:1, 2:3)
    law <- ecdf(c(1, 2, 2, 7))
    function(p) curve(p) + quantile(law, p)
  })
})

test_that("a held function keeps what it calls by text or by dispatch", {
  expect_slim(function() {
    twice <- function(p) 2 * p
    half <- function(p) p / 2
    chosen <- "half"
    function(p) sapply(p, "twice") + do.call(chosen, list(p))
  })
  expect_slim(function() {
    quantile.flat <- function(x, probs, ...) probs * unclass(x)
    law <- structure(4, class = "flat")
    function(p) quantile(law, p)
  })
})

test_that("a held function keeps the variables that it does not name", {
  rate <- 2
  makeActiveBinding("twice", function() 2 * rate, environment())
  settings <- list2env(list(rate = 2))
  local_script(rate_at_prompt <- 2)
  at_prompt <- function(p) get(paste0("rate_at", "_prompt"))
  environment(at_prompt) <- globalenv()
  held <- lapply(FUN = self_contained, list(
    function(p) get(paste0("ra", "te")), function(p) eval(quote(rate)),
    function(p) parent.env(environment())$rate, function(p) twice / 2,
    function(p) settings$rate, Vectorize(function(p) rate), at_prompt,
    (function(absent) function(p) if (p > 1) absent else rate)()
  ))
  rate <- settings$rate <- 3
  local_script(rate_at_prompt <- 3)
  for (f in held) expect_identical(f(0.5), 2)
  for (x in list(qnorm, exp, 1:3)) expect_identical(self_contained(x), x)
})

test_that("a variable that held code changes stays shared", {
  count <- 0
  held <- self_contained(list(
    add = function() count <<- count + 1, read = function() count
  ))
  held$add()
  expect_identical(c(held$read(), count), c(1, 1))
})

test_that("the workspace is held as far as it is used", {
  local_script({
    stretch <- 2
    y <- bulk <- double(2e5)
    scaled <- function(p) do.call(paste0("q", "unif"), list(p)) * stretch * pi
  })
  held <- self_contained(local_script(~ scaled(y)), except = "y")
  local_script(stretch <- pi <- 3)
  value <- eval(held[[2]], list(y = 1), environment(held))
  expect_identical(value, 2 * base::pi)
  expect_lt(length(serialize(held, NULL)), 1.6e6 / 10)
})

test_that("a fit does not drift, and opens in a new process", {
  withr::local_seed(1)
  withr::local_package("tools")
  local_script({
    top <- 1
    budget <- 1.6
    limit <- 1.5
    over <- function(y) y > limit
    laws <- list(a = function(p) qunif(p, 0, top), b = c(0, 1))
    allowed <- function(X) X$a + X$b < budget & file_ext("a.b") == "b"
    asked <- ~ over(y)
  })
  script <- globalenv()
  law <- input_law(script$laws, where = script$allowed)
  fit <- gsa(function(X) 2 * X$a + X$b, law, runs = 60)
  fit <- suppressWarnings(update(fit, output = script$asked))
  again <- function(fit) {
    loadNamespace("wassersens")
    coef(suppressWarnings(update(fit)))
  }
  environment(again) <- globalenv()
  local_script(top <- budget <- limit <- 1.1)
  expect_equal(again(fit), coef(fit))
  skip_on_cran()
  expect_equal(in_new_process(again, fit), coef(fit))
})

test_that("a held function brings the methods of a fitted model with it", {
  skip_on_cran()
  local_script(tree <- rpart::rpart(dist ~ speed, cars))
  held <- self_contained(local_script(function(speed) {
    predict(tree, data.frame(speed))
  }))
  expect_identical(in_new_process(function(f) f(10), held), held(10))
})

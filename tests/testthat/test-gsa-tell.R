test_that("tell() updates the caller's design and returns it invisibly", {
  withr::local_seed(1)
  X1 <- uniform_inputs(40)
  X2 <- uniform_inputs(40)
  for (estimator in estimators) {
    fit <- estimator(NULL, X1, X2, total = TRUE)
    expect_null(fit$S)
    expect_output(print(fit), "tell")
    ignoring_bias(expect_invisible(tell(fit, normal_model(fit$X))))
    direct <- estimator(normal_model, X1, X2, total = TRUE)
    # Only a fit that ran its model can remember it.
    direct$runs["model"] <- list(NULL)
    expect_identical(fit, direct)
  }
  held <- list(fit = gsa_rank(NULL, X1))
  held$fit$y <- linear_model(X1)
  tell(held$fit)
  expect_identical(held$fit$S, gsa_rank(linear_model, X1)$S)
})

test_that("pick-freeze with totals takes N (p + 2) runs", {
  withr::local_seed(2)
  X1 <- uniform_inputs(10)
  X2 <- uniform_inputs(10)
  design <- gsa_pickfreeze(NULL, X1, X2, total = TRUE)$X
  expect_identical(design$b, c(X1$b, X2$b, X1$b, X2$b, X2$b))
})

test_that("update() never calls the model", {
  withr::local_seed(3)
  calls <- 0
  counted <- function(X) {
    calls <<- calls + 1
    normal_model(X)
  }
  X1 <- uniform_inputs(40)
  X2 <- uniform_inputs(40)
  fit <- gsa_pickfreeze(counted, X1, X2, order = 2)
  again <- update(fit, index = "ball", estimator = "ustat", order = list("b"))
  expect_identical(calls, 1)
  direct <- gsa_ustat(normal_model, X1, X2, index = "ball", order = list("b"))
  expect_identical(again$S, direct$S)
  expect_refusal(update(fit, total = TRUE), "no runs for total")
  expect_refusal(update(fit, order = 3), "a,b,c")
  expect_refusal(update(fit, neighbours = 2), "neighbours")
})

test_that("a failed tell() leaves the outputs in the design", {
  withr::local_seed(4)
  fit <- gsa_rank(NULL, uniform_inputs(30), index = "frechet")
  expect_refusal(coef(fit), "no outputs")
  expect_refusal(tell(fit, linear_model(fit$X)), "does not take numbers")
  expect_identical(fit$y, linear_model(fit$X))
  expect_refusal(coef(fit), "update")
  expect_length(coef(update(fit, index = "cvm")), 3)
})

test_that("either package's tell() works on either package's objects", {
  skip_if_not_installed("sensitivity")
  withr::local_seed(5)
  X1 <- uniform_inputs(50)
  X2 <- uniform_inputs(50)
  expected <- gsa_pickfreeze(linear_model, X1, X2)$S
  for (either in list(tell, sensitivity::tell)) {
    ours <- gsa_pickfreeze(NULL, X1, X2)
    either(ours, linear_model(ours$X))
    expect_identical(ours$S, expected)
    theirs <- sensitivity::sobolEff(NULL, X1, X2)
    either(theirs, 2 * theirs$X[, 1] + theirs$X[, 2])
    # The same estimator, which sensitivity rounds to six places.
    expect_equal(theirs$S$original, round(expected$original, 6))
  }
})

test_that("tell() refuses other objects", {
  expect_refusal(tell(1:3, 1:3), "design")
})

test_that("a corrected round replaces that round, and nothing else", {
  withr::local_seed(6)
  first <- gsa(linear_model, unit_inputs(), 50, estimator = "pickfreeze")
  waiting <- fit <- add_runs(first, NULL, 20)
  y <- linear_model(fit$X[fit$pending, ])
  error <- expect_refusal(tell(fit, replace(y, 2, NA)), "run 52")
  expect_identical(fit, waiting)
  expect_identical(error$fit$y, c(first$y, replace(y, 2, NA)))
  mended <- error$fit
  tell(mended, y)
  tell(fit, y + 1)
  tell(fit, y)
  expect_identical(fit$y, linear_model(fit$X))
  expect_identical(mended[c("y", "S", "T")], fit[c("y", "S", "T")])
  error <- expect_refusal(tell(first, y), "50 runs")
  expect_identical(error$new, y)
  expect_identical(error$fit$y, first$y)
})

by_id <- function(fit, ids) setNames(linear_model(fit$X)[ids], ids)

test_that("outputs of every kind may be told in parts, in any order", {
  withr::local_seed(8)
  X <- uniform_inputs(30)
  y <- linear_model(X)
  draws <- outer(y, 1:3)
  forms <- list(
    function(ids) setNames(y[ids], ids),
    function(ids) setNames(as.list(y[ids]), sprintf("run_%03d", ids)),
    function(ids) setNames(ifelse(y > 1.5, "high", "low")[ids], ids),
    function(ids) data.frame(p = y, q = X$c)[sample(30), ][paste(ids), ],
    function(ids) dists_from_samples(c(draws[ids, ]), by = rep(ids, 3)),
    function(ids) setNames(lapply(y[ids], function(v) diag(v, 3)), ids),
    function(ids) {
      setNames(lapply(y[ids], function(v) cbind(time = 1:3, n = v^(1:3))), ids)
    },
    function(ids) {
      setNames(lapply(y[ids], function(v) cbind(p = v * 1:4, q = v^2)), ids)
    }
  )
  for (form in forms) {
    fit <- whole <- gsa_rank(NULL, X)
    parts <- split(sample(30), rep(1:3, c(12, 1, 17)))
    expect_message(tell(fit, form(parts[[1]])), "18 runs are still pending")
    expect_identical(fit$pending, sort(c(parts[[2]], parts[[3]])))
    expect_refusal(coef(fit), "waits for the outputs of 18")
    expect_message(tell(fit, form(parts[[2]])), "17 runs")
    suppressWarnings({
      tell(fit, form(parts[[3]]))
      tell(whole, form(1:30))
    })
    expect_null(fit$pending)
    expect_equal(fit$S, whole$S)
  }
})

test_that("a fit that drops failures goes on, and takes late runs by id", {
  withr::local_seed(9)
  quietly <- function(code) suppressMessages(suppressWarnings(code))
  fit <- gsa(NULL, unit_inputs(), 40, on_failure = "drop")
  quietly(tell(fit, by_id(fit, 1:2)))
  expect_null(fit$S)
  quietly(tell(fit, by_id(fit, 3:35)))
  expect_identical(fit$dropped, 36:40)
  expect_identical(failures(fit)$reason, rep(not_told, 5))
  expect_identical(quietly(add_runs(fit, linear_model, 10))$pending, 36:40)
  fit <- add_runs(fit, NULL, 60)
  expect_identical(fit$pending, 36:100)
  quietly(tell(fit, by_id(fit, 36:40)))
  expect_identical(fit$y, linear_model(fit$X)[1:40])
  expect_identical(fit$pending, 41:100)
  expect_silent(tell(fit, linear_model(fit$X[fit$pending, ])))
  expect_identical(fit$y, linear_model(fit$X))
})

test_that("a part can be estimated, completed by a model, or mended", {
  withr::local_seed(10)
  fit <- gsa(NULL, unit_inputs(), 60, estimator = "rank", total = FALSE)
  suppressMessages(tell(fit, replace(by_id(fit, 11:60), 1, NA)))
  expect_warning(part <- update(fit, on_failure = "drop"), "Dropped 11")
  expect_identical(part$pending, 1:10)
  error <- expect_refusal(add_runs(fit, linear_model, 10), "run 11")
  expect_identical(error$fit$y[-11], linear_model(fit$X)[-11])
  expect_refusal(tell(fit, by_id(fit, 1:10)), "run 11")
  tell(fit, by_id(fit, 11))
  expect_identical(fit$y, linear_model(fit$X))
  expect_length(coef(fit), 3)
})

test_that("outputs that are named after other runs do not fill a round", {
  withr::local_seed(11)
  fit <- gsa(linear_model, unit_inputs(), 40, estimator = "rank", total = FALSE)
  fit <- add_runs(fit, NULL, 20)
  last <- by_id(fit, fit$pending)
  tell(fit, last)
  waiting <- fit <- add_runs(fit, NULL, 20)
  new <- unname(by_id(fit, 61:80))
  renumbered <- setNames(new, 1:20)
  for (y in list(last, renumbered, renumbered[1:8], setNames(new, 60:79))) {
    error <- expect_refusal(tell(fit, y), "other runs.*expects runs 61, 62")
    expect_identical(error$new, y)
  }
  expect_refusal(tell(fit, c(`81` = 1, `80` = 2)), "No row fits run id \"81\"")
  expect_identical(fit, waiting)
  expect_warning(tell(fit, setNames(new, letters[1:20])), "match no row")
  expect_identical(fit$y, linear_model(fit$X))
})

test_that("a run that is named twice is refused, and labels are not", {
  withr::local_seed(13)
  fit <- gsa_rank(NULL, uniform_inputs(20))
  expect_refusal(tell(fit, by_id(fit, c(20:2, 2))), "several outputs.*\"2\"")
  suppressMessages(tell(fit, by_id(fit, 1:17)))
  expect_refusal(tell(fit, by_id(fit, c(18, 18, 20))), "several outputs")
  tell(fit, setNames(by_id(fit, 18:20), c(1, 1, 1)))
  expect_identical(fit$y, linear_model(fit$X))
  expect_identical(numbered_rows(paste(c(1e5, 3)), 1e5), c(100000L, 3L))
})

test_that("parts keep one unit of time", {
  withr::local_seed(14)
  fit <- gsa_rank(NULL, uniform_inputs(30))
  for (part in list(1:10, 11:20, 21:30)) {
    y <- as.difftime(by_id(fit, part), units = "hours")
    if (part[1] == 1) units(y) <- "mins"
    suppressMessages(tell(fit, y))
  }
  expect_equal(as.vector(fit$y), 60 * linear_model(fit$X))
})

test_that("any sequence of parts leaves each output under its own id", {
  withr::local_seed(12)
  for (on_failure in rep(c("stop", "drop"), 2)) {
    fit <- gsa(
      NULL, unit_inputs(), 30,
      estimator = "rank", total = FALSE, on_failure = on_failure
    )
    wanted <- rep(NA_real_, 30)
    for (step in 1:25) {
      if (!is.null(fit$S) && runif(1) < 0.4) {
        fit <- unserialize(serialize(add_runs(fit, NULL, 12), NULL))
        wanted <- c(wanted, rep(NA, 12))
      }
      # Most of the pending runs, and a few corrections.
      ids <- which(runif(length(wanted)) < ifelse(is.na(wanted), 0.7, 0.05))
      ids <- ids[sample.int(length(ids))]
      y <- setNames(runif(length(ids)), ids)
      if (length(ids) == 0) next
      told <- tryCatch(
        suppressMessages(suppressWarnings(tell(fit, y))), error = identity
      )
      if (inherits(told, "error")) {
        expect_match(conditionMessage(told), "named after other runs")
      } else {
        wanted[ids] <- y
      }
      expect_identical(unname(fit$y)[seq_along(wanted)], wanted)
      expect_identical(as.integer(fit$pending), which(is.na(wanted)))
    }
    expect_gt(length(wanted), 42)
  }
})

# One step of a random study. Each takes a fit and gives the next, or fails.
study_steps <- function(model) {
  due <- function(fit) model(fit$X[fit$pending %||% TRUE, ])
  told <- function(spoil) {
    function(fit) {
      before <- fit
      y <- spoil(due(fit))
      withCallingHandlers(tell(fit, y), error = function(condition) {
        # An empty design may take outputs that fit it, as ?tell says.
        if (!is.null(before$y)) expect_identical(fit, before)
        kept <- list(condition$new, utils::tail(condition$fit$y, length(y)))
        expect_true(list(y) %in% kept)
      })
    }
  }
  list(
    tell = told(identity), short = told(function(y) y[-1]),
    missing = told(function(y) replace(y, 1, NA)),
    text = told(function(y) format(y, decimal.mark = ",")),
    plan = function(fit) add_runs(fit, NULL, 10),
    run = function(fit) add_runs(fit, model, 10),
    other = function(fit) add_runs(fit, model, 10, power = 2),
    cvm = function(fit) update(fit, index = "cvm"),
    wrong = function(fit) update(fit, index = "frechet"),
    reopen = function(fit) unserialize(serialize(fit, NULL))
  )
}

test_that("no sequence of calls loses or changes a finished run", {
  skip_unless_full()
  withr::local_seed(7)
  model <- function(X, power = 1) X$a^power + 2 * X$b
  steps <- study_steps(model)
  failures <- 0
  for (estimator in c("emulator", rep(c("rank", "pickfreeze"), 3))) {
    fit <- ignoring_bias(gsa(model, unit_inputs(), 25, estimator = estimator))
    for (step in sample(steps, 14, replace = TRUE)) {
      before <- fit
      after <- tryCatch(suppressWarnings(step(fit)), error = identity)
      if (inherits(after, "error")) {
        expect_s3_class(after, "wassersens_error")
        failures <- failures + 1
      } else {
        fit <- after
      }
      # The fit in a refused round's error has all the earlier rounds too.
      for (held in list(fit, if (!is.null(before$pending)) after$fit)) {
        expect_identical((held %||% fit)$y[seq_along(before$y)], before$y)
      }
      expect_identical(fit$y, model(fit$X)[seq_along(fit$y)])
      expect_length(c(fit$y, fit$pending), nrow(fit$X))
    }
  }
  expect_gt(failures, 20)
})

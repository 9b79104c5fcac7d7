# What users read. Only our own text is recorded, and no code or call, so that
# the versions of testthat, cli and rlang make no difference.

expect_printed <- function(code) {
  testthat::skip_if_not(l10n_info()$`UTF-8`)
  testthat::expect_snapshot_output(
    suppressWarnings(code, classes = "wassersens_warning")
  )
}

# The class of each error, and its sentences without their bullets.
print_errors <- function(...) {
  for (call in rlang::enquos(...)) {
    error <- rlang::catch_cnd(rlang::eval_tidy(call), "error")
    text <- gsub("(^|\n)[ix*!] ", " ", c(error$message, error$body))
    text <- cli::ansi_strip(paste(text, collapse = " "))
    writeLines(c(class(error)[1], strwrap(text, 78, indent = 2, exdent = 2)))
  }
}

test_that("fits of the user's own design", {
  withr::local_seed(1)
  X <- uniform_inputs(200)
  expect_printed(print(gsa_pickfreeze(NULL, X, uniform_inputs(200))))
  expect_printed(print(
    gsa_pickfreeze(linear_model, X, uniform_inputs(200), total = TRUE)
  ))
  expect_printed(print(gsa_rank(normal_model, X, index = "ball", conf = NULL)))
  expect_printed(print(summary(
    gsa_rank(stochastic_model(noisy_simulator, 20), X)
  )))
})

test_that("caveats, in brief and in full", {
  withr::local_seed(2)
  X <- uniform_inputs(200, letters[1:5])
  y <- replace(linear_model(X), 1:3, NA)
  fit <- suppressWarnings(
    gsa_rank(X = X, y = y, total = TRUE, on_failure = "drop")
  )
  expect_printed(print(fit))
  expect_printed(print(summary(fit)))
})

test_that("errors about designs, models and outputs", {
  withr::local_seed(3)
  X <- uniform_inputs(20)
  expect_printed(print_errors(
    gsa_rank(linear_model, X[1:2, ]),
    gsa_rank(linear_model, replace(X, cbind(4, 2), NA)),
    gsa_pickfreeze(linear_model, X, X),
    gsa_rank(linear_model, X, conf = 95),
    gsa_rank(linear_model, X, index = "frechet"),
    gsa_rank(X = X, y = X$a[-1]),
    gsa_rank(X = X, y = rep(1, 20)),
    gsa_rank(X = X, y = sub(".", ",", round(X$a, 2), fixed = TRUE)),
    gsa_rank(X = X, y = replace(X$a, 7, NA))
  ))
})

test_that("errors about what a fit can give", {
  withr::local_seed(4)
  fit <- gsa_rank(linear_model, uniform_inputs(50))
  expect_printed(print_errors(
    plot(gsa_rank(NULL, fit$X)),
    plot(fit, inputs = "d"),
    plot(fit, "profile"),
    screen_inputs(fit),
    shapley(fit),
    noise_share(fit)
  ))
})

test_that("fits from gsa()", {
  withr::local_seed(5)
  inputs <- list(idle = c(0, 1), b = c(0, 1), a = c(0, 1))
  model <- stochastic_model(noisy_simulator, 20)
  expect_printed(print(summary(
    gsa(model, inputs, runs = 400, estimator = "pickfreeze")
  )))
  names <- sprintf("conductivity of soil layer %d in the north field", 100:1)
  expect_printed(print(gsa(
    function(X) drop(as.matrix(X) %*% 0.8^(100:1)),
    setNames(rep(list(c(0, 1)), 100), names), runs = 6000, precision = 0.01,
    estimator = "pickfreeze"
  )))
  fit <- gsa(linear_model, inputs, runs = 100, estimator = "pickfreeze")
  expect_printed(print(add_runs(fit, NULL, runs = 50)))
})

test_that("fits of a table of results", {
  withr::local_seed(6)
  policy <- c("none", "masks")
  sweep <- expand.grid(a = 1:4, policy = policy, idle = 1:3, k = 1:8)
  sweep$peak <- rnorm(nrow(sweep), sweep$a + (sweep$policy == "none"))
  sweep$day <- rnorm(nrow(sweep), 20 / sweep$a)
  expect_printed(print(suppressMessages(gsa(cbind(peak, day) ~ . - k, sweep))))
  star <- rbind(data.frame(a = 1:9, b = 5), data.frame(a = 5, b = c(1:4, 6:9)))
  expect_printed(print(summary(suppressMessages(gsa(a + b ~ a + b, star)))))
})

# Its search for length scales ends where the machine's linear algebra leads it,
# so its numbers are masked.
test_that("fits by an emulator", {
  withr::local_seed(7)
  inputs <- list(idle = c(0, 1), b = c(0, 1), a = c(0, 1))
  fit <- gsa(linear_model, inputs, runs = 100)
  page <- gsub("-?[0-9]\\.[0-9]{3}", "0.000", capture.output(fit))
  expect_printed(writeLines(gsub("\\[ ", "[", gsub(" +", " ", page))))
})

test_that("errors of gsa()", {
  withr::local_seed(8)
  inputs <- list(a = c(0, 1), b = c(0, 1))
  results <- cbind(uniform_inputs(30), y = runif(30))
  expect_printed(print_errors(
    gsa(linear_model, inputs),
    gsa(linear_model, unname(inputs), runs = 50),
    gsa(linear_model, list(a = c(1, 0), b = c(0, 1)), runs = 50),
    gsa(linear_model, inputs, runs = 50, estimator = "sobol"),
    gsa(y ~ a + d, results),
    gsa(y ~ a + b, results, time = "day"),
    predict(gsa_rank(linear_model, results[1:2]), results)
  ))
})

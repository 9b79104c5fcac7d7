mixed_inputs <- function(rows) {
  data.frame(
    `soil type` = factor(
      sample(c("clay", "sand"), rows, TRUE), c("sand", "clay")
    ),
    crop = sample(c("rye", "oat", "pea"), rows, TRUE), wet = runif(rows) < 0.5,
    day = as.Date("2020-01-01") + sample(300, rows, TRUE),
    count = sample(4L, rows, TRUE), check.names = FALSE
  )
}

test_that("columns reach the model with their class, types and names", {
  withr::local_seed(1)
  containers <- list(identity)
  if (rlang::is_installed("tibble")) {
    containers <- c(containers, tibble::as_tibble)
  }
  if (rlang::is_installed("data.table")) {
    containers <- c(containers, data.table::as.data.table)
  }
  X1 <- mixed_inputs(60)
  X2 <- mixed_inputs(60)
  names(X1)[2] <- names(X2)[2] <- "r\u00e9colte"
  for (contain in containers) {
    model <- function(X) {
      stopifnot(
        identical(class(X), class(contain(X1))),
        identical(lapply(X, `[`, 0), lapply(X1, `[`, 0))
      )
      (X$`soil type` == "clay") + 0.01 * rnorm(nrow(X))
    }
    for (estimator in estimators) {
      for (wrapped in list(model, stochastic_model(model, 3))) {
        fit <- estimator(wrapped, contain(X1), contain(X2))
        expect_identical(rownames(fit$S), names(X1))
        expect_gt(fit$S$original[1], 0.99)
      }
    }
  }
})

test_that("a matrix stays a matrix, and unnamed inputs are numbered", {
  withr::local_seed(2)
  model <- function(X) {
    stopifnot(is.matrix(X), is.null(colnames(X)))
    X %*% 1:2
  }
  for (estimator in estimators) {
    fit <- estimator(
      model, matrix(runif(60), 30), matrix(runif(60), 30), order = 2
    )
    expect_identical(rownames(fit$S), c("X1", "X2", "X1,X2"))
  }
})

test_that("misread, id and missing columns are named", {
  withr::local_seed(3)
  X <- uniform_inputs(30)
  commas <- sub(".", ",", round(X$b, 2), fixed = TRUE)
  for (estimator in estimators) {
    refuse <- function(b, regexp) {
      bad <- X
      bad$b <- b
      expect_refusal(estimator(NULL, bad, X), paste0("column \"b\".*", regexp))
    }
    refuse(commas, "read.csv2")
    refuse(factor(rep(c("0,5", "1,5"), 15)), "read.csv2")
    refuse(replace(X$b, 4, "n/a"), "n/a")
    refuse(paste0("run", 1:30), "id")
    refuse(replace(X$b, c(4, 9), NA), "rows 4 and 9")
    refuse(replace(rep("x", 30), 7, ""), "row 7")
    refuse(as.list(X$b), "list")
  }
  expect_refusal(gsa_rank(NULL, setNames(X, c("a", "a", "b"))), "more than one")
})

test_that("a constant column has index 0, quietly", {
  withr::local_seed(4)
  X1 <- transform(uniform_inputs(80), c = 7)
  X2 <- transform(uniform_inputs(80), c = 7)
  for_each_method(function(analyse, model) {
    expect_no_warning(fit <- analyse(model, X1, X2, total = TRUE))
    expect_identical(unname(unlist(c(fit$S["c", ], fit$T["c", ]))), double(8))
  })
})

test_that("X1 and X2 are matched by name, and must be independent", {
  withr::local_seed(5)
  X1 <- uniform_inputs(256)
  X2 <- uniform_inputs(256)
  expect_identical(gsa_ustat(NULL, X1, X2[3:1])$X, gsa_ustat(NULL, X1, X2)$X)
  expect_refusal(gsa_pickfreeze(NULL, X1, X2[-1, ]), "256 rows.*255")
  expect_refusal(gsa_pickfreeze(NULL, X1, X2[-1]), "same columns")
  expect_refusal(gsa_pickfreeze(NULL, X1, transform(X2, a = a > 0.5)), "types")
  expect_refusal(gsa_pickfreeze(NULL, X1, X1), "identical")
  halton <- sapply(c(a = 2, b = 3), function(base) {
    sapply(1:600, function(i) sum((i %/% base^(0:12)) %% base / base^(1:13)))
  })
  expect_warning(
    gsa_pickfreeze(NULL, halton[1:300, ], halton[301:600, ]), "not independent",
    class = "wassersens_warning_dependence"
  )
  expect_warning(
    gsa_pickfreeze(NULL, X1[order(X1$b), ], X2[order(X2$b), ]), "column \"b\""
  )
})

test_that("factor levels of either sample are kept", {
  X1 <- data.frame(kind = factor(c("x", "y", "x")), a = 1:3)
  X2 <- data.frame(kind = factor(c("z", "y", "y")), a = c(2.5, 1, 7))
  design <- gsa_pickfreeze(NULL, X1, X2, order = list("a"))$X
  expect_identical(design$kind, factor(c("x", "y", "x", "z", "y", "y")))
})

test_that("one input works", {
  withr::local_seed(6)
  for (estimator in estimators) {
    fit <- estimator(
      function(X) X$a^2, uniform_inputs(400, "a"), uniform_inputs(400, "a"),
      total = TRUE
    )
    expect_equal(c(fit$S$original, fit$T$original), c(1, 1), tolerance = 0.01)
  }
})

test_that("2 to 8 rows give an estimate or the minimum", {
  skip_unless_full()
  withr::local_seed(7)
  for (rows in 2:8) {
    X1 <- uniform_inputs(rows)
    X2 <- uniform_inputs(rows)
    for_each_method(function(analyse, model) {
      fit <- tryCatch(analyse(model, X1, X2), wassersens_error_size = identity)
      if (inherits(fit, "error")) {
        expect_match(
          conditionMessage(fit), paste("at least [34] rows, but has", rows)
        )
      } else {
        expect_true(all(is.finite(as.matrix(fit$S))))
      }
    })
  }
})

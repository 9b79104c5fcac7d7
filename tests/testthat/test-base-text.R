test_that("each way of misreading numbers is named", {
  hints <- list(
    thousands = c("4,000", "950", "12,500"),
    thousands = c("1,432.9", "12.5", "2,001.25"),
    `marks between thousands` = c("1.432,9", "12,5"),
    `marks between thousands` = c("1\u00a0432.9", "12.5"),
    `decimal commas` = c("4,125", "0,5", "2,25"),
    `decimal commas` = c("0,125", "1,125"),
    dates = c("20.03.2020", "21.03.2020"),
    dates = c("2020-03-20", "2020-03-21"),
    `several columns` = c("0.1;2;3", "0.5;1;7"),
    negative = c("\u22121.5", "2"),
    `row of units` = c("m/s", 1, 2, 1, 2, 3),
    na.strings = c(1, 2, "n/a", 3),
    as.numeric = c("1", "2")
  )
  for (k in seq_along(hints)) {
    expect_match(text_hint(hints[[k]]), names(hints)[k])
  }
  expect_no_match(text_hint(c("4,000", "950")), "decimal")
})

test_that("classes are told from misread numbers", {
  classes <- list(
    c("extinct", "endemic"), c("0", "1", "2", "3+"), c("1", "2", "3"),
    c("20.03.2020", "21.03.2020"), c("Z\u00fcrich", "Gen\u00e8ve")
  )
  for (x in classes) expect_no_error(check_not_misread(rep(x, 10), "y"))
  misread <- list(
    c(1:9, "n/a"), c("kg", rep(1:2, 5)), c("0,5", "1,5"), paste0(1:30, "%"),
    as.character(1:30)
  )
  for (x in misread) {
    expect_error(check_not_misread(x, "y"), "looks like numbers")
  }
})

test_that("text in any encoding gives what ASCII gives", {
  withr::local_seed(1)
  town <- sample(3, 90, TRUE)
  X <- data.frame(a = runif(90), town = c("x", "y", "z")[town])
  y <- X$a + town
  expected <- unname(as.matrix(gsa_rank(X = X, y = y, order = 2)$S))
  accented <- c("B\u00e2le", "Gen\u00e8ve", "Z\u00fcrich")
  latin <- iconv(accented, "UTF-8", "latin1")
  unmarked <- function(x) `Encoding<-`(x, "unknown")
  spellings <- list(
    latin, unmarked(latin), unmarked(accented), factor(unmarked(accented)),
    unmarked(c("\u041a\u0438\u0457\u0432", "\u4e0a\u6d77", "\u5317\u4eac"))
  )
  for (names in spellings) {
    X[[2]] <- names[town]
    names(X)[2] <- as.character(names[1])
    fit <- gsa_rank(X = X, y = y, order = 2)
    expect_equal(unname(as.matrix(fit$S)), expected)
    expect_output(print(fit))
  }
})

test_that("a name with a comma is not taken for a subset", {
  labels <- function(names) names(read_subsets(2, names))
  expect_identical(
    labels(c("a", "b", "a,b")),
    c("a", "b", "`a,b`", "a,b", "a,`a,b`", "b,`a,b`")
  )
  expect_identical(labels(c("k[1,2]", "b"))[1], "k[1,2]")
})

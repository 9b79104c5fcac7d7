rank_columns <- function(rows, count) {
  replicate(count, sample(rows) / rows, simplify = FALSE)
}

test_that("one tree finds the nearest in every set, or reports a tie", {
  withr::local_seed(1)
  for (rows in c(3, 16, 17, 300)) {
    # Whole numbers, so that the ties of dist() are exact.
    points <- matrix(sample(12, 5 * rows, TRUE), rows)
    omitted <- list(integer(), 1L, 5L, c(2L, 4L), 1:3)
    nearest <- cpp_nearest(points / 7, omitted, 3L, engine())
    for (s in seq_along(omitted)) {
      squares <- as.matrix(dist(points[, !1:5 %in% omitted[[s]]]))^2
      plain <- t(apply(round(squares), 1, function(own) {
        tied <- anyDuplicated(utils::head(sort(own), 4)) > 0
        if (tied) integer(3) else order(own)[1:3]
      }))
      expect_identical(nearest[[s]], unname(plain))
    }
  }
})

test_that("links are those of the ANN library, ties included", {
  withr::local_seed(2)
  rows <- 400
  for (count in c(2, 3, 10)) {
    columns <- rank_columns(rows, count)
    columns[-1] <- lapply(columns[-1], function(x) ceiling(5 * x) / 5)
    cells <- find_cells(columns, integer(), seq_len(count))
    points <- do.call(cbind, columns)[cells$run, ]
    ann <- RANN::nn2(points, k = 3)$nn.idx
    expect_identical(
      link_sets(columns, list(cells), 2L)[[1]], cbind(1:rows, c(ann[, -1]))
    )
  }
})

test_that("sets searched together are paired as each is alone", {
  withr::local_seed(3)
  rows <- 200
  columns <- c(rank_columns(rows, 11), list(sample(3, rows, TRUE) / 3))
  # Some runs are repeated, and two differ in one column only.
  columns <- lapply(columns, function(x) replace(x, 1:4, x[5:8]))
  columns[[2]][1] <- 0
  exact <- 1:12 == 12
  sets <- c(lapply(1:12, function(k) (1:12)[-k]), list(1:2, c(3L, 12L)))
  pair <- function(sets) {
    pair_nearest_sets(columns, sets, exact, 2L, columns[[1]])
  }
  cells <- lapply(sets, function(set) {
    find_cells(columns, set[exact[set]], set[!exact[set]])
  })
  expect_identical(max(lengths(search_batches(cells))), 10L)
  expect_identical(pair(sets), lapply(sets, function(set) pair(list(set))[[1]]))
})

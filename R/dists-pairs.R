# What the distances between two vectors of distributions share.

pair_count <- function(x, y) {
  if (length(x) != length(y) && length(x) != 1 && length(y) != 1) {
    stop_with("argument", "{.arg x} has {length(x)} distributions and {.arg y}
      has {length(y)}. They must have as many, or one must have 1.")
  }
  if (length(x) == 1) length(y) else length(x)
}

# As as_dists(), but joint distributions are taken too.
as_any_dists <- function(x) {
  if (is_joint(x)) {
    return(x)
  }
  if (rlang::is_bare_list(x) && has_several(Filter(has_dim, x))) {
    return(dists_from_samples(x))
  }
  as_dists(x)
}

has_dim <- function(x) !is.null(dim(x))

# `x` and `y` as one vector. One of them is of joint distributions.
join_compared <- function(x, y) {
  if (is.null(y)) {
    return(x)
  }
  if (!is_joint(x) || !is_joint(y)) {
    stop_with("argument", "One of {.arg x} and {.arg y} has several outputs, and
      the other has only one.")
  }
  vctrs::vec_c(unname(x), unname(y))
}

# The work holds so many `copies` of the distances at once.
check_all_pairs <- function(x, copies) {
  check_complete(x, "x")
  check_memory(
    copies * length(x)^2 / 2,
    paste("All pairs of", count_text(length(x)), "runs"), "Compare fewer"
  )
}

new_dist <- function(distances, x, method) {
  structure(
    distances,
    Size = length(x), Labels = names(x), Diag = FALSE, Upper = FALSE,
    method = method, class = "dist"
  )
}

# Short cuts to the built-in emulator, where one member misses next to nothing.
# Only the first part's kernel is then tuned.

# A polynomial serves alone if it misses under the first share of the variance
# in every part. It is tried for that if the kernel misses under the second.
exact_shares <- c(polynomial = 1e-6, kernel = 0.01)

# It learns from no more runs than these. Where there are more, the first kernel
# has only so many centres. Such kernels serve alone if they miss no more than
# the share that is `enough` for the question.
quick_runs <- 1024
quick_centres <- 384

# An ensemble for each entry of `training`, or NULL. The other arguments are as
# in fit_ensembles(), and `kernel` is that of the first part.
quick_ensembles <- function(runs, training, kernel) {
  scores <- runs$scores
  spread <- rowSums(less_row(scores, weighted_means(scores, runs$weight))^2)
  variance <- min(mean(spread), weighted_means(spread, runs$weight))
  missed <- function(member, k) {
    own <- runs$part == k
    predicted <- predict_member(member, lapply(runs$positions, `[`, own))
    sum((scores[own, ] - predicted)^2) / sum(own) / variance
  }
  first <- missed(kernel, 1)
  if (!isTRUE(first < exact_shares[["kernel"]])) {
    return(NULL)
  }
  if (first < runs$enough && nrow(training[[1]]$scores) > quick_runs) {
    return(fits_within(runs$enough, training, missed, function(k) {
      if (k == 1) {
        return(kernel)
      }
      fit_kernel(training[[k]], tuned = kernel, centres = quick_centres)
    })$fits)
  }
  most <- exact_shares[["polynomial"]]
  exact <- fits_within(most, training, missed, function(k) {
    some <- take_training(training[[k]], seq_len(quick_runs))
    fit_member("polynomial", some, kernel, NULL, seq_len(ncol(scores)))
  })
  if (!is.null(exact)) {
    lapply(exact$fits, lone_member, kernel, exact$missed / first)
  }
}

# The fit(k) for each entry k of `training`, and the mean of missed(fit, k) over
# the folds; or NULL as soon as one fold's is over `most`.
fits_within <- function(most, training, missed, fit) {
  fits <- shares <- list()
  for (k in seq_along(training)) {
    fits[[k]] <- fit(k)
    if (k < length(training)) shares[[k]] <- missed(fits[[k]], k)
    if (max(unlist(shares)) > most) {
      return(NULL)
    }
  }
  list(fits = fits, missed = mean(unlist(shares)))
}

# The ensemble of one `member`, whose squared error is so small `relative` to
# that of a `kernel`. The kernel has no share, but gives the predictive
# variance.
lone_member <- function(member, kernel, relative) {
  c(kernel, list(
    others = list(member), shares = rbind(0, rep(1, length(kernel$mean))),
    relative_error = min(relative, 1, na.rm = TRUE)
  ))
}

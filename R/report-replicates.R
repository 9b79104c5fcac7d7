# How to divide a number of simulator calls between points and replicates.
# vignette("methods") gives the reasoning, and a study of the advice.

# A list with the `calls` that the main runs of a `fit` took, the replicates
# that a run has `now`, and the `replicates` and `points` to advise for as many
# calls. NULL unless the runs are independent replicates whose noise is known.
replicate_advice <- function(fit) {
  outputs <- divisible_outputs(fit)
  if (is.null(outputs)) {
    return(NULL)
  }
  calls <- sum(as.double(draw_counts(outputs)))
  now <- calls / run_count(outputs)
  noise <- one_draw_noise(fit$result$emulator, outputs, now)
  if (!isTRUE(noise > 0 && is.finite(noise))) {
    return(NULL)
  }
  sizes <- advised_sizes[advised_sizes <= max(2, calls / least_advised(fit))]
  size <- if (is.null(fit$result$emulator$pseudo_obs)) {
    least_error_size(fit, outputs, sizes, now, noise)
  } else {
    max(sizes[1], sizes[sizes * fit$result$unexplained * noise_lead <= noise])
  }
  list(
    calls = calls, now = now, replicates = size, points = floor(calls / size)
  )
}

# The outputs of the runs of a `fit` that worked, if each of their draws is one
# call of the simulator, and their noise is known; or NULL.
divisible_outputs <- function(fit) {
  if (is.null(fit$S) || is_second_level(fit)) {
    return(NULL)
  }
  outputs <- take_runs(fit_outputs(fit), which(!is_failed(fit_runs(fit))))
  known <- has_replicates(outputs) || !is.null(fit$result$emulator$pseudo_obs)
  if (known && is.null(all_replications(run_draws(outputs)))) outputs
}

# Two is the least, as a second draw checks what one cannot.
advised_sizes <- c(2, 3, c(5, 10, 20) %o% 10^(0:4))

# Advice never goes below so many points for each input.
least_advised <- function(fit) 20 * length(fit$question$inputs)

# An emulator of distributions does about as well from any division of the
# calls, while a run's noise is at least this many times the emulator's own
# error. Beyond that, more replicates are wasted on points that are too few.
noise_lead <- 5

# The noise of a run with one draw, as a multiple of the noise-free variance.
# The `outputs` have `now` draws per run, and `emulator` may be NULL.
one_draw_noise <- function(emulator, outputs, now) {
  if (has_replicates(outputs)) {
    share <- frechet_noise_share(in_safe_units(outputs))
    return(now * share / (1 - share))
  }
  distreg <- emulator$distreg
  quantiles <- quantiles_of_parts(distreg)
  mean((quantiles - rowMeans(quantiles))^2) /
    mean(less_row(quantiles, colMeans(quantiles))^2)
}

# Which of `sizes` gives the indices of a `fit` the least squared error, for
# estimators that take each run's draws as its distribution. With n replicates
# there are fewer points, so the variance grows as n + `noise`, and the bias
# falls as 1 / n. The other arguments are those of one_draw_noise().
least_error_size <- function(fit, outputs, sizes, now, noise) {
  index <- fit$result$index
  share <- clamp(fit$S$original, 0, 1)
  variance <- mean(fit$result$inference$variance, na.rm = TRUE)
  if (is.na(variance)) variance <- 1 / fit$result$rows
  bias <- if (index$name == "energy") {
    0
  } else if (isTRUE(index$debias)) {
    blur <- replicate_blur(outputs)
    lost <- (blur$lost %||% 0) * (blur$shape %||% 0) * now / sizes
    sqrt(mean((share * (1 - share))^2, na.rm = TRUE)) * lost
  } else {
    sqrt(mean(share^2, na.rm = TRUE)) * (now + noise) / now * noise /
      (sizes + noise)
  }
  errors <- variance * (sizes + noise) / (now + noise) + bias^2
  sizes[max(1, which.min(errors))]
}

# A division is left as it is within this factor of the advised one. The error
# is flat near its least.
near_advised <- 2.5

replicate_advice_text <- function(advice) {
  calls <- paste("For the same", count_text(advice$calls), "simulator calls,")
  if (abs(log(advice$now / advice$replicates)) <= log(near_advised)) {
    return(paste(
      calls, "no other division between points and replicates should do much",
      "better."
    ))
  }
  paste0(
    calls, " about ", count_text(advice$replicates), " replicates at each of ",
    count_text(advice$points), " points should serve at least as well as ",
    count_text(round(advice$now)), " at each of ",
    count_text(round(advice$calls / advice$now)), "."
  )
}

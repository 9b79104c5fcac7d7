# The paper's comparison at a budget of about 450 runs. Pick-freeze spends them
# on a sample of 64, three frozen copies and two samples of anchors.
error_study <- function(model, repeats) {
  exact <- toy_indices()
  one_repeat <- function(...) {
    small <- replicate(4, toy_inputs(64), simplify = FALSE)
    fits <- list(
      `pick-freeze, N = 64` = gsa_pickfreeze(
        model, small[[1]], small[[2]],
        anchors = small[3:4], conf = NULL
      ),
      `ranks, N = 450` = gsa_rank(model, toy_inputs(450), conf = NULL)
    )
    fits <- c(fits, lapply(fits, update, index = "ball"))
    data.frame(
      estimator = rep(names(fits), each = 3),
      index = rep(c("Fréchet", "Ball"), each = 6), input = c("X1", "X2", "X3"),
      estimate = unlist(lapply(fits, coef), use.names = FALSE),
      exact = unname(c(rep(exact$frechet[1:3], 2), rep(exact$ball[1:3], 2)))
    )
  }
  study <- do.call(rbind, lapply(seq_len(repeats), one_repeat))
  study$error <- (study$estimate - study$exact)^2
  study
}

plot_errors <- function(study) {
  ggplot(study, aes(sub(", ", "\n", estimator), error)) +
    geom_boxplot(outlier.size = 0.5) +
    facet_grid(index ~ input) +
    scale_y_sqrt() +
    labs(x = NULL, y = "Squared error (square-root scale)")
}

error_table <- function(study) {
  means <- aggregate(
    cbind(exact, estimate, error) ~ input + estimator + index, study, mean
  )
  means$error <- sqrt(means$error)
  knitr::kable(means[c(3:1, 4:6)], digits = 3, col.names = c(
    "Index", "Estimator", "Input", "Exact", "Mean estimate", "RMS error"
  ))
}

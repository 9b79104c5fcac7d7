# Limit states for the study of rare events. Each fails where `margin` is
# negative, and has a `pilot` within its budget of `runs`. The package's
# constants were chosen on the first four, and on none of the others.

gaussian_input <- function(mean = 0, sd = 1) {
  force(mean)
  force(sd)
  function(p) qnorm(p, mean, sd)
}

# By its mean and its coefficient of variation.
lognormal_input <- function(mean, cv) {
  sdlog <- sqrt(log(1 + cv^2))
  meanlog <- log(mean) - sdlog^2 / 2
  function(p) qlnorm(p, meanlog, sdlog)
}

gumbel_input <- function(mode, scale) {
  force(mode)
  force(scale)
  function(p) mode - scale * log(-log(p))
}

limit_state <- function(inputs, margin, runs = 150, pilot = 30, tuned = FALSE) {
  list(
    inputs = inputs, margin = margin, runs = runs, pilot = pilot, tuned = tuned
  )
}

limit_states <- list(
  # A series system (Echard, Gayton and Lemaire, 2011): 4.457e-3.
  "four branches" = limit_state(
    list(a = qnorm, b = qnorm), runs = 70, pilot = 20, tuned = TRUE,
    function(X) {
      along <- (X$a + X$b) / sqrt(2)
      across <- X$a - X$b
      pmin(3 + across^2 / 10 - abs(along), 3 * sqrt(2) - abs(across))
    }
  ),
  # An oscillator under a pulse (Echard and others, 2013): 9.125e-6.
  oscillator = limit_state(
    Map(
      gaussian_input,
      c(m = 1, c1 = 1, c2 = 0.1, r = 0.5, force = 0.6, time = 1),
      c(0.05, 0.1, 0.01, 0.05, 0.1, 0.2)
    ),
    runs = 50, pilot = 16, tuned = TRUE,
    function(X) {
      stiffness <- X$c1 + X$c2
      swing <- sin(sqrt(stiffness / X$m) * X$time / 2)
      3 * X$r - 2 * abs(X$force * swing / stiffness)
    }
  ),
  # Two damped masses (Der Kiureghian and De Stefano, 1991): 4.778e-3.
  damped = limit_state(
    Map(
      lognormal_input,
      c(
        mp = 1.5, ms = 0.01, kp = 1, ks = 0.01, zp = 0.05, zs = 0.02,
        noise = 100, capacity = 15
      ),
      c(0.1, 0.1, 0.2, 0.2, 0.4, 0.5, 0.1, 0.1)
    ),
    runs = 300, pilot = 40, tuned = TRUE,
    function(X) {
      wp <- sqrt(X$kp / X$mp)
      ws <- sqrt(X$ks / X$ms)
      w <- (wp + ws) / 2
      z <- (X$zp + X$zs) / 2
      tuning <- X$zp * X$zs * (4 * z^2 + (wp - ws)^2 / w^2) + z^2 * X$ms / X$mp
      variance <- pi * X$noise * wp * (X$zp * wp^3 + X$zs * ws^3) /
        (16 * ws^3 * w^4 * tuning)
      X$capacity - 3 * X$ks * sqrt(variance)
    }
  ),
  # The second way to fail leaves no trace in the bulk of the law: 4.771e-3.
  "two modes" = limit_state(
    list(
      R = gaussian_input(5.9), S = gaussian_input(2), B = qnorm, idle = qnorm
    ),
    function(X) pmin(X$R - X$S, 15 * (X$B + 2.9)), runs = 100, tuned = TRUE
  ),
  wavy = limit_state(
    list(a = qnorm, b = qnorm),
    function(X) 4.85 - X$b + 0.5 * sin(2 * X$a) + X$a^2 / 20
  ),
  # A lift's cable, whose load and wear rise together.
  cable = limit_state(
    input_law(
      list(
        load = gumbel_input(10, 1), wear = function(p) qbeta(p, 2, 12),
        strength = function(p) qweibull(p, 20, 48)
      ),
      cor = matrix(
        c(1, 0.5, 0.5, 1), 2, dimnames = rep(list(c("load", "wear")), 2)
      )
    ),
    function(X) X$strength * (1 - X$wear / 2) - X$load * (1 + X$wear^2)
  ),
  # The sag of a timber beam, against a 220th of its span.
  beam = limit_state(
    list(
      load = gumbel_input(2, 0.35), span = c(3.8, 4.2),
      modulus = lognormal_input(1.1e7, 0.15),
      width = gaussian_input(0.1, 0.004), depth = gaussian_input(0.24, 0.008)
    ),
    function(X) {
      inertia <- X$width * X$depth^3 / 12
      X$span / 220 - 5 * X$load * X$span^4 / (384 * X$modulus * inertia)
    }
  ),
  # A river's level against its dike, by Manning's formula.
  dike = limit_state(
    list(
      flow = gumbel_input(1000, 550), friction = lognormal_input(30, 0.2),
      bed = law_triangle(49, 50, 51), upstream = law_triangle(54, 55, 56),
      dike = c(2.5, 3.5), bank = law_triangle(55, 55.5, 56),
      length = c(4990, 5010), width = c(295, 305)
    ),
    function(X) {
      slope <- (X$upstream - X$bed) / X$length
      depth <- (pmax(X$flow, 0) / (X$width * X$friction * sqrt(slope)))^0.6
      X$bank + X$dike - X$bed - depth
    }
  ),
  # Twenty costs of falling size against a budget. Two overrun together.
  costs = limit_state(
    setNames(rep(list(lognormal_input(1, 0.3)), 20), paste0("cost", 1:20)),
    function(X) {
      6.95 - drop(as.matrix(X) %*% 0.8^(0:19)) - 0.3 * X$cost1 * X$cost3
    }
  )
)

# An importance sample of so many `rows` of the failures of a `margin` under a
# `law`. The mean of its `weights` is their probability.
failure_sample <- function(law, margin, rows) {
  drawn <- wassersens:::tilted_draws(law, function(columns) {
    plogis(-1e6 * margin(list2DF(columns)), log.p = TRUE)
  }, rows, 1)
  failed <- margin(list2DF(drawn$columns)) < 0
  list(columns = drawn$columns, weights = drawn$weight * failed)
}

# The `probability` that a `state` fails, and the closed and total `indices` of
# that event, from the limit state itself. They are good to about 0.3% and
# 0.003. An index follows from the chance that a failure is still one after some
# inputs are redrawn.
true_event <- function(state, rows = 2^18) {
  law <- wassersens:::read_law(state$inputs)
  drawn <- failure_sample(law, state$margin, rows)
  probability <- mean(drawn$weights)
  chosen <- sample.int(rows, rows / 4, replace = TRUE, prob = drawn$weights)
  failures <- lapply(drawn$columns, `[`, chosen)
  still <- function(redrawn) {
    points <- matrix(runif(rows / 4 * length(failures)), rows / 4)
    moved <- wassersens:::redraw_inputs(law, failures, redrawn, points)
    mean(state$margin(list2DF(c(moved))) < 0)
  }
  names <- names(failures)
  closed <- vapply(names, function(x) still(setdiff(names, x)), 1) - probability
  total <- 1 - vapply(names, still, 1)
  indices <- c(closed, total) / (1 - probability)
  list(probability = probability, indices = indices)
}

# The study of a `state` as a user would make it.
study_event <- function(state) {
  suppressWarnings({
    pilot <- gsa(state$margin, state$inputs, state$pilot)
    asked <- update(pilot, output = ~ y < 0)
    add_runs(asked, state$margin, state$runs - nrow(asked$X))
  })
}

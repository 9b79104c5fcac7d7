# Models that are calibrated to observations. Each has its `inputs`, the model
# `f`, and `ask`, which puts the output and the condition to a fit.

# airGR's GR4J on a year of its sample catchment, after a year of warm-up. The
# stores' capacities are on the scale of their logarithms.
rainfall_model <- function() {
  data <- new.env()
  utils::data("L0123001", package = "airGR", envir = data)
  days <- data$BasinObs[format(data$BasinObs$DatesR, "%Y") %in% 1990:1991, ]
  weather <- airGR::CreateInputsModel(
    airGR::RunModel_GR4J, days$DatesR, days$P, PotEvap = days$E
  )
  options <- airGR::CreateRunOptions(
    airGR::RunModel_GR4J, weather, IndPeriod_WarmUp = 1:365,
    IndPeriod_Run = 366:730, Outputs_Sim = "Qsim", verbose = FALSE
  )
  observed <- days$Qmm[366:730]
  list(
    inputs = list(
      soil = log(c(50, 1500)), exchange = c(-5, 3), routing = log(c(10, 400)),
      delay = c(0.6, 4)
    ),
    f = function(X) {
      values <- cbind(exp(X$soil), X$exchange, exp(X$routing), X$delay)
      t(apply(values, 1, function(x) {
        flow <- airGR::RunModel_GR4J(weather, options, x)$Qsim
        c(
          low_flow = sort.int(flow, partial = 37)[37],
          nse = 1 - mean((flow - observed)^2) / var(observed)
        )
      }))
    },
    ask = function(fit) update(fit, output = ~ low_flow, given = ~ nse > 0.75)
  )
}

# Ten normal inputs, of which three sums are observed with normal errors.
linear_model <- function() {
  seen <- rbind(
    c(1, -0.5, 0, 0, 0, 0, 0, 0, 0, 0), c(0, 1, 1, 0.5, 0, 0, 0, 0, 0, 0),
    c(0, 0, 0, 1, -1, 0.5, 0, 0, 0, 0)
  )
  slopes <- c(1, 1, 0.5, 1, 0, -1, 0.7, 0.3, 0, 0)
  precision <- diag(10) + crossprod(seen) / 0.3^2
  list(
    inputs = setNames(rep(list(qnorm), 10), letters[1:10]),
    f = function(X) {
      values <- as.matrix(X) %*% cbind(slopes, t(seen))
      `colnames<-`(values, c("y", "u", "v", "w"))
    },
    ask = function(fit) {
      update(
        fit, output = ~ y,
        log_likelihood = ~ sum(dnorm(c(1, 0.5, -1), c(u, v, w), 0.3, TRUE))
      )
    },
    slopes = slopes, precision = precision
  )
}

# The inputs that fit lie along a parabola, and at its two ends `a` is told
# apart only by its sign.
ridge_model <- function() {
  list(
    inputs = list(a = c(-1, 1), b = c(0, 1), c = c(0, 1), d = c(0, 1)),
    f = function(X) {
      cbind(
        y = X$a / 2 + sin(2 * X$b) + X$c * X$d, gap = X$b - X$a^2 - X$c / 5
      )
    },
    ask = function(fit) update(fit, output = ~ y, given = ~ abs(gap) < 0.04)
  )
}

# A chain-binomial epidemic among 500, whose size by day 15 has been observed.
epidemic <- function(X) {
  ill <- peak <- rep(10, nrow(X))
  well <- round(490 * (1 - X$immune))
  early <- 0
  for (day in 1:50) {
    cases <- rbinom(nrow(X), well, 1 - exp(-X$contact * ill / 500))
    ill <- ill + cases - rbinom(nrow(X), ill, X$recovery)
    well <- well - cases
    peak <- pmax(peak, ill)
    if (day <= 15) early <- early + cases
  }
  cbind(peak = peak, early = early)
}

epidemic_model <- function() {
  list(
    inputs = list(
      contact = c(0.2, 1), recovery = c(0.1, 0.4), immune = c(0, 0.4),
      idle = c(0, 1)
    ),
    f = stochastic_model(epidemic, n = 50),
    ask = function(fit) {
      update(fit, output = ~ peak, given = ~ early > 150 & early < 200)
    }
  )
}

calibrated_models <- function() {
  list(
    GR4J = rainfall_model(), linear = linear_model(), ridge = ridge_model(),
    epidemic = epidemic_model()
  )
}

# Models with thresholds, resonances and products, for the study of the built-in
# emulator's members. Each has its `inputs` as gsa() takes them, and a function
# `f` of a data frame. An input called `idle` is never read. A slow model
# says how many `reference_rows` its true indices may take.

nonlinear_model <- function(f, ...) list(inputs = list(...), f = f)

unit_model <- function(count, f) {
  inputs <- setNames(rep(list(c(0, 1)), count), paste0("x", seq_len(count)))
  list(inputs = inputs, f = f)
}

lognormal_input <- function(mean, cv) {
  sdlog <- sqrt(log1p(cv^2))
  function(p) qlnorm(p, log(mean) - sdlog^2 / 2, sdlog)
}

# The share of a population that an epidemic reaches, by Newton's method on the
# final size equation.
attack_rate <- function(reproduction) {
  share <- rep(1, length(reproduction))
  for (step in 1:40) {
    spared <- exp(-reproduction * share)
    share <- share - (share - 1 + spared) / (1 - reproduction * spared + 1e-12)
  }
  ifelse(reproduction > 1, share, 0)
}

# The members were tuned on these.
tuning_nonlinear <- function() {
  list(
    cliff = unit_model(10, function(X) {
      spread <- (1 + 2 * X$x1) * (1 - 0.6 * X$x2) * (0.995 + 0.01 * X$x6)
      ifelse(spread > 1.4, 1 + X$x3, 0) + X$x4 / 2 + 0.03 * X$x5
    }),
    deaths = unit_model(10, function(X) {
      unchecked <- (4 + 8 * X$x1) * (0.03 + 0.04 * X$x2) * (3 + 4 * X$x3)
      protected <- 0.6 * X$x4 * (0.5 + 0.4 * X$x5)
      attack_rate(unchecked * (1 - protected) * (1 - 0.3 * X$x6)) * (0.5 + X$x7)
    }),
    project = unit_model(15, function(X) {
      longest <- pmax(
        5 * X$x1 + 3 * X$x2 + 4 * X$x3, 4 * X$x3 + 6 * X$x4 + 2 * X$x5 + X$x11,
        4 * X$x6 + 3 * X$x7 + 5 * X$x8, 5 * X$x1 + 2 * X$x9 + 3 * X$x10 + X$x12
      )
      longest + (X$x13 + X$x14) / 5
    }),
    resonance = nonlinear_model(
      function(X) {
        ratio <- X$frequency * sqrt(X$mass / X$stiffness)
        X$force / sqrt((1 - ratio^2)^2 + (2 * X$damping * ratio)^2)
      },
      frequency = c(0.7, 1.3), stiffness = c(0.8, 1.2), mass = c(0.8, 1.2),
      damping = c(0.03, 0.1), force = c(0.8, 1.2), idle = c(0, 1)
    ),
    dose = unit_model(12, function(X) {
      powers <- c(0.7, -0.5, 0.4, 0.4, -0.3, 0.2, 0.2, 0.1, 0.05)
      factor <- function(u, power) qlnorm(0.0005 + 0.999 * u)^power
      Reduce(`*`, Map(factor, X[seq_along(powers)], powers))
    }),
    Ishigami = unit_model(3, function(X) {
      x <- pi * (2 * X - 1)
      sin(x$x1) * (1 + 0.1 * x$x3^4) + 7 * sin(x$x2)^2
    })
  )
}

# The phosphorus in a shallow lake after 60 years. Recycling from the sediment
# can tip it into a turbid state (Carpenter, Ludwig and Brock, 1999).
lake_phosphorus <- function(X) {
  level <- X$start
  for (year in 1:60) {
    level <- level * (1 - X$loss) + X$load + X$natural +
      level^X$steepness / (1 + level^X$steepness)
  }
  level
}

# The time of one cycle of a piston (Kenett and Zacks, 1998).
piston_cycle <- function(X) {
  force <- X$pressure * X$area + 19.62 * X$mass - X$spring * X$volume / X$area
  gas <- X$pressure * X$volume * X$ambient / X$filling
  volume <- X$area / (2 * X$spring) *
    (sqrt(force^2 + 4 * X$spring * gas) - force)
  2 * pi * sqrt(X$mass / (X$spring + X$area^2 * gas / volume^2))
}

# The yearly cost of a dyke and of its floods (Iooss and Lemaitre, 2015).
dyke_cost <- function(X) {
  slope <- (X$upstream - X$downstream) / 5000
  depth <- (X$flow / (300 * X$friction * sqrt(slope)))^0.6
  overflow <- X$downstream + depth - X$dyke - X$bank
  ifelse(overflow > 0, 1, 1 - 0.8 * exp(-1000 / overflow^4)) +
    pmax(X$dyke, 8) / 20
}

# The value of a plant that is built only if its discounted profits repay it.
plant_option <- function(X) {
  years <- 1:20
  profits <- vapply(years, function(year) {
    margin <- X$price * (1 + X$growth)^year - X$cost
    X$volume * pmax(margin, 0) * (1 - X$tax) / (1 + X$rate)^year
  }, double(nrow(X)))
  pmax(rowSums(matrix(profits, nrow(X))) - X$outlay, 0)
}

# The Nash-Sutcliffe efficiency of airGR's GR4J over two years of its example
# catchment.
gr4j_efficiency <- function() {
  data <- new.env()
  utils::data("L0123001", package = "airGR", envir = data)
  days <- data$BasinObs[format(data$BasinObs$DatesR, "%Y") %in% 1990:1992, ]
  weather <- airGR::CreateInputsModel(
    airGR::RunModel_GR4J, days$DatesR, Precip = days$P, PotEvap = days$E
  )
  settings <- airGR::CreateRunOptions(
    airGR::RunModel_GR4J, weather, IndPeriod_WarmUp = 1:365,
    IndPeriod_Run = 366:1095, Outputs_Sim = "Qsim"
  )
  seen <- days$Qmm[366:1095]
  efficiency <- function(parameters) {
    flow <- airGR::RunModel_GR4J(weather, settings, parameters)$Qsim
    1 - mean((flow - seen)^2, na.rm = TRUE) / var(seen, na.rm = TRUE)
  }
  model <- nonlinear_model(
    function(X) apply(unname(as.matrix(X[1:4])), 1, efficiency),
    production = c(100, 1200), exchange = c(-5, 3), routing = c(20, 300),
    delay = c(1.1, 2.9), idle = c(0, 1)
  )
  c(model, reference_rows = 2^13)
}

# These played no part in tuning them.
fresh_nonlinear <- function() {
  models <- list(
    lake = nonlinear_model(
      lake_phosphorus,
      loss = c(0.35, 0.6), steepness = c(2, 4.5), load = c(0, 0.12),
      natural = c(0.01, 0.05), start = c(0, 0.3), idle = c(0, 1)
    ),
    piston = nonlinear_model(
      piston_cycle,
      mass = c(30, 60), area = c(0.005, 0.02), volume = c(0.002, 0.01),
      spring = c(1000, 5000), pressure = c(9e4, 11e4), ambient = c(290, 296),
      filling = c(340, 360), idle = c(0, 1)
    ),
    dyke = nonlinear_model(
      dyke_cost,
      flow = c(500, 3000), friction = c(15, 45), downstream = c(49, 51),
      upstream = c(54, 56), dyke = c(7, 9), bank = c(55, 56), idle = c(0, 1)
    ),
    `plant option` = nonlinear_model(
      plant_option,
      price = c(40, 80), growth = c(-0.02, 0.03), cost = c(35, 55),
      volume = c(0.8, 1.2), tax = c(0.2, 0.35), rate = c(0.04, 0.12),
      outlay = c(80, 160), idle = c(0, 1)
    ),
    # The load at which a column yields or buckles, whichever is the lower.
    column = nonlinear_model(
      function(X) {
        area <- pi * X$diameter * X$wall
        buckling <- pi^2 * X$modulus * area * X$diameter^2 / (8 * X$length^2)
        pmin(X$strength * area, buckling)
      },
      diameter = c(0.05, 0.15), wall = c(0.002, 0.008), length = c(1.5, 5),
      modulus = lognormal_input(2e11, 0.05),
      strength = lognormal_input(3e8, 0.15), idle = c(0, 1)
    ),
    # What an insurer pays of a loss, above a deductible and up to a cap.
    insurance = nonlinear_model(
      function(X) {
        loss <- X$exposure * X$severity * (1 + X$inflation)^X$delay
        X$share * pmin(pmax(loss - X$deductible, 0), X$cap)
      },
      exposure = lognormal_input(10, 0.4), severity = lognormal_input(1, 0.5),
      inflation = c(0, 0.08), delay = c(1, 6), deductible = c(5, 10),
      cap = c(8, 16), share = c(0.7, 0.9), idle = c(0, 1)
    )
  )
  if (requireNamespace("airGR", quietly = TRUE)) {
    models$GR4J <- gr4j_efficiency()
  }
  models
}

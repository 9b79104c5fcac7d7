# The CPU time of whole calls that are slow, on one thread, as a ratio to that
# of a plain analysis in the same run. CALLS is a regular expression for their
# names. The table is stored only if it has them all.
source("bench/common.R")
options(wassersens.threads = 1)

unit_inputs <- function(count) {
  setNames(rep(list(c(0, 1)), count), paste0("x", seq_len(count)))
}
smooth <- function(X) X$x1 + 2 * X$x2^2 + sin(3 * X$x3) * X$x4 + 0.3 * X$x5

joint_draws <- function(count) {
  draws <- matrix(rnorm(2000 * count), ncol = count) + rnorm(2000) / 2
  input_law(setNames(as.data.frame(pnorm(draws)), names(unit_inputs(count))))
}

trajectories <- function(x) {
  time <- 0:100 / 100
  level <- x$x1 * exp(-3 * x$x2 * time) + cumsum(rnorm(101, 0, 0.01))
  data.frame(time, level, flow = x$x3 * time + x$x4 * level)
}

chemotherapy <- function(...) {
  sample <- new.env()
  utils::data("chemo_pars", "chemo_nb", package = "voi", envir = sample)
  table <- cbind(sample$chemo_pars, sample$chemo_nb)
  value_of_information(gsa(cbind(SoC, Novel) ~ ., table, ...))
}

set.seed(1)
plain <- gsa(smooth, unit_inputs(10), runs = 300)
calls <- list(
  `gsa(), 10 inputs` = function() gsa(smooth, unit_inputs(10), runs = 300),
  `gsa(), 300 inputs` = function() gsa(smooth, unit_inputs(300), runs = 300),
  `gsa(), joint draws of 10 inputs` = function() {
    gsa(smooth, joint_draws(10), runs = 300)
  },
  `gsa(), joint draws of 20 inputs` = function() {
    gsa(smooth, joint_draws(20), runs = 300)
  },
  `by_output() of random trajectories` = function() {
    model <- stochastic_model(trajectories, n = 15, form = "run")
    by_output(gsa(model, unit_inputs(5), runs = 240))
  },
  `update(), ball index` = function() update(plain, index = "ball"),
  `Chemotherapy: every value of information` = function() {
    chemotherapy(estimator = "rank", total = FALSE)
  },
  `Chemotherapy: those, totals and Shapley effects` = chemotherapy
)
chosen <- grepl(Sys.getenv("CALLS"), names(calls))

seconds <- vapply(calls[chosen], function(call) {
  set.seed(2)
  system.time(call())[["user.self"]]
}, 1)
table <- data.frame(call = names(seconds), seconds)
table$ratio <- seconds / seconds[1]
if (all(chosen)) save_table(table, "calls-speed") else print(table[1:2])

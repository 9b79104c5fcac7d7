# Which inputs shape the size of an outbreak? The simulator is the branching
# process of the epichains package.
library(wassersens)

# The sizes of n outbreaks, on a log scale and followed up to 1000 cases.
outbreak <- function(x, n) {
  sizes <- epichains::simulate_chain_stats(
    n_chains = n, statistic = "size", stat_threshold = 1000,
    offspring_dist = rnbinom, mu = x$R0 * (1 - x$isolated), size = x$dispersion
  )
  log10(pmin(as.numeric(sizes), 1000))
}

set.seed(1)
N <- 1000
X <- data.frame(
  R0 = runif(N, 1, 2.5),
  isolated = runif(N, 0.2, 0.5),
  dispersion = exp(runif(N, log(0.1), log(10)))
)

model <- stochastic_model(outbreak, n = 200, form = "sample")
fit <- gsa_rank(model, X, index = "frechet")
print(summary(fit))
cat("\n")
print(update(fit, index = "ball"))

# Stores one small object of each kind in the current format, for
# test-fit-formats.R. Run it once per format version: a stored format never
# changes.
library(wassersens)
version <- wassersens:::format_version
directory <- paste0("tests/testthat/fixtures/format-", version)
stopifnot(!dir.exists(directory))
dir.create(directory, recursive = TRUE)

set.seed(1)
inputs <- function() {
  data.frame(a = runif(12), kind = factor(sample(2, 12, TRUE)))
}
samples <- lapply(rep(3:5, 4), rnorm)
weights <- lapply(lengths(samples), runif)
X <- inputs()
simulate <- function(x, n) rnorm(n, x$a)
model <- stochastic_model(
  simulate, 3, "sample",
  checkpoint = file.path(directory, "checkpoint")
)
both <- function(x, n) cbind(size = rnorm(n, x$a), day = rexp(n))
laws <- list(a = c(0, 1), kind = c("x", "y"))
number <- function(X) X$a + (X$kind == "x")
emulated <- gsa(number, laws, 20)
ripple <- function(X) number(X) + sin(500 * X$a) / 10
confirmed <- suppressWarnings(confirm_inputs(
  gsa(ripple, c(laws, list(idle = c(0, 1))), 40), NULL, 20, threshold = 0.005
))
paired <- gsa(number, laws, 16, estimator = "pickfreeze")
partial <- gsa(NULL, laws, 20)
tell(partial, setNames(number(partial$X), 1:20)[c(2, 5:20)])
random <- suppressWarnings(
  gsa(function(X) number(X) + rnorm(nrow(X), 0, 0.2), laws, 36)
)
# A study of several rounds, with its checkpoint.
study <- suppressWarnings(gsa(
  rowwise_model(ripple, checkpoint = file.path(directory, "study")), laws, 40
))
saveRDS(version = 2, compress = "xz", list(
  samples = samples, weights = weights,
  dists = dists_from_samples(samples, weights),
  design = gsa_pickfreeze(
    NULL, inputs(), inputs(), index = "cvm", total = TRUE
  ),
  fit = gsa_rank(model, X, index = "ball", total = TRUE),
  emulated = emulated, waiting = add_runs(paired, NULL, 8),
  confirmed = confirmed, partial = partial, random = random, study = study,
  joint = gsa_rank(stochastic_model(both, 3, "sample"), X)
), file = file.path(directory, "objects.rds"))
unlink(file.path(directory, c("checkpoint", "study"), ".lock"))

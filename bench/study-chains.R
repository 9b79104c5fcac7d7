# Coverage when the inputs are the draws of a Markov chain: in a table of
# results, and as the law of gsa(). REPEATS sets the number of chains of each
# model at the least effective size. Longer chains get fewer.
source("bench/common.R")
source("bench/models-chains.R")

repeats <- as.integer(Sys.getenv("REPEATS", 16))
set.seed(1)
models <- lapply(chain_models(), function(model) {
  truth <- true_indices(model)
  c(model, list(
    truth = c(truth$closed, truth$total), chain = chain_drawer(model$sampler)
  ))
})

routes <- list(
  table = function(X, f) gsa(y ~ ., cbind(X, y = f(X))),
  `input_law()` = function(X, f) gsa(f, input_law(X), runs = 100),
  ranks = function(X, f) gsa_rank(f, X)
)

cases <- grid_of(
  model = names(models), route = names(routes), effective = c(25, 100)
)
save_table(name = "chains", over_cases(cases, function(case) {
  model <- models[[case$model]]
  cheap <- if (case$route == "ranks") 4 else 1
  count <- ceiling(cheap * repeats * (25 / case$effective)^0.75)
  judged <- replicate(count, {
    X <- model$chain(case$effective)
    fit <- suppressWarnings(suppressMessages(routes[[case$route]](X, model$f)))
    table <- rbind(fit$S, fit$T)
    truth <- model$truth[seq_len(nrow(table))]
    # An index of 0 is covered all too easily, and is left out.
    table <- cbind(table, truth)[truth > 0.001, ]
    with(table, c(
      covered = mean(`min. c.i.` <= truth & truth <= `max. c.i.`),
      half = mean(`max. c.i.` - `min. c.i.`) / 2,
      square = mean((original - truth)^2)
    ))
  })
  data.frame(
    repeats = count, coverage = mean(judged["covered", ]),
    coverage_se = sd(judged["covered", ]) / sqrt(count),
    half_width = mean(judged["half", ]), error = sqrt(mean(judged["square", ]))
  )
}))

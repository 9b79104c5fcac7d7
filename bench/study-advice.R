# Whether following the advice of summary() settles the verdicts that it is for.
# Each model of models-bank.R is fitted with 400 points, and then given each
# number of confirming runs or of points that was advised. REPEATS sets the
# fits of each model.
source("bench/common.R")
source("bench/models-bank.R")
options(wassersens.threads = 1)

models <- bank_models()
reference <- read.csv("vignettes/results/bank-reference.csv")
threshold <- 0.01
repeats <- as.integer(Sys.getenv("REPEATS", 3))

# Advice of more runs than this is not followed, to keep the study short.
most_followed <- 1500

remedies <- list(`confirming runs` = confirm_inputs, points = add_runs)

# A row for each input that the `fit` of the bank's model `name` has advice on.
follow_advice <- function(fit, name) {
  advice <- summary(fit)$settle
  advice <- advice[which(
    advice$remedy %in% names(remedies) & advice$needed <= most_followed
  ), ]
  truth <- reference[reference$model == name & reference$type == "total" &
    reference$index == glance(fit)$index, ]
  groups <- if (NROW(advice) > 0) split(advice, advice[-1], drop = TRUE)
  do.call(rbind, lapply(groups, function(group) {
    go_on <- remedies[[group$remedy[1]]]
    after <- screen_inputs(go_on(fit, models[[name]]$model, group$needed[1]))
    verdict <- after$verdict[match(group$term, after$term)]
    matters <- truth$value[match(group$term, truth$term)] > threshold
    cbind(
      group, settled = verdict != "undecided",
      wrong = verdict == ifelse(matters, "negligible", "matters")
    )
  }))
}

cases <- grid_of(model = names(models), trial = 2 + seq_len(repeats))
rows <- parallel::mclapply(seq_len(nrow(cases)), function(k) {
  set.seed(1000 * cases$trial[k] + k)
  entry <- models[[cases$model[k]]]
  suppressWarnings(suppressMessages(
    follow_advice(gsa(entry$model, entry$inputs, runs = 400), cases$model[k])
  ))
}, mc.cores = parallelly::availableCores(), mc.preschedule = FALSE)
for (row in rows) if (inherits(row, "try-error")) stop(row)
rows <- do.call(rbind, rows)

save_table(name = "advice", do.call(rbind, lapply(
  split(rows, rows$remedy), function(own) {
    data.frame(
      remedy = own$remedy[1], followed = nrow(own), settled = sum(own$settled),
      wrong = sum(own$wrong), advised = median(own$needed)
    )
  }
)))

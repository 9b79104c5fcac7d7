# How often gsa() gives the right verdict from 400 design points, and how wide
# and how honest its intervals are, on the models of models-bank.R.
#
# These environment variables change what is run:
# * BANK_REPEATS: the fits per model with the default index, and after a comma
#   those with the ball and Cramér-von Mises indices. Either may be 0.
# * BANK_MODELS: names with commas between, which may be "tuning" or "held-out".
# * BANK_CORES: the number of processes.
# * BANK_RUNS: another budget.
# * BANK_TABLE: the name under which to store the table. Without it, only a
#   study of every model and index is stored, as "verdicts".
source("bench/common.R")
source("bench/models-bank.R")
options(wassersens.threads = 1, width = 120)

threshold <- 0.01

setting <- function(name, default = NULL) {
  value <- Sys.getenv(paste0("BANK_", name))
  if (nzchar(value)) trimws(strsplit(value, ",")[[1]]) else default
}

budget <- as.integer(setting("RUNS", 400))

stored <- function(name) {
  read.csv(file.path("vignettes", "results", paste0(name, ".csv")))
}

models <- bank_models()
halves <- ifelse(vapply(models, `[[`, NA, "tuning"), "tuning", "held-out")
reference <- stored("bank-reference")

# The fits ---------------------------------------------------------------------

# A row per fit. Every model has its first repeat before any has its second.
chosen_cases <- function() {
  repeats <- rep_len(as.integer(setting("REPEATS", c(10, 4))), 2)
  wanted <- setting("MODELS", names(models))
  unknown <- setdiff(wanted, c(names(models), halves))
  if (length(unknown) > 0) stop("The bank has no model ", toString(unknown))
  if (anyNA(repeats) || max(repeats) < 1) stop("BANK_REPEATS is like 10,4.")
  cases <- grid_of(
    model = names(models)[names(models) %in% wanted | halves %in% wanted],
    index = c("default", "ball", "cvm"), trial = seq_len(max(repeats))
  )
  random <- vapply(models, `[[`, NA, "random")[cases$model]
  most <- repeats[1 + (cases$index != "default")]
  cases[cases$trial <= most & !(random & cases$index == "cvm"), ]
}

# A row per interval, with the verdict for each total.
one_fit <- function(case) {
  entry <- models[[case$model]]
  set.seed(1000 * case$trial + match(case$model, names(models)))
  warned <- FALSE
  note <- function(condition) {
    warned <<- TRUE
    invokeRestart("muffleWarning")
  }
  time <- system.time(withCallingHandlers(warning = note, {
    fit <- gsa(
      entry$model, entry$inputs, runs = budget,
      index = if (case$index != "default") case$index
    )
    table <- tidy(fit)[c("term", "type", "estimate", "conf.low", "conf.high")]
    screened <- screen_inputs(fit, threshold)
  }))
  verdict <- screened$verdict[match(table$term, screened$term)]
  about <- glance(fit)
  cbind(
    case, table, verdict = replace(verdict, table$type != "total", NA),
    index_name = about$index, estimator = about$estimator, warned,
    seconds = time[["user.self"]] + time[["sys.self"]], row.names = NULL
  )
}

# The intervals of all `cases`, each with the reference's `value` and `se`.
run_cases <- function(cases) {
  for (entry in models[unique(cases$model)]) lapply(entry$needs, loadNamespace)
  fits <- parallel::mclapply(
    seq_len(nrow(cases)),
    function(k) cached(c(cases[k, ], budget), one_fit(cases[k, ])),
    mc.cores = as.integer(setting("CORES", parallelly::availableCores())),
    mc.preschedule = FALSE
  )
  lost <- which(!vapply(fits, is.data.frame, NA))
  if (length(lost) > 0) {
    stop("The fit ", toString(cases[lost[1], ]), " failed. ", fits[[lost[1]]])
  }
  fits <- do.call(rbind, fits)
  at <- match(
    do.call(paste, fits[c("model", "index_name", "type", "term")]),
    do.call(paste, reference[c("model", "index", "type", "term")])
  )
  if (anyNA(at)) stop("Some indices have no reference: run reference-bank.R.")
  cbind(fits, reference[at, c("value", "se")], row.names = NULL)
}

# The table --------------------------------------------------------------------

# An interval that is missing says nothing, and so has the half-width of 0 to 1.
# It does not count as covering.
#
# The reference's own error is independent of the fit's. So for `coverage`, 1.96
# of its standard errors are added to the half-width in quadrature, which leaves
# a true 95% interval covering 95%. `coverage_strict` takes the reference as
# exact, and `coverage_active` leaves out indices under 0.003, which are easy.
summarise_intervals <- function(fits) {
  half <- (fits$conf.high - fits$conf.low) / 2
  off <- abs(fits$conf.low + half - fits$value)
  within <- function(reach) (off <= reach + 1e-9) %in% TRUE
  holds <- within(sqrt(half^2 + (1.96 * fits$se)^2))
  data.frame(
    intervals = nrow(fits), missing = sum(is.na(half)),
    half_width = mean(replace(half, is.na(half), 0.5)),
    coverage = mean(holds), coverage_strict = mean(within(half)),
    coverage_active = mean(holds[fits$value >= 0.003]),
    rmse = sqrt(mean((fits$estimate - fits$value)^2, na.rm = TRUE)),
    reference_se = sqrt(mean(fits$se^2))
  )
}

# Inputs are `idle` with a total under 0.003, `large` over 0.025, just `under`
# the threshold from 0.006, and just `over` it up to 0.015. `wrong` counts the
# wrong verdicts at any total. A total within two of the reference's standard
# errors of the threshold has no known side, and no verdict on it is wrong.
summarise_verdicts <- function(fits) {
  totals <- fits[fits$type == "total", ]
  value <- totals$value
  negligible <- totals$verdict %in% "negligible"
  matters <- totals$verdict %in% "matters"
  below <- value + 2 * totals$se < threshold
  above <- value - 2 * totals$se > threshold
  under <- below & value >= 0.006
  over <- above & value <= 0.015
  counted <- list(
    idle = value < 0.003, idle_negligible = value < 0.003 & negligible,
    large = value > 0.025, large_matters = value > 0.025 & matters,
    under = under, under_wrong = under & matters,
    over = over, over_wrong = over & negligible,
    wrong = below & matters | above & negligible
  )
  list2DF(lapply(counted, sum))
}

summarise_model <- function(fits) {
  each <- fits[!duplicated(fits$trial), ]
  chosen <- table(each$estimator)
  cbind(
    each[1, c("model", "index")], half = halves[[each$model[1]]],
    repeats = nrow(each), summarise_intervals(fits), summarise_verdicts(fits),
    estimator = paste(names(chosen), chosen, collapse = ", "),
    warned = sum(each$warned), seconds = mean(each$seconds), row.names = NULL
  )
}

# The targets ------------------------------------------------------------------

# For the `rows` of one index and some models.
targets <- function(rows) {
  share <- function(part, whole) sum(rows[part]) / sum(rows[whole])
  goals <- data.frame(
    target = c(
      "idle inputs called negligible", "large totals said to matter",
      "wrong, just over the threshold", "wrong, just under it",
      "coverage, worst model"
    ),
    needs = c(">=", ">=", "<=", "<=", ">="),
    goal = c(0.95, 0.9, 0.025, 0.025, 0.92),
    of = c(colSums(rows[c("idle", "large", "over", "under")]), nrow(rows)),
    now = c(
      share("idle_negligible", "idle"), share("large_matters", "large"),
      share("over_wrong", "over"), share("under_wrong", "under"),
      min(rows$coverage)
    ),
    row.names = NULL
  )
  goals$met <- with(goals, ifelse(needs == ">=", now >= goal, now <= goal))
  goals
}

print_targets <- function(table) {
  for (index in unique(table$index)) {
    for (half in c("tuning", "held-out", "all")) {
      in_half <- table$half == half | half == "all"
      rows <- table[table$index == index & in_half, ]
      if (nrow(rows) > 0) {
        cat("\nIndex: ", index, ". Models: ", half, ".\n", sep = "")
        print(targets(rows), digits = 3, row.names = FALSE, right = FALSE)
      }
    }
  }
}

cases <- chosen_cases()
fits <- run_cases(cases)
group <- paste(fits$model, fits$index)
by_model <- split(fits, factor(group, unique(group)))
results <- do.call(rbind, lapply(by_model, summarise_model))
whole <- all(names(models) %in% cases$model) && length(unique(cases$index)) == 3
name <- setting("TABLE", if (whole && budget == 400) "verdicts")
if (is.null(name)) {
  print(results, digits = 3, row.names = FALSE)
} else {
  save_table(results, name)
}
print_targets(results)

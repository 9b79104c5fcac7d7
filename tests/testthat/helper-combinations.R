# Studies that combine a kind of output, a law of the inputs and a chain of two
# questions. Their model is linear in normal inputs, so every answer is exact.
# bench/study-combinations.R runs some hundreds of them.
#
# A study is a list of its `fit`, its `model`, and what the truth depends on:
# the inputs' `mean` and covariance `cov`, the `slopes`, the `noise` of a
# replicate, and any `limit` of an event or `index` that was asked for.

# For each kind: its model, from that of the number; and the code for that
# number in a formula.
combined_outputs <- list(
  number = list(model = identity, code = quote(y)),
  several = list(code = quote(u), model = function(f) {
    function(X) cbind(u = f(X), v = 1 + 2 * f(X))
  }),
  trajectory = list(code = quote(level[1]), model = function(f) {
    rowwise_model(function(x) data.frame(time = 1:4, level = 1:4 * f(x)))
  }),
  replicates = list(code = quote(y), noise = 0.5, model = function(f) {
    stochastic_model(function(X) f(X) + rnorm(nrow(X), 0, 0.5), 10)
  })
)

combined_laws <- c("independent", "failing", "copula", "draws", "table")

start_study <- function(output, law) {
  names <- c("a", "b", "idle")
  tied <- law %in% c("copula", "draws") || (law == "table" && runif(1) < 0.5)
  cov <- diag(3)
  cov[1, 2] <- cov[2, 1] <- tied * sample(c(-0.4, 0.6), 1)
  dimnames(cov) <- list(names, names)
  slopes <- c(runif(1, 1, 2), runif(1, 0.5, 1.5), 0)
  kind <- combined_outputs[[output]]
  model <- kind$model(function(X) {
    y <- slopes[1] * X$a + slopes[2] * X$b
    if (law == "failing") ifelse(X$idle > 1, NA, y) else y
  })
  inputs <- list(a = qnorm, b = qnorm, idle = qnorm)
  if (tied) inputs <- input_law(inputs, cor = cov)
  X <- sample_inputs(inputs, if (law == "table") 250 else 500, "random")
  if (law == "draws") inputs <- input_law(X)
  fit <- if (law == "table") {
    gsa_emulator(model, X, index = if (output == "replicates") {
      index_frechet(debias = TRUE)
    })
  } else {
    gsa(model, inputs, 120, on_failure = "drop")
  }
  list(
    fit = fit, model = model, law = law, code = kind$code, slopes = slopes,
    mean = double(3), cov = cov, noise = kind$noise %||% 0,
    number = is.name(kind$code) && kind$code == "y"
  )
}

# The variance of the number of a `study` that the inputs `u` explain.
explained <- function(study, u = 1:3) {
  if (length(u) == 0) {
    return(0)
  }
  with_y <- (study$cov %*% study$slopes)[u]
  sum(with_y * solve(study$cov[u, u], with_y))
}

# The closed index of the inputs `u`, for the question that a `study` has.
exact_closed <- function(study, u) {
  share <- explained(study, u) / explained(study)
  if (!is.null(study$limit)) {
    variance <- explained(study) + study$noise^2
    score <- (study$limit - sum(study$slopes * study$mean))^2 / variance
    # Plackett's formula for the covariance of two indicators.
    covariance <- function(share) {
      ends <- asin(min(share * explained(study) / variance, 1))
      integrate(function(x) exp(-score / (1 + sin(x))), 0, ends)$value
    }
    return(covariance(share) / covariance(1))
  }
  cvm <- 3 / pi * asin(min(1 + share, 2) / 2) - 0.5
  if (is.null(study$index)) share else cvm
}

ask_output_of <- function(study, template) {
  code <- do.call(substitute, list(template, list(.y = study$code)))
  update(study$fit, output = eval(call("~", code)))
}

# Each of these gives the study with another question.
combined_updates <- list(
  laws = function(study) {
    old <- sqrt(study$cov[1, 1])
    new <- 0.75 * old
    centre <- study$mean[1] + 0.1
    study$fit <- update(
      study$fit, inputs = list(a = function(p) qnorm(p, centre, new))
    )
    # A copula is kept. Among draws, `b` keeps its regression on `a`.
    slope <- study$cov[1, 2] / old^2
    if (study$law == "copula") slope <- study$cov[1, 2] / old / new
    if (study$law != "copula") {
      study$mean[2] <- study$mean[2] + 0.1 * slope
      study$cov[2, 2] <- study$cov[2, 2] + slope^2 * (new^2 - old^2)
    }
    study$mean[1] <- centre
    study$cov[1, 1:2] <- study$cov[1:2, 1] <- new^2 * c(1, slope)
    study
  },
  event = function(study) {
    study$limit <- round(0.6 * sqrt(explained(study)), 2)
    study$fit <- ask_output_of(study, bquote(.y > .(study$limit)))
    study
  },
  feature = function(study) {
    study$fit <- ask_output_of(study, quote(5 - 3 * .y))
    study[c("limit", "number")] <- list(NULL, TRUE)
    study
  },
  cvm = function(study) {
    study$fit <- update(study$fit, index = "cvm")
    study$index <- "cvm"
    study
  },
  more = function(study) {
    study$fit <- add_runs(study$fit, study$model, 40)
    study
  }
)

# Each of these gives the ends of some intervals, and their `truth`.
combined_answers <- list(
  indices = function(study) {
    closed <- function(sign) {
      vapply(1:3, function(j) exact_closed(study, (1:3)[sign * j]), 1)
    }
    cbind(tidy(study$fit), truth = c(closed(1), 1 - closed(-1)))
  },
  shapley = function(study) {
    truth <- vapply(1:3, function(j) {
      others <- list(NULL, (1:3)[-j][1], (1:3)[-j][2], (1:3)[-j])
      sum(c(2, 1, 1, 2) / 6 * vapply(others, function(u) {
        exact_closed(study, c(u, j)) - exact_closed(study, u)
      }, 1))
    }, 1)
    table <- shapley(study$fit)
    names(table) <- c("estimate", "std.error", "conf.low", "conf.high")
    cbind(table, truth)
  },
  quantile = function(study) {
    shares <- vapply(1:3, explained, 1, study = study) /
      (explained(study) + study$noise^2)
    table <- as.data.frame(quantile_indices(study$fit, 0.8))
    cbind(table, truth = 1 - sqrt(1 - shares))
  },
  value = function(study) {
    study$fit <- update(study$fit, index = NULL)
    fit <- ask_output_of(study, quote(c(act = .y, wait = 0.7)))
    gap <- 0.7 - sum(study$slopes * study$mean)
    sd <- sqrt(vapply(list(1, 2, 3, 1:3), explained, 1, study = study))
    truth <- ifelse(sd > 0, sd * dnorm(gap / sd) - gap * pnorm(-gap / sd), 0)
    cbind(as.data.frame(value_of_information(fit)), truth)
  }
)

# Whether a `question` has no answer for a `study`, and so must be refused.
has_no_answer <- function(study, question) {
  event <- !is.null(study$limit)
  switch(question,
    quantile = event || !study$number,
    more = study$law == "table",
    # The Cramér-von Mises index is for a few numbers in each run.
    cvm = study$noise > 0 || (is.call(study$code) && !study$number && !event),
    FALSE
  )
}

# A data frame of `count` combinations, drawn at random.
draw_combinations <- function(count) {
  draw <- function(x) sample(rep_len(sample(x), count))
  data.frame(
    output = draw(names(combined_outputs)), law = draw(combined_laws),
    first = draw(names(combined_updates)),
    second = draw(c(names(combined_updates), names(combined_answers)[-1]))
  )
}

# Runs one `case` of those. Returns a list with whether it `must_refuse`, and
# either the `refusal` or the `table` of its answer.
run_combination <- function(case) {
  must_refuse <- FALSE
  tryCatch(
    suppressMessages(suppressWarnings(classes = "wassersens_warning", {
      study <- start_study(case$output, case$law)
      answer <- combined_answers[[case$second]] %||% combined_answers$indices
      for (question in c(case$first, case$second)) {
        must_refuse <- has_no_answer(study, question)
        study <- (combined_updates[[question]] %||% identity)(study)
        if (must_refuse && question %in% names(combined_updates)) break
      }
      table <- answer(study)[c("estimate", "conf.low", "conf.high", "truth")]
      list(must_refuse = must_refuse, table = table)
    })),
    wassersens_error = function(condition) {
      list(must_refuse = must_refuse, refusal = conditionMessage(condition))
    }
  )
}

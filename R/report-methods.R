# A paragraph on how a fit was made, for the methods section of a paper.

#' Describe how a fit was made
#'
#' Writes a paragraph for the methods section of a paper. It has what this fit
#' really used: the laws of the inputs and any condition on them, the design,
#' the runs and those that failed, the index, the estimator or the members of
#' the emulator, any confirming runs, the intervals, and the threshold of the
#' verdicts. Add what the fit cannot know: the model, and where the laws of its
#' inputs came from.
#'
#' @param fit A [wgsa] fit.
#' @return A string. Its attribute `"references"` is a character vector with the
#'   works that it cites, in alphabetical order. `print()` shows both.
#' @seealso `vignette("methods")` for the derivations.
#' @examples
#' inputs <- list(a = c(0, 1), b = c(0, 1), c = c(0, 1))
#' describe_methods(gsa(function(X) X$a * exp(X$b), inputs, runs = 60))
#' @export
describe_methods <- function(fit) {
  fit <- check_fit(fit, estimated = TRUE)
  sentences <- c(
    paste0(
      "We made a global sensitivity analysis with the R package wassersens, ",
      "version ", getNamespaceVersion("wassersens"), ", which builds on Fort, ",
      "Klein and Lagnoux (2021)."
    ),
    law_sentences(fit), design_sentences(fit), output_sentences(fit),
    index_sentences(fit), estimator_sentences(fit), verdict_sentences(fit)
  )
  text <- gsub("\n +", " ", paste(sentences, collapse = " "))
  cited <- vapply(names(method_references), grepl, NA, text, fixed = TRUE)
  references <- gsub("\n +", " ", unname(method_references[cited]))
  structure(text, references = references, class = c("wmethods", "character"))
}

#' @export
print.wmethods <- function(x, ...) {
  writeLines(c(wrap_text(x, 0), "", wrap_text(attr(x, "references"))))
  invisible(x)
}

# "1 run", or "2 runs".
counted <- function(count, noun) {
  paste0(count_text(count), " ", noun, if (count != 1) "s")
}

law_sentences <- function(fit) {
  design <- fit$runs$design
  count <- length(design$columns)
  if (is_second_level(fit)) {
    sets <- proxy_fit(fit)$result$used
    return(paste0(
      "The distributions of the model's inputs were themselves uncertain, and
       the indices say how much each matters. We drew ", counted(sets, "set"),
      " of distributions, and tried each on ",
      if (is_law_estimator(fit$estimator)) {
        "an emulator of the model."
      } else {
        paste(
          counted(design$inner$size, "evaluation"),
          "of the model, which count as one run."
        )
      }
    ))
  }
  stated <- length(law_columns(design$law))
  source <- c(
    if (stated > 0) "stated beforehand",
    if (stated < count) "taken from the runs"
  )
  ties <- design_ties(replace(design, "condition", NULL))
  tied <- vapply(ties, function(set) enumerate(encodeString(set)), "")
  condition <- condition_text(fit$question)
  c(
    paste0(
      "The model had ", counted(count, "input"), ", whose distributions were ",
      paste(source, collapse = " or else "), "."
    ),
    if (length(ties) > 0) {
      paste0("The inputs ", tied, " depended on each other.")
    } else if (count > 1) {
      "They were treated as independent."
    },
    if (!is.null(fit$question$groups)) {
      paste("They formed", counted(length(fit$question$inputs), "group"), "in
        the analysis.")
    },
    if (!is.null(condition)) {
      paste0("We conditioned those distributions on ", condition, ", by
        weighting each run by its likelihood.")
    }
  )
}

point_phrases <- c(
  sobol = "a scrambled Sobol' sequence (Owen, 1995)",
  lhs = "a Latin hypercube (McKay, Beckman and Conover, 1979)",
  random = "a random sample"
)

# What each class of aim seeks.
aim_phrases <- c(
  list = "where the emulator was least sure and at the inputs' extremes",
  waim_search = "toward the inputs' extremes in search of the event",
  waim_edge = "near the event's threshold",
  waim_condition = "where the condition might be met"
)

design_sentences <- function(fit) {
  design <- fit_runs(fit)$design
  before <- design$other$before
  size <- design_size(design)
  rounds <- c(before$aims$rounds, design$aims$rounds)
  aimed <- sum(vapply(rounds, `[[`, 1, "count"))
  method <- (before %||% design)$source$method
  points <- if (!is.null(method)) {
    point_phrases[[method]]
  } else {
    paste("the supplied points, read as", describe_layout(design$layout))
  }
  weights <- run_weights(design)
  c(
    if (inherits(design, "wdesign_sample")) {
      paste0(
        "The design had ", counted(size, "run"), if (aimed > 0) {
          paste(", of which", count_text(size - aimed), "were")
        }, " on ", points, "."
      )
    } else {
      paste0(
        "The pick-freeze design had ", counted(size, "run"), ", from two ",
        "samples of ", counted(sample_size(design), "point"),
        if (!is.null(method)) paste(" of", points), "."
      )
    },
    if (aimed > 0) {
      aims <- vapply(rounds, function(round) class(round$aim)[1], "")
      paste0(
        "The other ", count_text(aimed), " were drawn adaptively in ",
        counted(length(rounds), "round"), ", mostly ",
        paste(aim_phrases[unique(aims)], collapse = ", and then "), ", and were
        given importance weights (Veach and Guibas, 1995)."
      )
    },
    if (length(design$other$columns) > 0) {
      paste0(
        "Runs that were made under other distributions of ",
        enumerate(encodeString(design$other$columns)), " were reweighted."
      )
    },
    if (!is_constant(weights)) {
      paste0(
        "The runs' weights gave an effective sample size of ",
        count_text(round(effective_size(weights))), "."
      )
    },
    if (length(fit$dropped) > 0) {
      paste(
        "Failures of the model left", counted(length(fit$dropped), "run"),
        "out of the analysis."
      )
    }
  )
}

output_sentences <- function(fit) {
  outputs <- fit_outputs(fit)
  drawn <- isTRUE(outputs$origin %in% drawn_origins)
  c(
    paste0("We analysed ", outputs_text(fit), "."),
    if (drawn) {
      cells <- list(sizes = draw_counts(outputs), origin = outputs$origin)
      paste0(
        "Each run had ", describe_cells(cells),
        if (outputs$origin == "common") {
          ", on random numbers that all the runs shared"
        }, "."
      )
    } else if (isTRUE(fit$result[["random"]])) {
      "The model was random, and each run was one draw from it."
    },
    if (!is.null(output_scales(outputs))) {
      "The outputs were scaled to equal variance, and pooled."
    }
  )
}

index_phrases <- c(
  sobol = "Sobol' indices (Sobol', 2001), which are shares of the variance",
  frechet = "Fr\u00e9chet indices, which are shares of the variance of the runs'
    output distributions in the 2-Wasserstein distance",
  ball = "ball indices, which compare the runs' outputs by their distances",
  cvm = "Cram\u00e9r-von Mises indices (Gamboa, Klein and Lagnoux, 2018)",
  energy = "indices of the energy distance (Sz\u00e9kely and Rizzo, 2013)",
  universal = "universal indices for test functions of our own"
)

index_sentences <- function(fit) {
  index <- fit$result$index
  c(
    paste0(
      "We estimated closed", if (!is.null(fit$T)) " and total", " ",
      index_phrases[[index$name]],
      if (isTRUE(index$debias)) ", with the replicates' noise taken out", "."
    ),
    if (!is.null(fit$result[["shapley"]])) {
      "Under dependence, the indices follow Kucherenko, Tarantola and Annoni
       (2012), and we ranked the inputs by their Shapley effects (Owen, 2014)."
    }
  )
}

estimator_phrases <- c(
  westimator_rank = "comparing runs that are neighbours in the inputs (Gamboa et
    al., 2022)",
  westimator_pickfreeze = "the pick-freeze estimator",
  westimator_centred = "centred pick-freeze products, and Jansen's (1999)
    formula for any totals",
  westimator_ustat = "U-statistics"
)

estimator_sentences <- function(fit) {
  result <- (fit$result[["model"]] %||% fit)$result
  conf <- fit$question$conf
  intervals <- paste0("The ", 100 * conf, "% confidence intervals")
  if (is.null(result$emulator)) {
    phrase <- estimator_phrases[class(fit$estimator)[1]]
    if (is.na(phrase)) {
      return("The runs were too few to give any estimate.")
    }
    return(c(
      paste0("They came from ", phrase, "."),
      if (!is.null(conf)) {
        paste(intervals, "hold the sampling error, with allowances for the known
          biases of that estimator.")
      }
    ))
  }
  c(
    emulator_sentences(result$emulator),
    paste0(
      "In ", length(result$emulator$partial), "-fold cross-validation it left ",
      percent_text(result$unexplained), " of the variation unexplained."
    ),
    "The indices came from Monte Carlo sampling of the emulator, checked against
     its errors at held-out runs.",
    if (!is.null(conf)) {
      paste(intervals, "hold the sampling error, and bounds on what the
        emulator's errors could add to an index, like those of Aufiero and
        Janson (2022).")
    }
  )
}

emulator_sentences <- function(emulator) {
  shares <- emulator_members(plain_emulator(emulator))
  members <- if (is.null(shares)) {
    "a regression method of our own choice"
  } else if (length(shares) == 1) {
    names(shares)
  } else {
    shares <- sort(shares, decreasing = TRUE)
    paste(
      "a weighted mean (Breiman, 1996) of",
      enumerate(paste0(names(shares), " (weight ", signif(shares, 2), ")"))
    )
  }
  c(
    paste0(
      "We emulated ", if (is_event_emulator(emulator)) {
        "the output's distance from the event's threshold"
      } else {
        "the model"
      }, " by ", members, "."
    ),
    if (length(emulator$gain) > 1 && length(shares) > 1) {
      "Those weights are for the outputs' first principal component."
    },
    if (!is.null(emulator$distreg)) {
      "Further regressions gave the output's whole distribution at any input."
    }
  )
}

verdict_sentences <- function(fit) {
  confirming <- fit$runs$design$confirming
  paired <- length(trial_runs(fit$runs$design))
  repeated <- length(confirming$repeats$run)
  c(
    if (paired > 0) {
      paste(
        "We also made", counted(paired, "confirming run"), "in which an earlier
        run was repeated with some inputs redrawn. These bound those inputs'
        totals directly, by Jansen's (1999) formula."
      )
    },
    if (repeated > 0) {
      paste(
        "To see whether the model was random, we repeated",
        counted(repeated, "run"), "exactly."
      )
    },
    if (!is.null(fit$T) && !is.null(fit$question$conf)) {
      paste0(
        "An input was said to matter if the interval of its total index lay
         above ", default_threshold, ", and to be negligible if it lay below",
        if (!is.null(overlap_text(fit))) {
          ", once divided by the share of it that other inputs leave free"
        }, "."
      )
    }
  )
}

# Each work, by the words that cite it.
method_references <- c(
  "Janson (2022)" = "Aufiero, M. and Janson, L. (2022). Surrogate-based global
    sensitivity analysis with statistical guarantees via floodgate.
    arXiv:2208.05885.",
  "(Breiman, 1996)" = "Breiman, L. (1996). Stacked regressions. Machine
    Learning, 24(1), 49-64.",
  "Lagnoux (2021)" = "Fort, J.-C., Klein, T. and Lagnoux, A. (2021). Global
    sensitivity analysis and Wasserstein spaces. SIAM/ASA Journal on Uncertainty
    Quantification, 9(2), 880-921.",
  "et al., 2022)" = "Gamboa, F., Gremaud, P., Klein, T. and Lagnoux, A. (2022).
    Global sensitivity analysis: a novel generation of mighty estimators based
    on rank statistics. Bernoulli, 28(4), 2345-2374.",
  "Lagnoux, 2018)" = "Gamboa, F., Klein, T. and Lagnoux, A. (2018). Sensitivity
    analysis based on Cram\u00e9r-von Mises distance. SIAM/ASA Journal on
    Uncertainty Quantification, 6(2), 522-548.",
  "Jansen's (1999)" = "Jansen, M. J. W. (1999). Analysis of variance designs for
    model output. Computer Physics Communications, 117(1-2), 35-43.",
  "Annoni (2012)" = "Kucherenko, S., Tarantola, S. and Annoni, P. (2012).
    Estimation of global sensitivity indices for models with dependent
    variables. Computer Physics Communications, 183(4), 937-946.",
  "Conover, 1979)" = "McKay, M. D., Beckman, R. J. and Conover, W. J. (1979). A
    comparison of three methods for selecting values of input variables in the
    analysis of output from a computer code. Technometrics, 21(2), 239-245.",
  "(Owen, 1995)" = "Owen, A. B. (1995). Randomly permuted (t,m,s)-nets and
    (t,s)-sequences. In Monte Carlo and Quasi-Monte Carlo Methods in Scientific
    Computing, 299-317. Springer.",
  "(Owen, 2014)" = "Owen, A. B. (2014). Sobol' indices and Shapley value.
    SIAM/ASA Journal on Uncertainty Quantification, 2(1), 245-251.",
  "(Sobol', 2001)" = "Sobol', I. M. (2001). Global sensitivity indices for
    nonlinear mathematical models and their Monte Carlo estimates. Mathematics
    and Computers in Simulation, 55(1-3), 271-280.",
  "Rizzo, 2013)" = "Sz\u00e9kely, G. J. and Rizzo, M. L. (2013). Energy
    statistics: a class of statistics based on distances. Journal of Statistical
    Planning and Inference, 143(8), 1249-1272.",
  "Guibas, 1995)" = "Veach, E. and Guibas, L. J. (1995). Optimally combining
    sampling techniques for Monte Carlo rendering. In Proceedings of SIGGRAPH
    95, 419-428."
)

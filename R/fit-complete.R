# From a design to a fit: running the model, and never losing its runs.

start_fit <- function(fit, model, dots, y = NULL) {
  if (is.null(model)) {
    check_no_dots(dots, "There is no `model` to pass it to.")
    return(finish_fit(fit, function() y, required = FALSE))
  }
  if (!is.null(y)) {
    stop_with("argument", "Give {.arg model} or {.arg y}, not both.")
  }
  run <- as_model(model, dots)
  prototype <- attr(model, "prototype")
  if (!is.null(prototype)) index_for(fit$index, prototype)
  finish_fit(fit, function() run(fit$X), from_model = TRUE)
}

as_model <- function(model, dots) {
  if (is.function(model)) {
    check_dots_fit(attr(model, "simulator") %||% model, dots)
    return(function(X) call_with(model, list(X), dots))
  }
  predicts <- vapply(.class2(model), function(class) {
    !is.null(utils::getS3method("predict", class, optional = TRUE))
  }, NA)
  if (isS4(model)) {
    predict <- get("predict", envir = globalenv())
  } else if (any(predicts)) {
    predict <- stats::predict
  } else {
    stop_argument(
      "model", "a function, an object with a predict() method, or NULL", model,
      hint = if (is.data.frame(model) || is.matrix(model)) {
        "The design comes second: name it, or put NULL before it."
      }
    )
  }
  function(X) call_with(predict, list(model, X), dots)
}

# As do.call(), but the model's own call is `model(...)`, so that its errors and
# warnings do not print a whole design.
call_with <- function(model, first, dots) {
  forward <- function(...) model(...)
  do.call(forward, c(first, dots), quote = TRUE)
}

check_dots_fit <- function(f, dots, reason = "The model does not take it.") {
  takes <- names(formals(args(f)))
  if (!is.null(takes) && !"..." %in% takes) {
    given <- rlang::names2(dots)
    unknown <- nzchar(given) & is.na(pmatch(given, takes))
    check_no_dots(dots[unknown], reason)
  }
}

# Gets the outputs from produce(), and estimates. `store` is given the fit as
# soon as it has its runs. Any error or interrupt comes out with that fit.
finish_fit <- function(fit, produce, from_model = FALSE, required = TRUE,
                       store = identity, failures = NULL) {
  with_fit <- function(condition) {
    if (!is.null(condition[["y"]])) fit$y <- condition[["y"]]
    stop_with_fit(condition, fit)
  }
  rlang::try_fetch(
    {
      found <- collect_outputs(produce)
      if (is.null(found$y) && !required) {
        return(fit)
      }
      if (is.null(found$y)) {
        stop_argument("y", "one output per run", NULL, hint = absent_hint)
      }
      fit[c("y", "failures", "S", "T", "dropped", "result")] <-
        list(found$y, c(failures, found$failures), NULL, NULL, NULL, NULL)
      store(fit)
      fit$y <- align_outputs(fit$y, fit$X, from_model)
      store(fit)
      estimate(fit)
    },
    error = with_fit,
    interrupt = with_fit
  )
}

# The outputs, and the reasons for any runs that failed on the way.
collect_outputs <- function(produce) {
  failures <- NULL
  y <- withCallingHandlers(
    produce(),
    wassersens_warning_failed = function(condition) {
      failures <<- c(failures, condition$reasons)
      invokeRestart("muffleWarning")
    },
    wassersens_error_runs = function(condition) {
      failures <<- c(failures, conditionMessage(condition))
      invokeRestart("wassersens_keep_others")
    }
  )
  list(y = y, failures = failures)
}

stop_with_fit <- function(condition, fit) {
  if (inherits(condition, "wassersens_error")) {
    condition$fit <- fit
    rlang::cnd_signal(condition)
  }
  kept <- if (!is.null(fit$y)) {
    "The runs are kept in {.code rlang::last_error()$fit}."
  }
  if (inherits(condition, "interrupt") || is_time_limit(condition)) {
    stop_interrupted(condition, kept, fit = fit)
  }
  stage <- if (is.null(fit$y)) "Getting the outputs" else "The estimate"
  stop_with(
    if (is.null(fit$y)) "model" else "estimate", c("{stage} failed.", i = kept),
    parent = condition, fit = fit
  )
}

stop_interrupted <- function(condition, kept, ..., .envir = parent.frame()) {
  timed <- !inherits(condition, "interrupt")
  what <- if (timed) conditionMessage(condition) else "interrupted"
  rlang::abort(
    c(paste0("Stopped: ", what, "."), fill_template(c(i = kept), .envir)),
    class = c(
      "wassersens_error_interrupted", "wassersens_error",
      if (!timed) "interrupt"
    ),
    ..., call = user_call()
  )
}

# Progress bars.

# Calls work(advance), where advance(n) reports n more of `steps` as done.
with_progress_bar <- function(label, steps, work) {
  report <- function() work(progressr::progressor(steps = steps, label = label))
  if (!shows_own_bar()) {
    return(report())
  }
  bar <- paste(
    label, "{cli::pb_bar} {cli::pb_percent} | time left: {cli::pb_eta}"
  )
  handlers <- getOption("progressr.handlers") %||%
    progressr::handler_cli(format = bar, enable = TRUE)
  progressr::with_progress(report(), handlers = handlers, enable = TRUE)
}

# Steps get a bar once they have taken so many seconds.
patience <- 0.3

# lapply(x, f), with a bar of this `label` if that proves slow.
map_steps <- function(label, x, f) {
  results <- stats::setNames(vector("list", length(x)), names(x))
  started <- proc.time()[[3]]
  done <- 0
  step <- function() {
    done <<- done + 1
    results[done] <<- list(f(x[[done]]))
  }
  while (done < length(x) && proc.time()[[3]] - started < patience) step()
  if (done < length(x)) {
    with_progress_bar(label, length(x) - done, function(advance) {
      tick <- throttle(advance)
      while (done < length(x)) {
        step()
        tick()
      }
      tick(0)
    })
  }
  results
}

# Whether to show a bar: only in interactive use, and not if the user has turned
# progress off or already shows it through progressr.
shows_own_bar <- function() {
  if (!rlang::is_interactive() || isFALSE(getOption("progressr.enable"))) {
    return(FALSE)
  }
  listening <- vapply(seq_len(sys.nframe()), function(frame) {
    identical(sys.function(frame), progressr::with_progress)
  }, logical(1))
  !any(listening) && !isTRUE(progressr::handlers(global = NA))
}

# Calls work(engine), with a bar if there are enough `operations` to wait for.
with_engine <- function(operations, work) {
  if (operations < 2e9) {
    return(work(engine()))
  }
  with_progress_bar("Estimating", 100, function(advance) {
    shown <- 0
    work(engine(function(done) {
      step <- floor(100 * done) - shown
      if (step > 0) advance(amount = step)
      shown <<- shown + step
    }))
  })
}

# Returns a function to call after each of many quick steps. It passes their
# count to `advance` a few times a second, and at once when called with 0.
throttle <- function(advance) {
  waiting <- 0
  last <- proc.time()[[3]]
  function(steps = 1) {
    waiting <<- waiting + steps
    now <- proc.time()[[3]]
    if (waiting > 0 && (steps == 0 || now - last > 0.2)) {
      advance(amount = waiting)
      waiting <<- 0
      last <<- now
    }
  }
}

# Runs a batch in a child process, which is killed if a run takes too long.
#
# Nothing else stops compiled code. The child belongs to whichever process has
# the batch, so a timeout works alike on every plan, and with no shared disk.

# As run_batch(), in a child if the job or the batch calls for one.
run_safely <- function(job, batch, advance = function(amount) NULL) {
  if (is.infinite(job$timeout) && !batch$guarded) {
    return(run_batch(job, batch, advance))
  }
  shared <- !is.null(batch$log) && file.create(batch$log, showWarnings = FALSE)
  if (!shared) batch$log <- new_log_path(tempdir(check = TRUE))
  note <- tempfile("folder", tempdir(check = TRUE))
  job$site <- with_site(job$site, new_site(note))
  child <- start_child(job, batch)
  on.exit({
    child$kill()
    if (file.exists(note)) end_programs(job$site)
    unlink(note)
    if (!shared) unlink(batch$log)
  })
  result <- watch_child(child, batch, job, advance)
  result$logged <- result$logged && shared
  result
}

# Waits until the `child` from start_child() has finished its `batch`, has died,
# or has spent more than the timeout of the `job` on one run. Returns as
# run_batch() does. The child's log shows when each run ends. The log's header
# shows when the first one starts, so the time that R takes to start does not
# count.
watch_child <- function(child, batch, job, advance) {
  timeout <- job$timeout
  records <- list()
  read <- 0
  since <- Inf
  catch_up <- function() {
    fresh <- read_log(batch$log, read)
    if (length(fresh) > 0) {
      runs <- length(fresh) - (read == 0)
      records <<- c(records, fresh)
      read <<- attr(fresh, "end")
      since <<- now()
      if (runs > 0) advance(amount = runs)
    }
  }
  wait <- function() {
    repeat {
      ending <- child$wait(0.05)
      catch_up()
      if (!is.null(ending)) {
        return(ending)
      }
      if (now() - since > timeout) {
        return(list(reason = paste0(
          "It took more than the timeout of ", timeout, " s."
        )))
      }
    }
  }
  stop_now <- function(condition) list(stopped = condition)
  ending <- tryCatch(wait(), interrupt = stop_now, error = stop_now)
  if (!is.null(ending$reason) && read == 0) {
    stop("The R process for the runs did not start.")
  }
  if (!is.null(ending$reason)) {
    ending$reason <- lost_child_reason(ending$reason, job$site)
  }
  for (condition in ending$said) rlang::cnd_signal(condition)
  result <- salvage(batch, records[-1], ending$reason)
  if (length(result$records) >= length(records)) advance(amount = 1)
  utils::modifyList(result, ending[names(ending) != "said"])
}

death <- "Its R process crashed or was killed."

# Starts a child process on the `batch` of a `job`, and returns two functions.
# * wait(seconds): NULL while the child works, and then how it ended.
# * kill(): ends the child, and any programs that it started.
# A fork is preferred, as it sees even code that was compiled in this session.
# On macOS, the system's linear algebra library can crash in a fork.
start_child <- function(job, batch) {
  if (process$system != "Darwin" && parallelly::supportsMulticore()) {
    fork_child(job, batch)
  } else {
    spawn_child(job, batch)
  }
}

# As start_child(), in a fork of this process.
fork_child <- function(job, batch) {
  # Windows has neither function.
  fork <- getExportedValue("parallel", "mcparallel")
  collect <- getExportedValue("parallel", "mccollect")
  prepare_to_fork()
  parent <- Sys.getpid()
  child <- fork(mc.set.seed = FALSE, {
    settle_fork(parent)
    run_as_child(job, batch)
  })
  ended <- FALSE
  wait <- function(seconds) {
    got <- suppressWarnings(collect(child, wait = FALSE, timeout = seconds))
    ended <<- !is.null(got)
    if (ended) child_ending(got[[1]])
  }
  list(wait = wait, kill = function() {
    if (!ended) {
      kill_tree(child$pid)
      wait(1)
    }
  })
}

# Ends the threads that a fork would miss, as it gets none of them. OpenMP keeps
# threads between loops, and a fork would wait for them for ever. mirai's
# sockets have threads too, and crash a fork that collects one as garbage, so
# unused sockets are collected first.
prepare_to_fork <- function() {
  if (Sys.getpid() == process$id) {
    cpp_release_threads()
    if (isNamespaceLoaded("nanonext")) gc()
  }
}

# Called first in a fork of the process with the id `parent`, which the fork
# must not outlive. R removes its temporary directory when it crashes or quits.
# The fork shares that directory, and the logs are in it, so it must end
# without.
settle_fork <- function(parent) {
  cpp_end_with_parent()
  # Signal 0 only asks whether the parent is still there.
  if (!tools::pskill(parent, 0)) kill_tree(Sys.getpid())
  cpp_crash_plainly()
  reg.finalizer(process, function(env) kill_tree(Sys.getpid()), onexit = TRUE)
}

# As start_child(), in a fresh R process. It prints to files, as the console of
# a graphical R cannot be handed to another process.
spawn_child <- function(job, batch) {
  files <- tempfile(c("stdout", "stderr"), tempdir(check = TRUE))
  packed <- pack_job(job)
  child <- with_any_variables(callr::r_bg(
    function(packed, batch) {
      home <- asNamespace("wassersens")
      home$cpp_end_with_parent()
      scope <- home$unpack_job(packed)
      home$with_scope(scope, home$run_as_child(scope$job, batch))
    },
    list(packed, batch), stdout = files[1], stderr = files[2],
    poll_connection = FALSE
  ))
  relays <- Map(new_relay, files, list(stdout(), stderr()))
  list(
    wait = function(seconds) {
      child$wait(1000 * seconds)
      for (relay in relays) relay()
      if (!child$is_alive()) child_ending(try(child$get_result(), TRUE))
    },
    kill = function() {
      if (child$is_alive()) kill_tree(child$get_pid())
      child$wait(1000)
      for (relay in relays) relay()
      unlink(files)
    }
  )
}

# Returns a function that prints to the connection `to` whatever has been added
# to the file at `path` since it was last called.
new_relay <- function(path, to) {
  shown <- 0
  function() {
    fresh <- max(0, file.size(path) - shown, na.rm = TRUE)
    if (fresh > 0) {
      connection <- file(path, "rb")
      on.exit(close(connection))
      seek(connection, shown)
      bytes <- readBin(connection, "raw", fresh)
      shown <<- shown + length(bytes)
      cat(rawToChar(bytes[bytes != 0]), file = to)
      utils::flush.console()
    }
  }
}

# How a child ended, from the `value` that it returned. Anything but a list
# means that it died.
child_ending <- function(value) {
  if (is.list(value)) value else list(reason = death)
}

# What the child does. Its records reach the parent through the log, so it
# returns only the rest of run_batch()'s result, and the warnings and messages
# that the simulator `said`.
run_as_child <- function(job, batch) {
  said <- list()
  keep <- function(restart) {
    function(condition) {
      if (inherits(condition, "message") || getOption("warn") < 2) {
        said[[length(said) + 1]] <<- condition
        tryInvokeRestart(restart)
      }
    }
  }
  result <- withCallingHandlers(
    run_batch(job, batch),
    warning = keep("muffleWarning"), message = keep("muffleMessage")
  )
  c(result[names(result) != "records"], list(said = said))
}

# A simulator that is a program outside R.

#' Use a program outside R as a simulator
#'
#' Returns a function that runs the program for one row of inputs. Pass it to
#' [rowwise_model()], or to [stochastic_model()] with `form = "run"`, which add
#' parallel runs, checkpoints and a timeout.
#'
#' Each call makes a new folder, writes the `templates` there, starts the
#' program in it, and returns `read(folder)`. What the program prints is in the
#' files `stdout.txt` and `stderr.txt`. The folder is then removed, and any
#' process that the program left running is ended. So is the program itself, if
#' R is interrupted or killed.
#'
#' @section Passing the inputs:
#' In `args`, in `env` and in the templates, `{{name}}` is replaced by the input
#' of that name. `{{seed}}` is a positive whole number from the run's random
#' stream, unless an input has that name. Seed a random program with it, so that
#' its runs can be repeated. Any other name is refused before the first run.
#'
#' Numbers have all their digits, and never a decimal comma: `0.25`, `1.0e-05`,
#' and `7` for a whole number. For any other form, add a [sprintf()] format, as
#' in `{{depth:%10.4f}}`, `{{cells:%5d}}` or `{{site:%-8s}}`. A program that
#' reads fixed fields needs one, since Fortran's `F10.4` reads a bare `7` as
#' 0.0007. A value that is too wide for its field fails the run, and so does a
#' fraction in `%d`. Give enough decimals for the input's whole range.
#'
#' Text is written as UTF-8, and the rest of a template is copied byte for byte.
#' No shell is involved: each element of `args` is one argument, and needs no
#' quotes. The exception is a `.bat` or `.cmd` file on Windows, so a value that
#' its shell would act on fails the run: pass such text in a template. As the
#' program starts in the new folder, name any file that is not a template by its
#' full path.
#'
#' @section Environment variables:
#' The program gets the variables of your shell, those that you have set in R,
#' and `env`. On Linux and macOS it does not get those that R sets for itself,
#' such as `R_HOME` and R's own part of the library path.
#'
#' @section Failed runs:
#' A run fails if the program's exit status is not 0, if it exceeds the model's
#' `timeout`, or if `read` raises an error or returns nothing. The other runs go
#' on. The folder of a failed run is kept, and [failures()] gives its path and
#' the end of what the program printed.
#'
#' An analysis stops if its first five runs all fail. With `on_failure = "drop"`
#' it stops only if `read` raises an error in each of the first twelve: have it
#' return `NA` for a run that is expected to leave no output.
#'
#' Folders are made in [tempdir()], which R removes when it quits. To keep them
#' longer, or to use a larger disk, set `options(wassersens.folder = )` to a
#' directory. Workers on other machines need the program, and use their own
#' temporary directory if they lack that one.
#'
#' Templates are read when the runs start. A checkpoint notices a change in a
#' template, in the program's file, or in a file that `args` names.
#'
#' @param command String: the program's path, or its name on the `PATH`. It may
#'   be one of the templates, such as a shell script with inputs in it.
#' @param args Character vector: its arguments.
#' @param templates Character vector: the paths of its input files. Each is
#'   written under its name in this vector, such as `"in/flow.dat"`, or else
#'   under its own file name. One that is a script can be run there.
#' @param read A function of the folder's path that returns the run's output.
#'   [by_output()] lists what an output may be.
#' @param stdin String: the name of the template that the program reads as its
#'   standard input; or `NULL` for none.
#' @param env Named character vector: environment variables to set for the
#'   program, such as `c(OMP_NUM_THREADS = "1")`. `NA` removes one.
#' @return A function of one row of inputs, given as a named list.
#' @seealso `vignette("simulators")`
#' @examples
#' # Rscript stands in for the program, and an R script for its input file.
#' script <- tempfile()
#' writeLines("cat({{load}} * {{span}}^2 / 8, fill = TRUE)", script)
#' moment <- external_program(
#'   file.path(R.home("bin"), "Rscript"), "beam.R",
#'   templates = c(beam.R = script),
#'   read = function(folder) scan(file.path(folder, "stdout.txt"), quiet = TRUE)
#' )
#' moment(list(load = 2, span = 6))
#' rowwise_model(moment)(data.frame(load = 1:2, span = 4))
#' @export
external_program <- function(command, args = character(),
                             templates = character(), read, stdin = NULL,
                             env = character()) {
  if (missing(read)) {
    stop_with("argument", "{.arg read} is missing. It is a function of a run's
      folder that returns the output.")
  }
  if (!is.character(args) || anyNA(args)) {
    stop_argument("args", "a character vector with no NA", args)
  }
  if (!rlang::is_string(command) || !nzchar(command)) {
    stop_argument("command", "one string", command)
  }
  templates <- check_templates(templates)
  env <- check_env(env)
  script <- template_called(command, templates)
  program <- list(
    command = command,
    path = if (is.null(script)) find_program(command, env),
    args = as_utf8(args), templates = templates, read = check_function(read)
  )
  # A field that is not used is absent, so that a checkpoint sees no change.
  program$script <- script
  program$stdin <- check_stdin(stdin, templates)
  program$env <- env
  # A template that cannot be read is refused now, and not at the first run.
  with_contents(program)
  as_simulator(program)
}

as_simulator <- function(program) {
  force(program)
  structure(function(x) run_program(program, x), class = "wprogram")
}

#' @export
print.wprogram <- function(x, ...) {
  program <- with_contents(environment(x)$program)
  writeLines(c(
    paste(
      c("A program:", program$path, program$script, program$args),
      collapse = " "
    ),
    sprintf("Writes %s from %s", names(program$templates), program$templates),
    sprintf("Reads %s as its standard input", program$stdin),
    sprintf("Has %s=%s", names(program$env), program$env),
    paste("Is given:", toString(program_names(program)))
  ))
  invisible(x)
}

# The full path of the program that `command` names, on the `PATH` that the
# user's `env` gives it.
find_program <- function(command, env) {
  restore <- set_variables(env[names(env) == "PATH"])
  on.exit(restore())
  path <- path.expand(command)
  if (!is_runnable(path) || basename(path) == path) path <- Sys.which(path)
  if (!is_runnable(path)) {
    stop_with("program", c(
      "The program {.val {command}} was not found, or may not be run.",
      i = if (file.exists(command)) {
        "A file has that name. It must be executable, and have a folder in its
         path, as in {.val ./model}. For a script, name its interpreter."
      } else if (grepl(" ", command, fixed = TRUE)) {
        "Its arguments go in {.arg args}."
      }
    ))
  }
  # A link is not followed, as a program may act on the name that started it.
  file.path(normalizePath(dirname(path), "/"), basename(path))
}

# The full paths of the `templates`, named by the files to write.
check_templates <- function(templates) {
  if (!is.character(templates) || anyNA(templates)) {
    stop_argument("templates", "a character vector of files", templates)
  }
  names <- rlang::names2(templates)
  names[names == ""] <- basename(templates[names == ""])
  outside <- grepl("^([/\\\\~]|[A-Za-z]:)|(^|[/\\\\])\\.\\.([/\\\\]|$)", names)
  bad <- outside | duplicated(names) | names %in% program_streams
  if (any(bad)) {
    stop_with("argument", c(
      "{.arg templates} cannot be written as {name_items('file', names[bad])}.",
      i = "Its names are paths within a run's folder. They must differ from each
           other, and from {enumerate(program_streams)}."
    ))
  }
  stats::setNames(normalizePath(templates, "/", mustWork = FALSE), names)
}

# The name of the one among the `templates` that a `file` stands for, by that
# name or by its path; or NULL.
template_called <- function(file, templates) {
  named <- sub("^[.]/", "", names(templates)) == sub("^[.]/", "", file)
  found <- templates == normalizePath(file, "/", mustWork = FALSE)
  Find(nzchar, c(names(templates)[named], names(templates)[found]))
}

check_stdin <- function(stdin, templates) {
  name <- if (rlang::is_string(stdin)) template_called(stdin, templates)
  if (!is.null(stdin) && is.null(name)) {
    stop_argument(
      "stdin", "the name of one of the `templates`", stdin,
      hint = if (length(templates) > 0) {
        paste0("Their names are ", enumerate(names(templates)), ".")
      }
    )
  }
  name
}

# The user's `env` as text, or NULL if it is empty.
check_env <- function(env) {
  if (length(env) == 0) {
    return(NULL)
  }
  is_text <- is.character(env) || identical(unique(unname(env)), NA)
  if (!is_text || !rlang::is_dictionaryish(env) ||
    any(grepl("=", names(env), fixed = TRUE))) {
    stop_argument(
      "env", "a character vector with a name of its own for each value", env,
      hint = "For example: c(OMP_NUM_THREADS = \"1\")."
    )
  }
  stats::setNames(as.character(env), names(env))
}

# The `program` with the `contents` of its arguments, files and environment
# variables, as templates. Files are read now, unless they have been already.
with_contents <- function(program) {
  if (!is.null(program$contents)) {
    return(program)
  }
  cut_up <- function(texts) lapply(lapply(texts, charToRaw), as_template)
  program$contents <- list(
    args = cut_up(program$args),
    files = lapply(program$templates, read_template)
  )
  if (!is.null(program$env)) {
    program$contents$env <- cut_up(program$env[!is.na(program$env)])
  }
  for (script in program$contents$files[program$script]) {
    if (length(grepRaw("^#![^\n]*\r\n", script$parts[[1]])) > 0) {
      stop_with("program", "The script {.val {program$script}} has Windows line
        endings, with which it cannot start. Save it with Unix ones.")
    }
  }
  program
}

program_names <- function(program) {
  template_names(unlist(program$contents, recursive = FALSE))
}

# The simulator `f`. If it is a program, it now holds its templates, so that all
# the runs of a call have the same ones, on any machine.
with_templates_read <- function(f) {
  if (!inherits(f, "wprogram")) {
    return(f)
  }
  as_simulator(with_contents(environment(f)$program))
}

# Stops if the simulator of a model's `spec` is a program that cannot be run on
# a design with these `columns`.
check_program <- function(spec, columns) {
  if (!inherits(spec$f, "wprogram")) {
    return(invisible())
  }
  if (!spec$form %in% c("rowwise", "run")) stop_not_one_row()
  check_program_names(with_contents(environment(spec$f)$program), columns)
}

stop_not_one_row <- function() {
  stop_with("program", c(
    "A program runs one row of inputs at a time.",
    i = "Use {.code rowwise_model(program)}, or
         {.code stochastic_model(program, n, form = \"run\")}."
  ))
}

check_program_names <- function(program, inputs) {
  inputs <- as_utf8(inputs)
  unknown <- setdiff(program_names(program), c(inputs, "seed"))
  if (length(unknown) > 0) {
    asks <- function(templates) {
      vapply(templates, function(one) {
        any(unknown %in% without_format(one$names))
      }, NA)
    }
    places <- c(
      if (any(asks(program$contents$args))) "`args`",
      if (any(asks(program$contents$env))) "`env`",
      unname(program$templates[asks(program$contents$files)])
    )
    marks <- paste0("{{", unknown, "}}")
    stop_with("program", c(
      "No input is named by {enumerate(marks)}, in {enumerate(places)}.",
      i = "The inputs are {enumerate(inputs, 30)}.",
      i = if (any(grepl(":", unknown, fixed = TRUE))) {
        "A format is as for {.fn sprintf}, such as {.code %10.4f} or
         {.code %5d}."
      }
    ))
  }
}

# The values that the names of a `program` stand for, at the row `x`.
program_values <- function(program, x) {
  if (is.matrix(x)) x <- as.data.frame(x)
  if (is.data.frame(x) && nrow(x) != 1) stop_not_one_row()
  x <- as.list(x)
  names(x) <- as_utf8(rlang::names2(x))
  check_program_names(program, names(x))
  names <- program_names(program)
  # A program that asks for no seed leaves the stream alone, and so is not taken
  # for a random one.
  if ("seed" %in% setdiff(names, names(x))) x$seed <- draw_seed()
  x[names]
}

# One call of the `program`, for the row `x`. Returns its output.
run_program <- function(program, x) {
  program <- with_contents(program)
  values <- program_values(program, x)
  filled <- lapply(program$contents, lapply, fill_in, values)
  args <- as_utf8(vapply(filled$args, rawToChar, ""))
  check_batch_values(program, values)
  site <- new_site()
  folder <- new_run_folder(site)
  if (!is.null(site$note)) writeBin(charToRaw(enc2utf8(folder)), site$note)
  on.exit(unlink(site$note))
  fail <- function(...) stop_unreadable(folder_reason(paste0(...), folder))
  for (name in names(filled$files)) {
    path <- file.path(folder, name)
    make_directory(dirname(path))
    writeBin(filled$files[[name]], path)
    runnable <- isTRUE(program$contents$files[[name]]$runnable)
    if (runnable || identical(name, program$script)) Sys.chmod(path)
  }
  command <- if (is.null(program$script)) {
    if (file.exists(program$path)) program$path else program$command
  } else {
    file.path(folder, program$script)
  }
  variables <- c(shell_variables(), program$env, lapply(filled$env, rawToChar))
  variables <- unlist(variables[!duplicated(names(variables), fromLast = TRUE)])
  status <- await_program(
    command, args, program$stdin, variables, folder, site, fail
  )
  if (!isTRUE(status == 0)) {
    signalled <- isTRUE(status < 0) && .Platform$OS.type == "unix"
    if (signalled) fail("The program was ended by signal ", -status, ".")
    fail("The program exited with status ", status, ".")
  }
  output <- read_program_output(program$read, folder, fail)
  unlink(folder, recursive = TRUE)
  output
}

# Windows runs a batch file through its shell, which would act on some
# characters in the `values` of the `program`'s arguments, or split them there.
check_batch_values <- function(program, values) {
  file <- program$script %||% program$path
  if (process$system != "Windows" || !grepl("[.](bat|cmd)$", tolower(file))) {
    return(invisible())
  }
  for (name in template_names(program$contents$args)) {
    text <- value_text(values[[name]], name)
    if (grepl("[&|<>^%!\"(),;=\r\n]", text)) {
      stop_with("program", "The shell that runs a batch file would not take
        {.val {text}} as text. Pass {.val {name}} in a template instead.")
    }
  }
}

unread_output <- "Its output could not be read: "

# The value of `read(folder)`, or an error by `fail` if there is none.
read_program_output <- function(read, folder, fail) {
  # Without the folder's name, runs that fail alike have the same reason.
  plain <- function(condition) {
    text <- conditionMessage(condition)[1]
    gsub(paste0(folder, "/"), "", text, fixed = TRUE)
  }
  # R names a file that it cannot open in a warning, and not in the error.
  warned <- list()
  output <- withCallingHandlers(
    tryCatch(read(folder), error = identity),
    warning = function(condition) {
      if (getOption("warn") < 2) {
        warned[[length(warned) + 1]] <<- condition
        tryInvokeRestart("muffleWarning")
      }
    }
  )
  if (inherits(output, "error")) {
    if (is_time_limit(output)) stop(output)
    said <- vapply(c(utils::tail(warned, 1), list(output)), plain, "")
    fail(unread_output, paste(said, collapse = "; "))
  }
  for (condition in warned) warning(condition)
  if (length(output) == 0 || is_missing_result(output)) {
    fail("`read` returned nothing, or missing values.")
  }
  output
}

rscript <- file.path(R.home("bin"), "Rscript")

read_number <- function(folder) {
  scan(file.path(folder, "stdout.txt"), quiet = TRUE)
}

# A program that is Rscript on a template with these `lines`. Its folders go to
# a directory of the calling test's own.
local_program <- function(lines, args = character(), read = read_number,
                          envir = parent.frame()) {
  directory <- withr::local_tempdir(.local_envir = envir)
  withr::local_options(
    wassersens.folder = file.path(directory, "runs"), .local_envir = envir
  )
  withr::local_envvar(R_DEFAULT_PACKAGES = "NULL", .local_envir = envir)
  script <- file.path(directory, "template.R")
  writeLines(lines, script)
  environment(read) <- globalenv()
  external_program(
    rscript, c("--vanilla", "in/model.R", args), c(`in/model.R` = script), read
  )
}

kept_folders <- function() {
  dir(getOption("wassersens.folder"), full.names = TRUE)
}

template_of <- function(program) environment(program)$program$templates[[1]]

# The reasons why the runs of a `model` failed, and their outputs `y`.
run_failing <- function(model, X) {
  ran <- collect_failures(model(X))
  list(y = ran$y, ids = ran$failures$id, reasons = ran$failures$reason)
}

test_that("a program gets its inputs exactly, and leaves nothing behind", {
  withr::local_seed(1)
  program <- local_program(
    "saveRDS(list({{x}}, commandArgs(TRUE)), 'out.rds')",
    c("{{note}}", "n={{n}}"),
    read = function(folder) readRDS(file.path(folder, "out.rds"))
  )
  # On Windows, Rscript itself passes its arguments through a shell.
  note <- if (.Platform$OS.type == "unix") "a b; $HOME * 'c' {{x}}" else "a b"
  before <- current_stream()
  expect_identical(
    program(list(x = pi / 7, note = note, n = 1e5)),
    list(pi / 7, c(note, "n=100000")),
    tolerance = if (.Machine$sizeof.longdouble <= 8) 1e-14
  )
  expect_identical(current_stream(), before)
  expect_length(kept_folders(), 0)
  expect_output(print(program), "Is given: note, n, x")
})

test_that("mistakes are refused before any run", {
  program <- local_program("cat({{rate}}, {{sedd}})", "{{rat}}")
  X <- data.frame(rate = 1:20)
  expect_error(
    gsa_rank(rowwise_model(program), X),
    "named by \\{\\{rat\\}\\} and \\{\\{sedd\\}\\}, in `args` and .*template.R"
  )
  expect_error(gsa_rank(program, X), "one row of inputs at a time")
  expect_error(stochastic_model(program, 2)(X), "one row of inputs at a time")
  expect_length(kept_folders(), 0)
  make <- function(...) external_program(..., read = identity)
  expect_error(make("no-such-program"), "was not found")
  expect_error(make(paste(rscript, "model.R")), "go in `args`")
  expect_error(make(rscript, 1), "character vector")
  expect_error(make(rscript, templates = "no-such-file"), "no file")
  for (name in c("../up", "/root", "stdout.txt")) {
    named <- rlang::set_names(template_of(program), name)
    expect_error(make(rscript, templates = named), "cannot be written")
  }
  expect_error(make(rscript, stdin = "in"), "one of the `templates`")
  expect_error(make(rscript, env = "A=1"), "a name of its own")
  expect_error(make(rscript, "{{a:8.2f}}")(list(a = 1)), "A format is as for")
  expect_error(external_program(rscript), "`read` is missing")
})

test_that("a failure costs one run, and keeps its folder and error stream", {
  program <- local_program(
    c(
      "message(paste0('line ', 1:999, '\\n'))",
      "if ({{k}} == 2) quit(status = 3)",
      "if ({{k}} != 3) cat(if ({{k}} != 4) {{k}}, file = 'out.txt')"
    ),
    read = function(folder) scan(file.path(folder, "out.txt"), quiet = TRUE)
  )
  X <- data.frame(k = 1:5)
  expect_no_warning(ran <- run_failing(rowwise_model(program), X))
  expect_identical(ran$y, c(1, NA, NA, NA, 5))
  expect_match(ran$reasons[1], "^The program exited with status 3.\n.*line 999")
  expect_no_match(ran$reasons[1], "line 994")
  expect_match(ran$reasons[2], "could not be read: .*out.txt")
  expect_match(ran$reasons[3], "returned nothing")
  folders <- sub(".*kept: ", "", ran$reasons)
  expect_setequal(basename(folders), basename(kept_folders()))
  expect_match(readLines(file.path(folders[1], "in/model.R"))[2], "2 == 2")
})

# Lines that start a second process, and wait until it has noted its id.
starts_sleeper <- c(
  "writeLines(con = 'sleep.R', c(",
  "  'cat(Sys.getpid(), fill = TRUE, file = \"new\")',",
  "  'x <- file.rename(\"new\", \"pid\"); Sys.sleep(100)'))",
  "rscript <- file.path(R.home('bin'), 'Rscript')",
  "system2(rscript, 'sleep.R', stdout = FALSE, wait = FALSE)",
  "while (!file.exists('pid')) Sys.sleep(0.02)"
)

expect_sleeper_ended <- function(reason) {
  pid <- readLines(file.path(sub(".*kept: ", "", reason), "pid"))
  wait_until(function() !is_running(pid), 10)
}

test_that("no process outlives a run that fails or takes too long", {
  skip_unless_full()
  skip_on_cran()
  skip_if_not(ps::ps_is_supported())
  program <- local_program(c(
    "if ({{k}} == 3) { cat(3); quit() }", starts_sleeper, "message('Stuck.')",
    "if ({{k}} == 1) quit(status = 1) else Sys.sleep(100)"
  ))
  ran <- run_failing(rowwise_model(program, timeout = 5), data.frame(k = 1:3))
  expect_identical(ran$y, c(NA, NA, 3))
  expect_match(ran$reasons[2], "timeout of 5 s.\n.*Stuck")
  for (reason in ran$reasons) expect_sleeper_ended(reason)
})

test_that("seeds come from each run's stream, alike on every plan", {
  skip_on_cran()
  program <- local_program("if ({{k}} == 2) stop('No.'); cat({{seed}})")
  draw <- function(...) {
    model <- stochastic_model(program, 2, "run", ...)
    withr::with_seed(1, run_failing(model, data.frame(k = 1:3)))
  }
  here <- draw()$y
  expect_length(unique(here$values), 4)
  expect_length(unique(draw(common = TRUE)$y$values), 2)
  on_plan <- function(plan, ...) {
    local_plan(plan)
    draw(...)
  }
  skip_unless_full()
  for (plan in c("multisession", "multicore")) {
    for (timeout in c(Inf, 60)) {
      ran <- on_plan(plan, timeout = timeout)
      expect_identical(ran$y, here)
      expect_true(dir.exists(sub(".*kept: ", "", ran$reasons)))
    }
  }
})

test_that("a checkpoint resumes a program, and notices a changed template", {
  skip_on_cran()
  program <- local_program("x <- {{k}}; cat(x, '')")
  directory <- withr::local_tempdir()
  X <- data.frame(k = 1:3)
  model <- rowwise_model(program, checkpoint = directory)
  expect_identical(model(X), c(1, 2, 3))
  expect_silent(expect_identical(model(X), c(1, 2, 3)))
  signature <- model_signature(model, list())
  cat("cat(x)\n", file = template_of(program), append = TRUE)
  expect_error(model(X), "template.R")
  expect_warning(check_same_model(signature, model, list()), "has changed")
})

read_lines <- function(folder) readLines(file.path(folder, "stdout.txt"))

test_that("a template can be the program, or its standard input", {
  skip_on_os("windows")
  script <- withr::local_tempfile(lines = c("#!/bin/sh", "echo {{a}}; cat"))
  input <- withr::local_tempfile(lines = "{{a:%5.2f}}")
  make <- function(command, ...) {
    external_program(
      command, ..., templates = c(run.sh = script, deck = input),
      read = read_lines, stdin = "deck"
    )
  }
  programs <- list(make("./run.sh"), make(script), make("env", "./run.sh"))
  for (program in programs) {
    expect_identical(program(list(a = 2)), c("2", " 2.00"))
  }
  expect_output(print(programs[[1]]), "A program: run.sh\n.*Reads deck")
  writeLines(c("#!/bin/sh", "true"), script, sep = "\r\n")
  expect_error(make("./run.sh"), "Windows line endings")
})

test_that("a program gets the user's variables, and not R's", {
  skip_on_os(c("windows", "mac"))
  ours <- r_variables()[["LD_LIBRARY_PATH"]]
  shown <- paste0("${", c("LD_LIBRARY_PATH", "R_HOME", "A", "B"), "-none}")
  seen <- function(...) {
    script <- paste(c("printf '%s\\n'", shown), collapse = " ")
    external_program("sh", c("-c", script), read = read_lines, ...)(list(k = 2))
  }
  withr::local_envvar(LD_LIBRARY_PATH = ours, A = "mine", B = NA)
  expect_identical(seen(), c("none", "none", "mine", "none"))
  expect_identical(
    seen(env = c(A = NA, B = "k={{k}}", R_HOME = "here"))[-1],
    c("here", "none", "k=2")
  )
  expect_identical(Sys.getenv(c("A", "B"), names = FALSE), c("mine", ""))
  # R was started by another R, from a shell that had a path of its own.
  users <- paste0("/opt/solver/lib:", R.home("lib"))
  withr::local_envvar(LD_LIBRARY_PATH = paste(ours, ours, users, sep = ":"))
  expect_identical(seen()[1], users)
})

test_that("a variable that is not valid text reaches the program", {
  skip_on_os("windows")
  bytes <- as.raw(c(0x4a, 0x6f, 0x73, 0xe9))
  withr::defer(Sys.unsetenv("AUTHOR"))
  Sys.setenv(AUTHOR = rawToChar(bytes))
  program <- external_program(
    "sh", c("-c", "printf %s \"$AUTHOR\""),
    read = function(folder) readBin(file.path(folder, "stdout.txt"), "raw", 9)
  )
  expect_identical(program(list()), bytes)
  process$cores_setting <- NULL
  expect_gte(core_count(), 1)
  skip_on_cran()
  withr::local_options(parallelly.fork.enable = FALSE)
  echo <- external_program("echo", "{{k}}", read = read_number)
  expect_identical(rowwise_model(echo, timeout = 60)(data.frame(k = 2)), 2)
})

test_that("a batch file is given no value that its shell would act on", {
  before <- process$system
  withr::defer(process$system <- before)
  process$system <- "Windows"
  script <- withr::local_tempfile(lines = "echo %1")
  program <- external_program("run.bat", "{{a}}", c(run.bat = script), identity)
  expect_error(program(list(a = "R&D")), "in a template instead")
  inner <- with_contents(environment(program)$program)
  expect_no_error(check_batch_values(inner, list(a = -1.5e-7)))
})

test_that("a Fortran program reads fixed fields, and its crash is explained", {
  skip_on_cran()
  skip_on_os("windows")
  skip_if(!nzchar(Sys.which("gfortran")), "gfortran is absent")
  withr::local_dir(withr::local_tempdir())
  withr::local_options(wassersens.folder = "runs")
  writeLines(con = "beam.f90", c(
    "double precision :: load, span, table(3) = 1",
    "integer :: row",
    "character(6) :: label",
    "read (*, '(F10.4, A6, E10.3, I2)') load, label, span, row",
    "if (label == 'abort') call abort()",
    "write (*, '(ES24.16)') load * span * table(row)",
    "end"
  ))
  built <- system2("gfortran", "-g -fcheck=bounds -o beam beam.f90")
  skip_if(built != 0, "gfortran does not work")
  writeLines("{{load:%10.4f}}{{label:%-6s}}{{span:%10.3e}}{{row:%2d}}", "deck")
  beam <- external_program("./beam", templates = "deck", stdin = "deck",
    read = read_number
  )
  X <- data.frame(
    load = c(7, 0.25, 1e6, 1, 1), span = c(1e-5, 8, 1, 1, 1),
    label = c("steel", "b\u00e9ton", "oak", "oak", "abort"),
    row = c(1, 3, 1, 4, 1)
  )
  ran <- run_failing(rowwise_model(beam), X)
  expect_equal(ran$y, c(7e-5, 2, NA, NA, NA))
  expect_match(ran$reasons[1], "1000000 is too wide")
  expect_match(ran$reasons[2], "Index '4' .*'table' above upper bound")
  expect_match(ran$reasons[3], "Program aborted")
})

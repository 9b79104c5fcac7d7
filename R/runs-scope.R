# Makes another R process look, to a simulator, as this one does.

# The options of base R that change what code computes.
result_options <- c(
  "contrasts", "digits", "expressions", "matprod", "na.action", "OutDec",
  "scipen", "ts.eps", "warn"
)

# The options and environment variables that a simulator or its packages name.
named_settings <- function(needs) {
  options <- options()
  prefix <- sub("[._].*", "", names(options))
  # Those of future itself describe this process's plan.
  packages <- setdiff(needs$packages, c("future", "parallelly", "progressr"))
  wanted <- names(options) %in% c(needs$strings, result_options) |
    (prefix %in% packages & vapply(options, is.atomic, NA))
  variables <- Sys.getenv(c("TZ", needs$strings), unset = NA, names = TRUE)
  list(
    options = options[wanted & names(options) != "mc.cores"],
    variables = variables[!is.na(variables)]
  )
}

# `job`, with all that it needs, for unpack_job(). The job and the globals are
# serialised together, so that an environment which both hold stays one. They
# are read only once their packages are loaded.
pack_job <- function(job) {
  needs <- find_needs(job$roots)
  libraries <- lapply(getLoadedDLLs(), `[[`, "path")
  contents <- c(
    list(job = job), named_settings(needs),
    mget(c("globals", "methods"), needs)
  )
  list(
    namespaces = needed_namespaces(needs), attached = .packages(),
    compiled = unlist(libraries[!names(libraries) %in% loadedNamespaces()]),
    exports = attached_names(needs$packages), directory = getwd(),
    contents = as_bytes(contents)
  )
}

# Through a file, as serialize() in memory copies its bytes each time they grow.
as_bytes <- function(x) {
  path <- tempfile(tmpdir = tempdir(check = TRUE))
  on.exit(unlink(path))
  connection <- file(path, "wb")
  tryCatch(
    suppressWarnings(serialize(x, connection, xdr = FALSE)),
    finally = close(connection)
  )
  readBin(path, "raw", file.size(path))
}

# Functions that can bring in an object of any class, whose methods may be in
# any package that is loaded.
readers <- c("readRDS", "load", "unserialize", "dget", "read_rds", "source")

# The packages that the code names, and those with methods for its values. To
# load all that are loaded here would cost each new worker seconds.
needed_namespaces <- function(needs) {
  if (any(readers %in% names(needs$packages))) {
    return(loadedNamespaces())
  }
  classes <- setdiff(c(needs$classes, needs$strings), plain_classes)
  serves <- function(package) {
    any(getNamespaceInfo(package, "S3methods")[, 2] %in% classes)
  }
  serving <- Filter(serves, setdiff(loadedNamespaces(), "base"))
  union(needs$packages, c(serving, setdiff(names(needs$methods), "global")))
}

# `packages` gives, by name, the package that provides each variable. Returns
# the entries for which this process's search path finds that same package.
attached_names <- function(packages) {
  attached <- vapply(names(packages), function(name) {
    home <- home_of(name, globalenv(), "any", FALSE)
    !is.null(home) && identical(package_of(home), packages[[name]])
  }, NA)
  packages[attached]
}

# Loads the packages of a job from pack_job(), and returns the scope for
# with_scope(). A package that cannot be loaded is passed over, since the
# simulator may not need it. If it does, it fails with R's own error.
unpack_job <- function(packed) {
  try_each <- function(items, action) {
    for (item in items) {
      try(suppressMessages(suppressWarnings(action(item))), silent = TRUE)
    }
  }
  try_each(packed$namespaces, loadNamespace)
  try_each(setdiff(rev(packed$attached), .packages()), attachNamespace)
  loaded <- vapply(getLoadedDLLs(), `[[`, "", "path")
  try_each(setdiff(packed$compiled, loaded), dyn.load)
  scope <- list2env(unserialize(packed$contents), parent = emptyenv())
  scope$directory <- packed$directory
  # A worker that has served before may have its packages in another order.
  exports <- packed$exports
  masked <- setdiff(names(exports), names(attached_names(exports)))
  try_each(masked, function(name) {
    scope$globals[name] <- list(getExportedValue(exports[[name]], name))
  })
  scope
}

# Evaluates `code` in an unpacked `scope`, and leaves the process as it was.
# What the simulator assigns to its globals is kept for its next batch.
with_scope <- function(scope, code) {
  undo <- list()
  on.exit(for (step in undo) step())
  defer <- function(step) undo <<- c(step, undo)
  if (dir.exists(scope$directory)) {
    directory <- setwd(scope$directory)
    defer(function() if (!is.null(directory)) setwd(directory))
  }
  defer(bind_for_now(globalenv(), scope$globals))
  defer(function() {
    kept <- intersect(names(scope$globals), names(globalenv()))
    scope$globals <- mget(as.character(kept), globalenv())
  })
  for (package in names(scope$methods)) {
    defer(bind_for_now(method_table(package), scope$methods[[package]]))
  }
  if (any(is_s4_record(names(scope$globals)))) {
    methods::cacheMetaData(globalenv())
  }
  options <- options(scope$options)
  defer(function() options(options))
  defer(set_variables(scope$variables))
  code
}

# Assigns the named list `values` in `env`. Returns a function that undoes that.
bind_for_now <- function(env, values) {
  names <- as.character(names(values))
  before <- mget(intersect(names, names(env)), env)
  list2env(values, env)
  function() {
    rm(list = intersect(names, names(env)), envir = env)
    list2env(before, env)
  }
}

# As bind_for_now(), for environment variables. NA removes one.
set_variables <- function(values) {
  set <- function(values) {
    absent <- is.na(values)
    Sys.unsetenv(as.character(names(values)[absent]))
    if (!all(absent)) do.call(Sys.setenv, as.list(values[!absent]))
  }
  before <- vapply(names(values), Sys.getenv, "", unset = NA)
  set(values)
  function() set(before)
}

# Finds what a user's function or formula needs besides its arguments.
#
# future's own search stops at functions kept in lists and environments, at
# names given as strings, and at S3 methods, and it mixes the variables of
# closures with the globals. This one follows values, as R would.

# Returns an environment that holds:
# * `values`: every variable reached, global or in a closure, by name;
# * `globals`: those of the global environment, or of attached data;
# * `enclosed`: the others, which closures and environments hold;
# * `bindings`: the `name` and `home` of each variable reached, also in a
#   package; and if it is not in a package, its `value` in a list;
# * `packages`: for each name that a package provides, that package;
# * `strings`: the text in the code and in short variables;
# * `assigned`: the names of the variables that the code itself changes;
# * `classes`: those of the values;
# * `methods`: the S3 methods that the user has registered.
# `roots` is a named list. Without `force` the search is quick and has no
# effect: it leaves out methods, and promises that are not yet evaluated.
# Without `guess` it follows only the names that functions spell out, and not
# methods, text, formulas, computed names or the contents of environments.
# With `lasting`, what is found is to be stored and not only sent to a worker.
# It then leaves out the methods of classes that it has not met, and the large
# globals that only a computed name could reach.
find_needs <- function(roots, force = TRUE, guess = TRUE, lasting = FALSE) {
  with_methods <- force && guess && !lasting
  needs <- list2env(parent = emptyenv(), list(
    values = roots, globals = list(), packages = character(),
    strings = character(), classes = character(), force = force,
    methods = if (with_methods) registered_methods(), seen = new.env(),
    waiting = list(), enclosed = list(), assigned = character(), guess = guess,
    bindings = list(), scopes = list(), lasting = lasting
  ))
  follow_later(needs, c(roots, needs$methods), globalenv())
  for (name in if (with_methods) global_methods()) {
    follow_name(needs, name, globalenv())
  }
  follow_waiting(needs)
}

# Follows the values in the queue, and all that they lead to. Returns `needs`.
follow_waiting <- function(needs) {
  while (length(needs$waiting) > 0) {
    waiting <- needs$waiting
    needs$waiting <- list()
    for (one in waiting) follow_value(needs, one$value, one$env)
    if (needs$lasting && length(needs$waiting) == 0) follow_methods(needs)
  }
  needs
}

# Queues a `value` that code in `env` has reached. Recursion would not do, since
# a chain of environments can be deeper than R's stack.
follow_later <- function(needs, value, env) {
  needs$waiting <- c(needs$waiting, list(list(value = value, env = env)))
}

# Adds to `needs` whatever the value `x` leads to. `env` is where the code that
# reached `x` looks names up.
follow_value <- function(needs, x, env) {
  if (typeof(x) == "closure") {
    if (!isNamespace(environment(x))) follow_code(needs, x, environment(x))
  } else if (!needs$guess && !is.list(x)) {
    return(invisible())
  } else if (is.language(x)) {
    follow_code(needs, x, attr(x, ".Environment") %||% env)
  } else if (typeof(x) == "environment") {
    if (is_private(x)) follow_environment(needs, x)
  } else if (is.list(x)) {
    for (part in Filter(leads_on, unclass(x))) follow_value(needs, part, env)
  } else if (is.character(x)) {
    follow_strings(needs, names_in_value(x), env)
  }
  follow_attributes(needs, attributes(x), env)
  if (needs$lasting) {
    follow_scope(needs, open_scope(x), globals = identical(x, globalenv()))
  }
}

follow_attributes <- function(needs, parts, env) {
  needs$classes <- union(needs$classes, parts[["class"]])
  inert <- c("dimnames", ".Environment", source_attributes)
  for (part in Filter(leads_on, parts[!names(parts) %in% inert])) {
    if (!is.character(part)) follow_value(needs, part, env)
  }
}

# Many packages add methods for these classes, but only for their own use. A
# value of such a class is therefore no reason to load those packages.
plain_classes <- c("data.frame", "factor", "formula", "Date", "POSIXct")

source_attributes <- c("srcref", "srcfile", "wholeSrcref")

# Whether `x` could refer to anything else, as plain numbers cannot.
leads_on <- function(x) {
  !rlang::is_missing(x) && !is.null(x) &&
    (!is.atomic(x) || is.character(x) || is.object(x))
}

follow_environment <- function(needs, env) {
  if (first_sight(needs, "", env)) {
    for (name in ls(env, all.names = TRUE)) follow_name(needs, name, env)
  }
}

# Marks the variable `name` of `env` as seen, and says whether it was new. The
# name "" stands for the whole environment.
first_sight <- function(needs, name, env) {
  key <- paste(rlang::obj_address(env), name)
  if (!is.null(needs$seen[[key]])) {
    return(FALSE)
  }
  needs$seen[[key]] <- TRUE
}

follow_code <- function(needs, code, env) {
  words <- read_code(code)
  for (name in words$variables) follow_name(needs, name, env)
  for (name in words$functions) follow_name(needs, name, env, "function")
  if (needs$guess) follow_strings(needs, possible_names(words$strings), env)
  needs$assigned <- union(needs$assigned, words$assigned)
  needs$packages[names(words$packages)] <- words$packages
  if (needs$lasting) {
    needs$scopes[[rlang::obj_address(env)]] <- env
    if (reaches_unnamed(words)) follow_scope(needs, env)
  } else if (needs$guess && words$computed && !isNamespace(topenv(env))) {
    # A name that is computed could be that of any global.
    follow_environment(needs, globalenv())
  }
}

# Code that calls one of these can reach variables that it does not name.
reflectors <- c(
  "environment", "parent.env", "parent.frame", "sys.frame", "sys.function",
  "as.environment", "eval", "evalq", "eval.parent", "eval_tidy", "current_env",
  "caller_env", "ls"
)

reaches_unnamed <- function(words) {
  words$computed || any(c(words$functions, words$variables) %in% reflectors)
}

# The environment in which whoever has the value `x` may look up any name. A
# function with a class has one, as quantile() reads the variables of an ecdf.
open_scope <- function(x) {
  env <- if (is.function(x) && is.object(x)) environment(x) else x
  if (typeof(env) == "environment") env else emptyenv()
}

# A global of more bytes than this is stored only if some code names it.
# Otherwise one computed name would put the whole workspace into every fit.
largest_unnamed_global <- 1e5

# Follows the variables that code in `env` could reach without naming them:
# those of the calls that made it, and perhaps the small `globals`.
follow_scope <- function(needs, env, globals = TRUE) {
  while (is_private(env)) {
    follow_environment(needs, env)
    env <- parent.env(env)
  }
  if (globals && identical(env, globalenv()) && first_sight(needs, "", env)) {
    for (name in ls(env)) {
      size <- utils::object.size(binding_value(name, env, force = FALSE))
      if (size <= largest_unnamed_global) follow_name(needs, name, env)
    }
  }
}

# Follows the user's S3 methods for the classes that have been met, as these are
# called without being named.
follow_methods <- function(needs) {
  endings <- paste0(".", c("default", needs$classes, needs$strings))
  for (env in needs$scopes) {
    while (is_private(env) || identical(env, globalenv())) {
      for (name in grep(".", names(env), fixed = TRUE, value = TRUE)) {
        if (any(endsWith(name, endings))) {
          follow_name(needs, name, env, "function")
        }
      }
      env <- parent.env(env)
    }
  }
}

follow_strings <- function(needs, strings, env) {
  needs$strings <- union(needs$strings, strings)
  for (name in strings) {
    suppressWarnings(follow_name(needs, name, env, "function"))
  }
}

# Adds to `needs` the variable that code in `env` finds under `name`, or the
# package that provides it. `mode` is as for home_of().
follow_name <- function(needs, name, env, mode = "any") {
  home <- home_of(name, env, mode, needs$force)
  if (is.null(home) || name == ".Random.seed" ||
    !first_sight(needs, name, home)) {
    return(invisible())
  }
  package <- package_of(home)
  value <- if (is.null(package)) binding_value(name, home, needs$force)
  binding <- list(name = name, home = home, value = value)
  needs$bindings <- c(needs$bindings, list(binding))
  if (!is.null(package)) needs$packages[name] <- package
  if (is.null(value)) {
    return(invisible())
  }
  names(value) <- name
  needs$values <- c(needs$values, value)
  kind <- if (is_attached(home)) "globals" else "enclosed"
  needs[[kind]] <- c(needs[[kind]], value)
  follow_later(needs, value, env)
}

# The globals that dispatch could find: S3 methods, and S4 classes and methods.
global_methods <- function() {
  names <- sort(grep(".", names(globalenv()), fixed = TRUE, value = TRUE))
  Filter(function(name) {
    generics <- substring(name, 1, gregexpr(".", name, fixed = TRUE)[[1]] - 1)
    is_s4_record(name) ||
      (is.function(binding_value(name, globalenv(), FALSE)[[1]]) &&
        any(vapply(generics[nzchar(generics)], could_be_generic, NA)))
  }, names)
}

is_s4_record <- function(name) grepl("^[.]__[CT]__", name)

could_be_generic <- function(name) {
  exists(name, globalenv(), mode = "function") ||
    any(vapply(loadedNamespaces(), function(package) {
      exists(name, asNamespace(package), inherits = FALSE)
    }, NA))
}

# The tables that .S3method() writes to, by the package of the generic.
method_table <- function(package) {
  home <- if (package == "global") globalenv() else asNamespace(package)
  home[[".__S3MethodsTable__."]]
}

registered_methods <- function() {
  packages <- c("global", sort(loadedNamespaces()))
  methods <- lapply(stats::setNames(nm = packages), function(package) {
    table <- method_table(package) %||% emptyenv()
    eager <- sort(names(which(!rlang::env_binding_are_lazy(table))))
    Filter(function(method) {
      typeof(method) == "closure" &&
        identical(topenv(environment(method)), globalenv())
    }, mget(as.character(eager), table))
  })
  methods[lengths(methods) > 0]
}

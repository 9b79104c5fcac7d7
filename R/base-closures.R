# Where a function finds its variables.

# The environment in which code that runs in `env` finds `name`, or NULL.
# * mode: "function" for a name that is called, which passes over variables
#   that are not functions; otherwise "any".
# * force: whether promises may be evaluated to find that out.
home_of <- function(name, env, mode, force) {
  while (!identical(env, emptyenv())) {
    if (exists(name, env, inherits = FALSE) &&
      (mode == "any" || !is.null(package_of(env)) ||
        is.function(binding_value(name, env, force)[[1]]))) {
      return(env)
    }
    env <- parent.env(env)
  }
  NULL
}

# The package that an environment belongs to, or NULL.
package_of <- function(env) {
  name <- environmentName(env)
  if (isNamespace(env) || isTRUE(grepl("^(base$|package:|imports:)", name))) {
    sub("^(package|imports):", "", name)
  }
}

# Whether `env` is the global environment, or another on the search path.
is_attached <- function(env) {
  any(vapply(lapply(seq_along(search()), as.environment), identical, NA, env))
}

# Whether `env` is saved with all its contents, as the frame of a call is. The
# environments of packages and of the search path are saved as references.
is_private <- function(env) {
  !identical(env, emptyenv()) && is.null(package_of(env)) && !is_attached(env)
}

# The value of `name` in `env`, in a list of length one. It is NULL for a
# missing argument, and without `force` for a promise that is not yet evaluated.
# An active binding gives its function, and `...` the list of its values.
binding_value <- function(name, env, force) {
  if (bindingIsActive(name, env)) {
    return(list(activeBindingFunction(name, env)))
  }
  if (!force && (name == "..." || rlang::env_binding_are_lazy(env, name))) {
    return(promised_constant(name, env))
  }
  code <- as.name(name)
  if (name == "...") code <- as.call(list(list, code))
  tryCatch(
    list(suppressWarnings(eval(code, env))),
    error = function(condition) NULL
  )
}

# As binding_value(), for a promise that must not be evaluated. If its code is a
# constant, that is its value.
promised_constant <- function(name, env) {
  code <- if (name != "...") do.call(substitute, list(as.name(name), env))
  if (length(code) == 1 && is.atomic(code)) list(code)
}

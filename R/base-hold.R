# A copy of a user's function or formula that holds what it needs, and no more.

# A copy of `x` that gives the same values whatever happens to the workspace,
# and in any other R process. Call it on any user's code that a fit will store.
# * x: a function, a formula, or a list that has some among its elements.
# * except: for a formula, the names that will be supplied when it is evaluated.
#
# Each environment that the code sees is replaced by a copy with only the
# variables that find_needs() reaches. A copy's parents are copies too, so every
# name is found at the same depth as before. Above them all come the packages'
# functions, by reference, so that those packages need not be attached. Only a
# variable that the code itself changes, such as a counter, stays shared.
self_contained <- function(x, except = character()) {
  root <- x
  if (rlang::is_formula(x)) {
    environment(x) <- environment(x) %||% baseenv()
    supplied <- rlang::rep_named(intersect(all.vars(x), except), list(NULL))
    root <- rlang::new_function(supplied, as.call(x), environment(x))
  }
  attached <- new.env(parent = globalenv())
  workspace <- new.env(parent = attached)
  copies <- new.env(parent = emptyenv())
  copy_of <- function(env) {
    if (!is_private(env)) {
      is_workspace <- is_attached(env) && is.null(package_of(env))
      return(if (is_workspace) workspace else env)
    }
    address <- rlang::obj_address(env)
    if (is.null(copies[[address]])) {
      copy <- new.env(parent = copy_of(parent.env(env)))
      attributes(copy) <- attributes(env)
      assign(address, copy, copies)
    }
    copies[[address]]
  }
  needs <- find_needs(list(root), lasting = TRUE)
  for (found in needs$bindings) {
    if (is.null(found$value)) {
      refer_to_package(found$name, found$home, attached)
    } else if (found$name %in% needs$assigned) {
      share <- shared_variable(found$name, found$home, found$value[[1]])
      makeActiveBinding(found$name, share, copy_of(found$home))
    } else {
      value <- move_to_copies(found$value, copy_of)[[1]]
      bind_as_in(found$home, found$name, value, copy_of(found$home))
    }
  }
  attached$.namespaces <- serving_namespaces(needs)
  move_to_copies(list(x), copy_of)[[1]]
}

# The namespaces with methods that the code of these `needs` may dispatch to, as
# predict() does for a fitted model. R loads a namespace when it reads an object
# that refers to it, and would otherwise use another class's method in silence.
serving_namespaces <- function(needs) {
  classes <- setdiff(needs$classes, plain_classes)
  loaded <- if (length(classes) > 0) setdiff(loadedNamespaces(), "base")
  Filter(x = lapply(loaded, asNamespace), function(namespace) {
    methods <- getNamespaceInfo(namespace, "S3methods")
    any(methods[, 1] %in% names(needs$packages) & methods[, 2] %in% classes)
  })
}

# The list `values`, with each environment in it, or of a function or formula in
# it, replaced by `copy_of()` that environment.
move_to_copies <- function(values, copy_of) {
  rapply(values, how = "replace", function(x) {
    if (rlang::is_missing(x) || isS4(x)) {
      return(rlang::maybe_missing(x))
    }
    if (is.environment(x)) {
      return(copy_of(x))
    }
    env <- if (is.function(x) || is.language(x)) environment(x)
    if (!is.null(env) && !isNamespace(env)) {
      kept <- attributes(x)
      if (is.function(x)) x <- utils::removeSource(x)
      attributes(x) <- kept[!names(kept) %in% source_attributes]
      environment(x) <- copy_of(env)
    }
    x
  })
}

# Binds `name` in the environment `copy`, in the same way as it is bound in
# `home`. The `value` is as binding_value() gives it.
bind_as_in <- function(home, name, value, copy) {
  if (bindingIsActive(name, home)) {
    makeActiveBinding(name, value, copy)
  } else if (name == "...") {
    # Only a call can make the binding for the dots.
    dots <- do.call(quote = TRUE, args = value, function(...) {
      list(...)
      mget("...", environment())
    })
    list2env(dots, copy)
  } else {
    assign(name, value, copy)
  }
}

# The function of an active binding that reads and writes `name` in `home`. A
# new process lacks a global variable, and starts from its `first` value.
shared_variable <- function(name, home, first) {
  list(name, home, first)
  function(value) {
    if (!missing(value)) assign(name, value, home)
    get0(name, home, inherits = FALSE, ifnotfound = first)
  }
}

# Makes `name` in `env` stand for `package::name`, where the package is the one
# that is attached as `home`. Operators are left to be found in base R.
refer_to_package <- function(name, home, env) {
  package <- package_of(home)
  if (is.null(package) || !is_attached(home) ||
    (package == "base" && make.names(name) != name)) {
    return()
  }
  fetch <- rlang::new_function(NULL, call("::", package, name), baseenv())
  if (identical(try(fetch(), silent = TRUE), home[[name]])) {
    makeActiveBinding(name, fetch, env)
  }
}

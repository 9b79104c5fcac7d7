# Caveats: doubts about a result, as data that stay with it.

# * kind: names the class of its warning.
# * brief: one short sentence, for a plot's caption.
# * message: the warning's lines.
# * data: the fields of that warning, for scripts that catch it.
# `brief` and `template` are as for stop_with().
new_caveat <- function(kind, brief, template, ..., .envir = parent.frame()) {
  list(
    kind = kind, brief = fill_template(brief, .envir),
    message = fill_template(template, .envir), data = list(...)
  )
}

# A list of caveats from any number of them, NULL among them.
caveats_of <- function(...) Filter(Negate(is.null), list(...))

raise_caveats <- function(caveats) {
  for (caveat in caveats) {
    rlang::exec(
      rlang::warn, caveat$message, warning_classes(caveat$kind),
      caveat = caveat, !!!caveat$data
    )
  }
}

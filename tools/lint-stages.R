# Fails if a file under R calls a later stage, or if files call each other in a
# circle. A file's stage is the start of its name. It also fails if a helper of
# the tests has the name of a function under R, which it would hide from them.
stages <- c(
  "base", "dists", "inputs", "design", "runs", "outputs", "model", "index",
  "emulator", "estimate", "fit", "gsa", "report"
)
files <- setdiff(dir("R"), c("RcppExports.R", "wassersens-package.R"))
stage <- setNames(match(sub("[-.].*", "", files), stages), files)

is_definition <- function(x) is.call(x) && identical(x[[1]], quote(`<-`))
definitions_in <- function(path) Filter(is_definition, as.list(parse(path)))
name_of <- function(definition) as.character(definition[[2]])
definitions <- lapply(setNames(file.path("R", files), files), definitions_in)
defined <- lapply(definitions, vapply, name_of, "")
home <- setNames(rep(files, lengths(defined)), unlist(defined))

uses <- do.call(rbind, lapply(files, function(file) {
  names <- unlist(lapply(definitions[[file]], function(x) {
    codetools::findGlobals(as.function(list(x[[3]])))
  }))
  names <- intersect(names, names(home)[home != file])
  data.frame(from = rep(file, length(names)), name = names, to = home[names])
}))

steps <- stage[uses$to] - stage[uses$from]
level <- uses[which(steps == 0), ]
reaches <- table(factor(level$from, files), factor(level$to, files)) > 0
for (file in files) reaches <- reaches | outer(reaches[, file], reaches[file, ])
calls <- sprintf("%s uses %s of %s", uses$from, uses$name, uses$to)

helpers <- dir("tests/testthat", "^helper", full.names = TRUE)
helpers <- vapply(unlist(lapply(helpers, definitions_in)), name_of, "")

faults <- c(
  sprintf("A helper hides %s", intersect(helpers, names(home))),
  sprintf("%s belongs to no stage", files[is.na(stage)]),
  sprintf("%s is defined twice", names(home)[duplicated(names(home))]),
  sprintf("Later stage: %s", calls[which(steps > 0)]),
  sprintf(
    "Circle: %s", calls[which(steps == 0 & reaches[cbind(uses$to, uses$from)])]
  )
)
writeLines(faults)
quit(status = length(faults) > 0)

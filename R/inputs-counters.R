# Columns that number the runs or seed them, and are no inputs.

# What NetLogo, Mesa, nlrx, Dakota, pandas and write.csv() call them, in lower
# case and without what read.csv() puts for their punctuation.
counter_names <- paste0(
  "^x?(run(s?(number|num|no|nr|id|index))?|(random|rng|siminput)?(seed|row)|",
  "iteration|rep(licate|lication|etition)?(id)?|evalid|unnamed0)$"
)

# Names that are a counter's only if the values count the rows, too.
index_names <- "^(x|x?1|id|index|i|sim|simulation|job|trial|case)$"

is_counter <- function(x, name) {
  some <- utils::head(x, 1000)
  if (!is.numeric(x) || !is_whole(some) || is_constant(x)) {
    return(FALSE)
  }
  name <- tolower(gsub("[^A-Za-z0-9]", "", name, useBytes = TRUE))
  distinct <- length(x) >= 20 && !anyDuplicated(some)
  spans <- distinct && diff(as.double(range(x))) == length(x) - 1
  counts <- spans && min(x) %in% 0:1 && (!is.unsorted(x) || grepl(index_names, name))
  # Seeds are drawn from the whole range of 32-bit numbers.
  seeds <- distinct && max(abs(some)) > 2^30 && max(abs(some)) <= 2^32 &&
    diff(as.double(range(some))) > 2^30
  grepl(counter_names, name) || counts || seeds
}

counter_caveats <- function(columns) {
  if (length(columns) < 2) {
    return(list())
  }
  found <- names(columns)[mapply(is_counter, columns, names(columns))]
  caveats_of(if (length(found) > 0) {
    new_caveat(
      "counter", "A run counter or seed seems to be among the inputs.",
      columns = found, c(
        "The {name_items('column', found)} {cli::qty(length(found))}seem{?s/} to
         number or seed the runs.",
        i = "As an input, it hides the replicates and takes up their noise.",
        i = "Leave it out of the inputs."
      )
    )
  })
}

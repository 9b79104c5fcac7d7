# Columns that number the runs or seed them, and are no inputs.

# The bare_name() that NetLogo, Mesa, nlrx, Dakota and others give them.
counter_names <- paste0(
  "^(runs?(number|num|no|nr|id|index)?|(random|rng)?seed|siminputrow|row|",
  "iteration|rep(licate|lication|etition)?(id)?|evalid|unnamed0)$"
)

# Names that are a counter's only if the values count the rows, too.
index_names <- "^(x|1|id|index|i|sim|simulation|job|trial|case)$"

is_counter <- function(x, name) {
  some <- utils::head(x, 1000)
  if (!is.numeric(x) || !is_whole(some) || is_constant(x)) {
    return(FALSE)
  }
  name <- bare_name(name)
  distinct <- length(x) >= most_choices && !anyDuplicated(some)
  grepl(counter_names, name) ||
    (distinct && (counts_rows(x, name) || are_seeds(some)))
}

# In another order, it could be a Latin hypercube on whole numbers.
counts_rows <- function(x, name) {
  min(x) %in% 0:1 && max(x) - min(x) == length(x) - 1 &&
    (!is.unsorted(x) || grepl(index_names, name))
}

# Seeds are drawn from the whole range of 32-bit numbers.
are_seeds <- function(x) {
  max(abs(x)) <= 2^32 && diff(as.double(range(x))) > 2^30
}

counter_caveats <- function(columns) {
  if (length(columns) < 2) {
    return(list())
  }
  counters <- names(columns)[mapply(is_counter, columns, names(columns))]
  caveats_of(if (length(counters) > 0) {
    count <- length(counters)
    new_caveat(
      "counter", "A run counter or seed seems to be among the inputs.",
      columns = counters, c(
        "The {name_items('column', counters)} {cli::qty(count)}seem{?s/} to
         number or seed the runs.",
        i = "As an input, it hides the replicates and takes up their noise.",
        i = "Leave it out of the inputs."
      )
    )
  })
}

# From an emulator to the terms of some mixings, under the law of its inputs.

# A list by mixing of lists by output, of the records of the terms.
# * views, indices: lists with the view and the index of each output.
# * mixings: a list of mixings, with so many `blocks` in all.
#
# A law that is read off the rows is used twice. Taking its sets as independent
# gives the more accurate estimates, if they are. Taking them as one block gives
# intervals that hold even if they are not quite.
emulated_terms <- function(emulator, question, views, indices, mixings,
                           blocks) {
  under <- function(law) {
    if (is_event_emulator(emulator)) {
      return(event_records(emulator, question, law, mixings, blocks))
    }
    compared <- mapply(function(index, view) {
      # Turning the scores to a view of few directions takes time too.
      max(ncol(index_space(index, view)$real), min(ncol(view$values), 16))
    }, indices, views)
    count <- cheap_row_count(
      emulator, question, law, blocks, max(vapply(views, wanted_rows, 1)),
      sum(compared),
      # A view may say how many rows its noise makes worthwhile.
      unlist(lapply(views, `[[`, "most_rows"))
    )
    plan <- plan_rows(emulator, question, count, law, TRUE)
    plan <- with_checks(plan, most_checking_rows(plan, views, indices))
    map_steps("Estimating", mixings, function(mixing) {
      batches <- emulate_batches(plan, mixing)
      Map(bracket_terms, list(plan), list(batches), views, indices)
    })
  }
  apart <- emulator_law(emulator, question)
  if (is.null(emulator$law$ties)) {
    return(under(apart))
  }
  joint <- emulator_law(emulator, question, joint = TRUE)
  input <- column_inputs(emulator$columns, question$inputs)
  if (mixes_freely(joint, input)) {
    return(under(apart))
  }
  terms <- under(joint)
  if (length(joint$blocks) == length(apart$blocks)) {
    return(terms)
  }
  Map(function(x, y) Map(with_sharper_estimates, x, y), terms, under(apart))
}

# In standard errors. Where sets are independent, the two kinds of estimate
# differ by more than this about one time in ten.
most_translation <- 1.25

# The `terms` under the joint law, with the estimates of those that take the
# sets `apart`. None moves by more than `most_translation`, so little is lost if
# the sets do depend on each other: the limited translation of Efron and Morris
# (1971).
with_sharper_estimates <- function(terms, apart) {
  error <- most_translation * sqrt(terms$variance)
  joint <- clamp(terms$estimate, pmin(apart$estimate, 0), Inf)
  terms$estimate <- joint + clamp(apart$estimate - joint, -error, error)
  terms
}

# Dependence that is too weak to be found may put a closed index above its total
# by about so many standard errors and its `law_bias`, beyond its interval's
# reach.
hidden_overlap <- 2

# The closed and then the total `terms` of the subsets of a `question`, with the
# `overlap` of each (see new_interval()).
with_overlap <- function(terms, emulator, question) {
  law <- emulator$law
  sets <- law_sets(law)
  tied <- vapply(subset_columns(question), function(columns) {
    cuts_set(names(emulator$columns)[columns], sets)
  }, NA)
  input <- column_inputs(emulator$columns, question$inputs)
  estimated <- !is.null(law$ties) || length(estimated_blocks(law, input)) > 0
  hidden <- hidden_overlap * sqrt(terms$variance) + abs(terms$law_bias)
  hidden <- estimated * zero_if_undefined(hidden[!terms$total])
  terms$overlap <- rep(ifelse(tied, Inf, hidden), 2)
  terms
}

# The record `terms` of some `subsets` of the `inputs`, under laws that reach
# outside the runs of an `emulator`. An input may act where no run has been, so
# its indices may be larger by the share of the rows that it takes `outside`.
with_outside <- function(terms, emulator, inputs, subsets) {
  if (any(emulator$outside > 0)) {
    reach <- function(u) max(emulator$outside[unlist(inputs[u])])
    terms$outside <- rep_len(vapply(subsets, reach, 1), nrow(terms))
  }
  terms
}

# Whether any input of a `question` depends on another, by an `emulator`'s law.
has_tied_inputs <- function(emulator, question) {
  sets <- law_sets(emulator$law)
  any(vapply(question$inputs, function(columns) {
    cuts_set(names(emulator$columns)[columns], sets)
  }, NA))
}

# The terms that are the Shapley effects of an output's `view` and `index`.
shapley_terms <- function(emulator, question, view, index) {
  count <- length(question$inputs)
  orders <- shapley_orders(
    emulator_law(emulator, question, joint = !is.null(emulator$law$ties)),
    column_inputs(emulator$columns, question$inputs)
  )
  terms <- emulated_terms(
    emulator, question, list(view), list(index),
    list(shapley_mixing(count, orders)), count + 1
  )[[1]][[1]]
  terms <- with_outside(terms, emulator, question$inputs, seq_len(count))
  # What the emulator misses belongs to some input, unless it is known noise.
  noiseless <- isTRUE(index$debias) || all(view$noise == 0)
  sum <- sum(terms$estimate)
  if (noiseless && has_tied_inputs(emulator, question) && isTRUE(sum > 0)) {
    terms$estimate <- terms$estimate / sum
  }
  terms
}

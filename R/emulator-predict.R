# Running an emulator on rows of inputs. Every question predicts through here.

# The scores that an `emulator` predicts for a list of `columns`. With a `fold`,
# for all the rows or for each, they come from the fit that has not seen it.
emulate_scores <- function(emulator, columns, fold = NULL) {
  learner <- emulator$learner
  inputs <- encode_inputs(learner, columns[names(emulator$columns)])
  count <- length(inputs[[1]])
  with_gain(emulator$gain, if (is.null(fold)) {
    predict_scores(learner, emulator$whole, inputs)
  } else {
    predict_unseen(
      learner, emulator$partial, rep_len(fold, count), inputs,
      matrix(0, count, length(emulator$gain))
    )
  })
}

# The same in the coordinates of the outputs.
emulate <- function(emulator, columns, fold = NULL) {
  to_coordinates(emulator$basis, emulate_scores(emulator, columns, fold))
}

# Those of its own runs, each from the fit that has not seen it.
held_out_values <- function(emulator) {
  to_coordinates(emulator$basis, emulator$held_out)
}

# The version of the layout of saved objects and checkpoints.
format_version <- 4L

check_format <- function(version, what) {
  if (!isTRUE(version <= format_version)) {
    stop_with("format", c(
      "This {what} has a format that this version of wassersens cannot read.",
      i = "Update the package: it reads formats up to {format_version}."
    ))
  }
}

# What the figures of by_output() share: where an output is too still to read,
# and how strongly an index is shown.

# Below this share of its largest variance an output hardly varies: its spread
# is under a tenth of what it is at most.
quiet_share <- 0.01

# Whether an output hardly varies at each of the times or pixels at which it has
# this `variance`.
is_quiet <- function(variance) variance <= quiet_share * max(variance)

quiet_key <- "Grey: the output hardly varies."

# Which rows of `data`, with these `notes`, are totals that an emulator gives
# only as a range. print() shows such a total as "?".
is_range_only <- function(data, notes = notes_of(data)) {
  wide <- (data$conf.high - data$conf.low > widest_identified) %in% TRUE
  wide & data$type == "total" & isTRUE(notes$bracketed)
}

range_shade_key <- "A total that is known only as a range shows its lower end."

# The index of each row of `data` from 0 to 1, for a colour. A total that is
# `biased`, and so may be all bias, is shown at its lower end. So is one that is
# known only as a range.
cautious_shade <- function(data, biased) {
  low <- pmax(data$conf.low, 0, na.rm = TRUE)
  doubted <- biased & data$type == "total" | is_range_only(data)
  clamp(ifelse(doubted, low, data$estimate), 0, 1)
}

# The scale on which the emulator sees each input: a position in about
# [-1/2, 1/2], or the number of a level. It is the same in any units.

# A normal sample has a correlation of 0.98 with its ranks, an exponential one
# 0.87. A column below this is straightened.
straight_enough <- 0.95

# Positions stop at this, one range beyond the runs, so that the kernel's
# exponentials stay finite.
farthest_position <- 1.5

# Positions and scores are rounded to about 9 digits. A change of units then
# leaves them identical, and with them every step of the optimiser.
settled_step <- 2^-30

settle_digits <- function(x) round(x / settled_step) * settled_step

has_levels <- function(x) is_category(x) && !is.ordered(x)

input_scale <- function(x) {
  if (has_levels(x)) {
    return(list(levels = sort(unique(as_utf8(x)), method = "radix")))
  }
  scale <- list(order = levels(x))
  x <- input_numbers(scale, x)
  scale$range <- range(x)
  scale$warp <- straightening_warp(x)
  scale$ends <- warp_values(scale$warp, scale$range)
  scale
}

input_numbers <- function(scale, x) {
  if (!is.null(scale$order)) x <- match(as_utf8(x), as_utf8(scale$order))
  as.double(x)
}

# Ranks would make a smooth output rough, so a skewed or heavy-tailed input gets
# the smooth map asinh((x - centre) / width) that is the nearest to its ranks.
# With the centre at an end, that is a logarithm.
straightening_warp <- function(x) {
  x <- unique(stats::quantile(x, seq(0, 1, length.out = 257), names = FALSE))
  if (length(x) < 3) {
    return(NULL)
  }
  straightness <- function(warp) {
    stats::cor(warp_values(warp, x), seq_along(x))
  }
  if (straightness(NULL) > straight_enough) {
    return(NULL)
  }
  warps <- expand.grid(
    centre = c(min(x), stats::median(x), max(x)),
    width = stats::IQR(x) / 4^(0:6)
  )
  warps <- lapply(seq_len(nrow(warps)), function(k) unlist(warps[k, ]))
  warps[[which.max(vapply(warps, straightness, double(1)))]]
}

warp_values <- function(warp, x) {
  if (is.null(warp)) x else asinh((x - warp[["centre"]]) / warp[["width"]])
}

# A level that no run had is number 0: like none of the others.
input_positions <- function(scale, x) {
  if (!is.null(scale$levels)) {
    values <- unique(x)
    level <- match(as_utf8(values), as_utf8(scale$levels), nomatch = 0L)
    return(as.double(level[match(x, values)]))
  }
  if (scale$ends[1] == scale$ends[2]) {
    return(double(length(x)))
  }
  warped <- warp_values(scale$warp, input_numbers(scale, x))
  cpp_positions(warped, scale$ends, farthest_position, settled_step)
}

# A list with the positions of each column.
place_inputs <- function(scales, columns) {
  Map(input_positions, scales, columns)
}

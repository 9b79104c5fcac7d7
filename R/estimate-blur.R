# The allowances that a noise-free Fréchet index needs for the `blur` that
# replicate_blur() gives, which may be NULL.

# Whether an `index` of these `outputs` needs the first of them. It does where
# the `question` is noise-free, and for joint distributions.
allows_for_blur <- function(index, outputs, question) {
  isTRUE(index$quadratic) && !is.null(question$conf) &&
    (isTRUE(question$noise_free) || !is.null(output_scales(outputs)))
}

# The `interval` with the part "blur".
#
# Blur shrinks the part of an index S that lies in the laws' shapes. If that
# part is `own`, then without blur the index is (S + lost own) / (1 + lost
# shape). The interval reaches to the least and the most that `own` can be.
with_blur <- function(interval, blur) {
  if (is.null(blur)) {
    return(interval)
  }
  share <- clamp(interval$estimate, 0, 1)
  move <- function(own) {
    (share + blur$lost * own) / (1 + blur$lost * blur$shape) - share
  }
  with_part(
    interval, "blur",
    below = bias_reach(-move(pmax(share + blur$shape - 1, 0)), interval),
    above = bias_reach(move(pmin(share, blur$shape)), interval)
  )
}

# The `interval` of these `terms` with the part "gaps", for the variance that is
# hidden. That variance lowers every share that holds none of it. A total may
# hold it all, as a gap moves with even the weakest input. Any other term holds
# it in proportion to the shapes' variance.
with_gaps <- function(interval, terms, blur) {
  if (is.null(blur)) {
    return(interval)
  }
  share <- clamp(terms$estimate, 0, 1)
  held <- ifelse(terms$total, 1, pmin(share / blur$shape, 1, na.rm = TRUE))
  hidden <- blur$hidden / (1 + blur$hidden)
  down <- share * hidden
  up <- pmax(held - share, 0) * hidden
  with_part(
    interval, "gaps",
    below = ifelse(terms$total, up, down), above = ifelse(terms$total, down, up)
  )
}

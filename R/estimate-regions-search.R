# Searching cheap rows for boxes in which an event is likely.
#
# Each input is cut into numbered *bins*. A *box* is a named list that has, for
# some inputs, a logical vector that says which of their bins it holds.

# A number is cut at about so many round values.
region_bins <- 100

# The `bin` of each of the values `x` of an input and their `count`, with its
# `levels` or else the `cuts` between bins, and whether its values are `whole`.
region_input <- function(x) {
  if (is_category(x)) {
    levels <- unique(x[order(column_codes(x))])
    bin <- match(x, levels)
    return(list(bin = bin, count = length(levels), levels = levels))
  }
  numbers <- as.double(x)
  values <- sort(unique(numbers))
  whole <- is_whole(values)
  if (length(values) > region_bins) {
    values <- unique(stats::quantile(
      numbers, midpoints(region_bins), names = FALSE, type = 1
    ))
  }
  gaps <- diff(values)
  step <- 10^floor(log10(1.2 * gaps))
  cuts <- step * round((values[-1] - gaps / 2) / step)
  inside <- cuts > values[-length(values)] & cuts < values[-1]
  cuts[!inside] <- (values[-1] - gaps / 2)[!inside]
  cuts <- sort(unique(if (whole) floor(cuts) + 0.5 else signif(cuts, 12)))
  list(
    bin = findInterval(numbers, cuts, left.open = TRUE) + 1L,
    count = length(cuts) + 1L, cuts = cuts, whole = whole, like = x[0]
  )
}

# There are at most so many `rules`, of so many `inputs` each. A further rule
# must gain this `share` of what the first did, and a further bound in a rule
# must add this share to its gain, which is the `price`.
region_limits <- c(rules = 4, inputs = 4, share = 0.1, price = 0.03)

# A list of boxes in which the `chances` of some cheap rows are high. Each is
# sought among the rows that earlier ones leave, but is a region in itself.
# * inputs: region_input() of each of the rows' columns.
# * least: the least share of the rows that a box may hold.
search_boxes <- function(inputs, chances, least) {
  least <- ceiling(least * length(chances))
  left <- rep(TRUE, length(chances))
  boxes <- list()
  gains <- double()
  while (length(boxes) < region_limits[["rules"]] && sum(left) > 2 * least) {
    own <- lapply(inputs, function(x) replace(x, "bin", list(x$bin[left])))
    gaps <- chances[left] - mean(chances[left])
    box <- refine_box(tree_box(own, gaps, least), own, gaps, least)
    inside <- in_box(box, own)
    gain <- box_gain(sum(gaps[inside]), sum(inside), length(gaps))
    likely <- mean(chances[left][inside]) > min(mean(chances), 0.5)
    if (!likely || gain <= region_limits[["share"]] * c(gains, 0)[1]) break
    boxes <- c(boxes, list(box))
    gains <- c(gains, gain)
    left[left] <- !inside
  }
  boxes
}

# The variance between a box and the rest, if the box has the higher chances.
# `excess` is the sum of their gaps from the mean, over its `size` of `count`
# rows.
box_gain <- function(excess, size, count) {
  zero_if_undefined(pmax(excess, 0)^2 / (size * (1 - size / count)))
}

in_box <- function(box, inputs) {
  held <- Map(function(bins, input) bins[input$bin], box, inputs[names(box)])
  Reduce(`&`, held, rep(TRUE, length(inputs[[1]]$bin)))
}

# The box of the node that gains most, in a regression tree of the `gaps` whose
# leaves have at `least` so many rows. An input may be cut at both its ends.
tree_box <- function(inputs, gaps, least) {
  data <- lapply(inputs, function(x) {
    if (is.null(x$levels)) x$bin else factor(x$bin)
  })
  names(data) <- paste0("x", seq_along(data))
  tree <- rpart::rpart(
    gaps ~ ., list2DF(c(data, list(gaps = gaps))), method = "anova",
    control = rpart::rpart.control(
      minbucket = least, minsplit = 2 * least, cp = 0, maxcompete = 0,
      maxsurrogate = 0, xval = 0, maxdepth = 2 * region_limits[["inputs"]]
    )
  )
  frame <- tree$frame
  nodes <- as.integer(rownames(frame))
  # Node k has the children 2k and 2k + 1.
  depth <- function(node) floor(log2(node))
  cut_by <- function(node) {
    unique(frame$var[match(node %/% 2^seq_len(depth(node)), nodes)])
  }
  short <- lengths(lapply(nodes, cut_by)) <= region_limits[["inputs"]]
  gains <- box_gain(frame$n * frame$yval, frame$n, frame$n[1])
  best <- nodes[which.max(gains * short)]
  leaves <- nodes[tree$where]
  inside <- leaves %/% 2^(depth(leaves) - depth(best)) == best
  lapply(inputs[match(cut_by(best), names(data))], function(input) {
    bins <- input$bin[inside]
    if (is.null(input$levels)) bins <- seq(min(bins), max(bins))
    seq_len(input$count) %in% bins
  })
}

# The `box` with the bounds of each input in turn moved to where they gain most.
# A tree's first cuts were made for the sake of other nodes too. An input that
# does not earn its price is left out.
refine_box <- function(box, inputs, gaps, least) {
  for (name in rep(names(box), 2)) {
    input <- inputs[[name]]
    others <- in_box(box[names(box) != name], inputs)
    sums <- sum_by_cell(cbind(gaps, 1) * others, input$bin, input$count)
    ordered <- is.null(input$levels)
    order <- seq_len(input$count)
    if (!ordered) order <- order(-sums[, 1] / sums[, 2])
    ends <- which(upper.tri(diag(input$count + 1)), arr.ind = TRUE)
    ends <- ends[ordered | ends[, 1] == 1, , drop = FALSE]
    between <- function(x) {
      so_far <- c(0, cumsum(x[order]))
      so_far[ends[, 2]] - so_far[ends[, 1]]
    }
    sizes <- between(sums[, 2])
    bounds <- (ends[, 1] > 1) + (ends[, 2] <= input$count)
    gains <- box_gain(between(sums[, 1]), sizes, length(gaps)) *
      (sizes >= least) * (1 - region_limits[["price"]])^bounds
    best <- ends[which.max(gains), ]
    box[[name]] <- seq_len(input$count) %in% order[seq(best[1], best[2] - 1)]
  }
  Filter(Negate(all), box[intersect(names(inputs), names(box))])
}

# A `box` of these `inputs` as an R expression, in text.
box_rule <- function(box, inputs) {
  conditions <- Map(function(bins, input, name) {
    name <- deparse(as.name(name), backtick = TRUE)
    if (is.null(input$levels)) {
      range_conditions(name, range(which(bins)), input)
    } else if (is.logical(input$levels)) {
      paste0(if (!input$levels[bins]) "!", name)
    } else {
      levels <- as.character(input$levels[bins])
      paste(name, if (length(levels) == 1) "==" else "%in%", deparse1(levels))
    }
  }, box, inputs[names(box)], names(box))
  paste(unlist(conditions), collapse = " & ")
}

# The conditions that an `input` of this `name` lies in a range of `bins`.
range_conditions <- function(name, bins, input) {
  ends <- c(NA, input$cuts, NA)[bins + 0:1] + input$whole * c(0.5, -0.5)
  text <- vapply(ends, function(end) {
    if (inherits(input$like, "Date")) {
      sprintf("as.Date(\"%s\")", .Date(end))
    } else if (inherits(input$like, "POSIXct")) {
      sprintf("as.POSIXct(\"%s\", \"UTC\")", format(.POSIXct(end, "UTC")))
    } else {
      with_decimal_point(format(end, digits = 12))
    }
  }, "")
  if (isTRUE(ends[1] == ends[2])) {
    return(paste(name, "==", text[1]))
  }
  paste(name, c(if (input$whole) ">=" else ">", "<="), text)[!is.na(ends)]
}

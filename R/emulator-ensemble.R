# The built-in emulator: members that are weighed by their held-out errors.
#
# An ensemble is a fit_ridge(), which may be all that it needs. If other members
# earn a share, it also has:
# * others: a list of them (see R/emulator-members.R).
# * shares: a matrix with a row for the kernel and for each of the others, and a
#   column for each score, which adds up to 1.
# * relative_error: its held-out squared error, over that of the kernel.

# A member is tried only while the ensemble misses this share of the variance,
# and networks only within these numbers of runs: fewer cannot teach them, and
# with more the kernel has the advantage of reading them all.
least_missed <- c(polynomial = 1e-5, kernel = 1e-4, networks = 5e-4)
network_runs <- c(least = 40, most = 12000)

# A transform is tried if it lowers an additive model's squared error by about a
# fifth, which is this gain in the log likelihood for each run.
least_transform_gain <- 0.1

# Networks need a transform less than the kernel does, and a logarithm turns
# their attention from the peaks. They take it only if it brings the kernel's
# squared error below this share.
transformed_error <- 0.25

# Networks predict one score. They are tried on at most so `many` scores, which
# each hold at least this `share` of the squared error.
network_scores <- c(many = 3, share = 0.15)
network_counts <- c(partial = 3, whole = 6)

# Returns the `whole` ensemble, and a `partial` one for each part of the `runs`.
# Those have `positions`, `scores`, `category`, the `part` and `weight` of each
# run, and the missed share that is `enough`. A run of part 0 is never held out.
#
# The ensemble that leaves a part out is fitted, tuned and transformed without
# it, and takes its shares from the errors on the other parts.
fit_ensembles <- function(runs) {
  parts <- seq_len(max(runs$part))
  whole <- length(parts) + 1L
  training <- lapply(c(parts, whole), function(k) {
    take_training(runs, which(runs$part != k))
  })
  odd <- shared_start(runs, 0)
  rough <- if (nrow(training[[1]]$scores) > quick_runs) quick_centres
  first <- fit_kernel(training[[1]], odd, centres = rough)
  quick <- quick_ensembles(runs, training, first)
  if (!is.null(quick)) {
    return(list(partial = quick[parts], whole = quick[[whole]]))
  }
  if (!is.null(rough)) first <- fit_kernel(training[[1]], tuned = first)
  starts <- list(shared_start(runs, 1), odd)
  others <- map_steps("Training the emulator", parts[-1], function(k) {
    fit_kernel(training[[k]], starts[[k %% 2 + 1]])
  })
  kernels <- c(list(first), others)
  kernels[[whole]] <- fit_kernel(runs, lapply(kernels, `[[`, "parameters"))
  trials <- try_members(runs, training, kernels)
  ensembles <- lapply(c(parts, whole), function(k) {
    judges <- runs$part > 0 & runs$part != k
    if (length(trials) == 1 || !any(judges)) {
      return(kernels[[k]])
    }
    blend <- blend_trials(trials, judges)
    earning <- setdiff(which(rowSums(blend$shares) > 0), 1)
    if (length(earning) == 0) {
      return(kernels[[k]])
    }
    c(kernels[[k]], list(
      others = lapply(trials[earning], function(trial) {
        if (k == whole) trial$fit(whole) else trial$fits[[k]]
      }),
      shares = blend$shares[c(1, earning), , drop = FALSE],
      relative_error = sum(blend$errors^2) / sum(trials[[1]]$errors[judges, ]^2)
    ))
  })
  list(partial = ensembles[parts], whole = ensembles[[whole]])
}

# Where the runs are many, the kernels of the odd parts start from one that is
# tuned on so many of the even parts' runs, and the reverse.
starting_runs <- 160

# That start, from the parts of one `parity`; or NULL.
shared_start <- function(runs, parity) {
  rows <- utils::head(which(runs$part %% 2 == parity), starting_runs)
  if (length(rows) == starting_runs && max(runs$part) > 2) {
    list(fit_kernel(take_training(runs, rows))$parameters)
  }
}

# A list with a try_member() of each member that may help, the kernel first. The
# cheaper come earlier, as they may leave nothing for the others to learn.
# `training` and `kernels` have an entry for each part, and last for all runs.
try_members <- function(runs, training, kernels) {
  held <- runs$part > 0
  every <- seq_len(ncol(runs$scores))
  trials <- list(kernel = try_member(runs, function(k) kernels[[k]], every))
  errors <- trials$kernel$errors
  variance <- sum(runs$weight[held] * runs$scores[held, ]^2)
  misses <- function(kind) {
    sum(errors^2) > max(least_missed[[kind]], runs$enough) * variance
  }
  # Says whether the member was kept. transform(k) is that of the k-th fit.
  enter <- function(name, kind, transform, columns = every) {
    fit <- function(k) {
      count <- network_counts[[1 + (k == length(kernels))]]
      fit_member(
        kind, training[[k]], kernels[[k]], transform(k), columns, count
      )
    }
    trial <- if (misses(kind)) try_member(runs, fit, columns, errors)
    if (!is.null(trial)) {
      trials[[name]] <<- trial
      errors[held, ] <<- blend_trials(trials, held)$errors
    }
    !is.null(trial)
  }
  enter("polynomial", "polynomial", function(k) NULL)
  if (!misses("polynomial")) {
    return(trials)
  }
  transforms <- Map(choose_transform, training, kernels)
  gains <- vapply(transforms, `[[`, double(1), "gain")
  if (stats::median(gains) > least_transform_gain) {
    enter("transformed_polynomial", "polynomial", function(k) transforms[[k]])
    enter("transformed_kernel", "kernel", function(k) transforms[[k]])
  }
  if_helpful <- function(k) {
    squares <- function(trial) sum(trial$errors[runs$part != k, ]^2)
    other <- trials[["transformed_kernel"]]
    most <- transformed_error * squares(trials$kernel)
    if (!is.null(other) && squares(other) < most) transforms[[k]]
  }
  if (findInterval(length(held), network_runs) == 1) {
    missed <- prop.table(colSums(errors^2))
    worst <- utils::head(order(-missed), network_scores[["many"]])
    for (column in worst[missed[worst] > network_scores[["share"]]]) {
      name <- paste("networks", column)
      if (!enter(name, "networks", if_helpful, column)) break
    }
  }
  trials
}

# A member is given up once so many held-out `runs` show that it cannot lower
# the squared error by this `gain`, with two standard errors to spare.
giving_up <- c(runs = 40, gain = 0.08)

# Runs fit(k), a member for these `columns` of the scores, on each part k of the
# `runs`. Returns that function, its `fits`, and their `errors` times the roots
# of the weights. Or it returns NULL, as soon as it is clear that the member
# would not improve on the errors of its `rival` if the two were averaged.
try_member <- function(runs, fit, columns, rival = NULL) {
  errors <- 0 * runs$scores
  errors[, -columns] <- NA
  hopeless <- FALSE
  parts <- seq_len(max(runs$part))
  fits <- map_steps("Training the emulator", parts, function(k) {
    earlier <- runs$part > 0 & runs$part < k
    judged <- function(x) x[earlier, columns, drop = FALSE]
    hopeless <<- hopeless ||
      (!is.null(rival) && cannot_improve(judged(errors), judged(rival)))
    if (hopeless) {
      return(NULL)
    }
    fitted <- fit(k)
    own <- runs$part == k
    predicted <- predict_member(fitted, lapply(runs$positions, `[`, own))
    errors[own, columns] <<- sqrt(runs$weight[own]) *
      (runs$scores[own, columns] - predicted)
    fitted
  })
  if (!hopeless) list(fit = fit, fits = fits, errors = errors)
}

cannot_improve <- function(errors, rival) {
  averaged <- (rival + errors) / 2
  gains <- rowSums((1 - giving_up[["gain"]]) * rival^2 - averaged^2)
  length(gains) >= giving_up[["runs"]] &&
    mean(gains) + 2 * stats::sd(gains) / sqrt(length(gains)) < 0
}

# The `shares` that the members of these `trials` earn on some `rows` of the
# runs, and the `errors` there of that blend.
blend_trials <- function(trials, rows) {
  errors <- lapply(trials, function(trial) trial$errors[rows, , drop = FALSE])
  errors <- array(
    unlist(errors, use.names = FALSE), c(dim(errors[[1]]), length(errors))
  )
  shares <- cpp_stacking_shares(aperm(errors, c(1, 3, 2)))
  weighed <- errors * rep(t(shares), each = nrow(errors))
  list(shares = shares, errors = rowSums(weighed, na.rm = TRUE, dims = 2))
}

# The members that have a share in an `ensemble`, each with its `columns` and
# its `share` in those.
members_of <- function(ensemble) {
  shares <- ensemble[["shares"]] %||% matrix(1, 1, length(ensemble$mean))
  members <- c(list(ensemble), unname(ensemble[["others"]]))
  lapply(which(rowSums(shares) > 0), function(m) {
    member <- members[[m]]
    member$columns <- member[["columns"]] %||% seq_len(ncol(shares))
    member[["share"]] <- shares[m, member$columns]
    member
  })
}

# The ensemble's scores, where predict(member, rows) gives those of a member.
blend_members <- function(ensemble, predict, rows) {
  if (is.null(ensemble[["others"]])) {
    return(predict(ensemble, rows))
  }
  members <- members_of(ensemble)
  sum_members(members, lapply(members, predict, rows))
}

# The list of the `own` scores of some `members`, added up by their shares.
sum_members <- function(members, own) {
  count <- max(unlist(lapply(members, `[[`, "columns")))
  scores <- NULL
  for (m in seq_along(members)) {
    columns <- members[[m]]$columns
    part <- with_gain(members[[m]][["share"]], own[[m]])
    if (identical(columns, seq_len(count))) {
      scores <- if (is.null(scores)) part else scores + part
    } else {
      scores <- scores %||% matrix(0, nrow(part), count)
      scores[, columns] <- scores[, columns] + part
    }
  }
  scores
}

# The variance among the members and within each, by their shares. Within the
# networks it is their own. The others take that of the kernel's Gaussian
# process, which grows away from the runs, scaled to the ensemble's error.
ensemble_variance <- function(ensemble, positions) {
  members <- members_of(ensemble)
  variance <- 0
  rest <- 1
  if (length(members) > 1) {
    own <- lapply(members, predict_member, positions)
    blend <- sum_members(members, own)
  }
  for (m in seq_along(members)) {
    member <- members[[m]]
    share <- member[["share"]]
    if (length(members) > 1) {
      gaps <- own[[m]] - blend[, member$columns]
      variance <- variance + drop(gaps^2 %*% share)
    }
    if (member_kind(member) == "networks") {
      variance <- variance + share * networks_variance(member, positions)
      rest <- rest - share / length(ensemble$mean)
    }
  }
  if (rest > 0) {
    variance <- variance + rest * (ensemble[["relative_error"]] %||% 1) *
      ridge_variance(ensemble, used_points(ensemble, positions))
  }
  variance
}

member_names <- c(
  kernel = "kernel ridge regression", polynomial = "a sparse polynomial",
  networks = "small neural networks"
)

# The share of each kind of member in the leading score of a plain `emulator`,
# by its name in a paper; or NULL for a user's learner.
emulator_members <- function(emulator) {
  if (is.null(emulator$whole[["kernel"]])) {
    return(NULL)
  }
  members <- members_of(emulator$whole)
  kinds <- member_names[vapply(members, member_kind, "")]
  shares <- vapply(members, function(x) sum(x$share[x$columns == 1]), double(1))
  vapply(split(shares[shares > 0], kinds[shares > 0]), sum, double(1))
}

quiet_gsa <- function(...) suppressMessages(gsa(..., estimator = "rank"))

# Two compartments at four times, with three replicates of each run.
compartments <- function() {
  layout <- expand.grid(time = 1:4, seed = 1:3, state = c("ill", "well"))
  d <- merge(uniform_inputs(40, c("a", "b")), layout)
  d$count <- rnorm(nrow(d), sd = 0.1) +
    ifelse(d$state == "ill", d$a * d$time, 100 - 20 * d$b * d$time)
  d
}

test_that("a long table gives what the wide one does, in any order", {
  withr::local_seed(1)
  wide <- transform(uniform_inputs(80, c("a", "b")), area = 600 * a, peak = b)
  long <- rbind(
    transform(wide[1:2], what = "peak", value = wide$peak),
    transform(wide[1:2], what = "area", value = wide$area)
  )
  wanted <- quiet_gsa(cbind(area, peak) ~ a + b, wide)
  fit <- quiet_gsa(value ~ ., long[sample(160), ], variable = "what")
  expect_equal(tidy(fit), tidy(wanted))
  expect_identical(unique(by_output(fit)$output), c("area", "peak"))
  logs <- quiet_gsa(log(value) ~ ., long, variable = "what")
  expect_equal(update(logs, output = ~peak)$S, update(fit, output = ~peak)$S)
  expect_refusal(
    quiet_gsa(value ~ ., long[-3, ], variable = "what"), "\"peak\" has 79 of 80"
  )
  dropping <- function(long) {
    quiet_gsa(value ~ ., long, variable = "what", on_failure = "drop")
  }
  expect_warning(dropping(long[-3, ]), "Dropped 1 run")
  long$what[3] <- "Peak"
  expect_refusal(dropping(long), "\"Peak\" has 1 of 80: row 3")
})

test_that("outputs stay with their replicate and their time", {
  withr::local_seed(2)
  long <- compartments()
  ill <- long$state == "ill"
  wide <- transform(long[ill, ], ill = count, well = long$count[!ill])
  wanted <- quiet_gsa(
    cbind(ill, well) ~ a + b, wide[-(5:6)], time = "time", replicate = "seed"
  )
  mixed <- long[sample(nrow(long)), ]
  fit <- quiet_gsa(
    count ~ ., mixed, time = "time", replicate = "seed", variable = "state"
  )
  expect_equal(tidy(fit), tidy(wanted))
  unnamed <- quiet_gsa(count ~ a + b, mixed, time = "time", variable = "state")
  expect_equal(coef(unnamed), coef(wanted), tolerance = 1e-3)
})

test_that("unlike rows are never pooled as replicates", {
  withr::local_seed(3)
  long <- compartments()
  expect_refusal(
    quiet_gsa(count ~ a + b, long, time = "time", replicate = "seed"),
    "variable = \"state\""
  )
  expect_refusal(
    quiet_gsa(count ~ a + b, long, variable = "state"), "time = \"time\""
  )
  # These two have the same law, and a code for a name.
  d <- merge(uniform_inputs(60, c("a", "b")), data.frame(cmt = 1:2))
  d$y <- ifelse(d$cmt == 1, d$a, d$b)
  expect_refusal(quiet_gsa(y ~ a + b, d), "column \"cmt\"")
  expect_refusal(quiet_gsa(y ~ . - cmt, d), "column \"cmt\"")
})

test_that("labels of replicates and further outputs raise no alarm", {
  withr::local_seed(4)
  d <- merge(uniform_inputs(60, c("a", "b")), data.frame(lab = LETTERS[1:4]))
  d$y <- rnorm(240, d$a, 0.2)
  d <- transform(d, large = y > a, count = rpois(240, exp(y)), twice = 2 * y)
  d$random.seed <- match(d$lab, LETTERS)
  d$common <- d$a + d$random.seed
  expect_no_error(quiet_gsa(common ~ a + b, d[-3]))
  expect_message(
    gsa(y ~ a + b, d[1:7], estimator = "rank"), "in column \"lab\" seem alike"
  )
})

test_that("a dose that repeats a time is no replicate", {
  withr::local_seed(5)
  d <- merge(data.frame(t = c(0, 0:3, 3:6)), uniform_inputs(40, c("a", "b")))
  before <- c(diff(d$t) == 0, FALSE)
  d$y <- ifelse(before, 0, (1 + d$a) * exp(-d$b * d$t))
  timed <- function(d) quiet_gsa(y ~ a + b, d, time = "t")
  expect_equal(tidy(timed(d)), tidy(timed(d[!before, ])))
  twice <- rbind(d, transform(d, y = y * runif(nrow(d), 0.9, 1.1)))
  expect_equal(tidy(timed(twice)), tidy(timed(twice[!before, ])))
})

test_that("a name in a formula means the column of that name", {
  withr::local_seed(6)
  d <- transform(uniform_inputs(60), cost = exp(3 * a) + b)
  asked <- function(fit, f) fit_outputs(update(fit, output = f))$values
  fit <- quiet_gsa(cost ~ a + b, d)
  expect_equal(asked(fit, ~ 2 * cost), 2 * d$cost)
  expect_equal(asked(fit, ~ 2 * y), 2 * d$cost)
  expect_identical(unique(by_output(fit)$output), "cost")
  logged <- quiet_gsa(log(y) ~ a + b, transform(d, y = cost))
  expect_equal(logged$y, log(d$cost))
  expect_equal(asked(logged, ~ y > 5), +(d$cost > 5))
  expect_equal(asked(logged, ~`log(y)`), log(d$cost))
  input <- quiet_gsa(cost ~ a + y, transform(d, y = c))
  expect_equal(asked(input, ~ cost - y), d$cost - d$c)
  unused <- quiet_gsa(cost ~ a + b, transform(d, y = c))
  expect_refusal(update(unused, output = ~ y > 0.5), "can use.*\"cost\"")
  twice <- transform(rbind(d, d), y = cost * runif(120, 1, 1.3))
  expect_equal(
    update(quiet_gsa(log(y) ~ a + b, twice), output = ~y)$S,
    quiet_gsa(y ~ a + b, twice)$S
  )
})

test_that("the output's name serves under other laws too", {
  withr::local_seed(8)
  d <- transform(uniform_inputs(60, c("a", "b")), cost = 2 * a + b)
  fit <- suppressMessages(gsa(cost ~ a + b, d, total = FALSE))
  asked <- lapply(c(~ cost > 1.5, ~ y > 1.5), function(event) {
    laws <- list(a = c(0.2, 0.8), b = c(0.2, 0.8))
    withr::with_seed(1, update(fit, output = event, inputs = laws))$S
  })
  expect_equal(asked[[1]], asked[[2]])
})

test_that("an output that is empty is named", {
  withr::local_seed(7)
  d <- transform(uniform_inputs(30), peak = a, other = NA)
  expect_refusal(quiet_gsa(cbind(peak, other) ~ a + b, d), "output \"other\"")
  expect_refusal(gsa_rank(X = d[1:3], y = d[4:5]), "output \"other\"")
  model <- rowwise_model(function(x) c(peak = x$a, other = NA))
  expect_refusal(gsa_rank(model, d[1:3]), "output \"other\"")
})

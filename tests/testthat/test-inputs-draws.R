test_that("every form of draws is read alike", {
  skip_if_not_installed("posterior")
  set.seed(1)
  plain <- data.frame(mean = rnorm(40), sd = runif(40))
  draws <- posterior::as_draws_df(cbind(plain, lp__ = 1:40, .chain = 1))
  forms <- list(
    draws, posterior::as_draws_list(draws), posterior::as_draws_rvars(draws),
    posterior::as_draws_array(draws), posterior::as_draws_matrix(draws),
    as.matrix(plain), cbind(chain = 0, draw = 0:39, plain),
    cbind(plain[c(1:20, NA, 21:40, NA), ], X = NA, note = " ")
  )
  for (form in forms) {
    expect_identical(input_law(form), input_law(plain))
    expect_identical(uncertain_law(qnorm, form)$joint, as.list(plain))
  }
})

test_that("a fault in the draws is named by its own row", {
  X <- random_table(40, 2)
  X[3, ] <- NA
  X$b[7] <- NA
  expect_refusal(input_law(X), "\"b\" is missing in row 7")
  names(X) <- c("mean", "sd")
  expect_refusal(uncertain_law(qnorm, X), "\"sd\".*row 7")
  expect_refusal(input_law(data.frame(lp__ = 1:40, a = NA)), "holds none")
  commas <- data.frame(mean = c("1,5", "2,25"))
  expect_refusal(uncertain_law(qnorm, commas), "decimal commas")
})

test_that("weights are read, and an uncertain law is drawn by them", {
  draws <- data.frame(mean = 1:3, .log_weight = log(c(1, 0, 3)) - 800)
  expect_equal(read_joint_draws(draws, "draws")$weights, c(0.75, 0, 2.25))
  set.seed(2)
  expect_mean(draw_law(uncertain_law(qnorm, draws), "a", 1000)$a.mean, 2.5)
  draws$.log_weight[2] <- NA
  expect_refusal(uncertain_law(qnorm, draws), "finite weight")
})

test_that("a law with gaps, or of several variables, is refused at once", {
  rare <- function(p) ifelse(p > 0.9999, NA, p)
  expect_refusal(input_law(list(a = rare)), "inputs\\$a.*NA at the probability")
  holed <- list(a = function(p) ifelse(abs(p - 0.5) < 4e-4, NA, p))
  expect_refusal(sample_inputs(holed, 4096), "NA at the probability")
  skip_if_not_installed("distributional")
  pairs <- distributional::dist_sample(list(matrix(1:20, 10)))
  expect_refusal(input_law(list(a = pairs)), "2 variables")
  expect_refusal(as_dists(pairs), "2 variables")
})

test_that("numbered labels are described in their order", {
  law <- input_law(list(a = as.character(1:200), b = paste0("s", 200:1)))
  expect_output(print(law), "from 1 to 200.*from s1 to s200")
})

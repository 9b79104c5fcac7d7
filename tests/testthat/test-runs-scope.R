# The ways people write simulators. Each takes a row, and draws a random number.
local_simulators <- function(envir = parent.frame()) {
  withr::local_package("tools", .local_envir = envir)
  withr::local_options(test.rate = 3, digits = 4, .local_envir = envir)
  withr::local_envvar(TEST_RATE = "5", .local_envir = envir)
  withr::local_dir(withr::local_tempdir(.local_envir = envir), envir)
  writeLines("7", "rate.txt")
  withr::defer(detach("test_data"), envir)
  withr::local_seed(1)
  on.exit(add = TRUE, withr::defer(envir = envir, {
    rm("summary.test_hidden", envir = method_table("base"))
    methods::removeGeneric("test_area", globalenv())
    methods::removeClass("TestSquare", globalenv())
  }))
  local_script(envir = envir, {
    shared <- 10
    model <- 11
    laws <- 12
    job <- 13
    size <- 100
    rate_2 <- 14
    helper <- function(v) v * shared
    by_name <- function(v) v * laws
    steps <- list(first = list(go = function(v) v + model))
    store <- new.env()
    store$go <- function(v) v - job
    rule <- ~ a * size
    code <- quote(x$a * laws)
    `%plus%` <- function(a, b) a + b + job
    `second<-` <- function(v, value) replace(v, 2, value * model)
    grow <- function(object) UseMethod("grow")
    assign("grow.test_plant", function(object) object$height * size)
    format.test_plant <- function(x, ...) strrep("a", model)
    assign("Ops.test_plant", function(e1, e2) e1$height + laws)
    plant <- structure(list(height = 2), class = "test_plant")
    .S3method("summary", "test_hidden", function(object, ...) rate_2)
    setClass("TestSquare", representation(side = "numeric"))
    suppressMessages(setGeneric("test_area", function(shape) {
      standardGeneric("test_area")
    }))
    setMethod("test_area", "TestSquare", function(shape) shape@side^2 * job)
    attach(list(test_depth = 6), name = "test_data")
    power <- 2
    train <- data.frame(a = 1:20, y = (1:20)^2 + rnorm(20))
    line <- lm(y ~ I(a^power), train)
    maker <- function(size) function(x) size * x$a + helper(1)
    passer <- function(...) function(x) sum(x$a, ...)
    wrapped <- Vectorize(function(v) v * size)
    list(
      named_like_ours = function(x) x$a + shared + model + laws + job,
      shadowed = local({
        size <- 2
        function(x) size * x$a + grow(plant)
      }),
      promise = maker(laws),
      dots = passer(model, job),
      default = function(x, scale = size) scale * x$a,
      read_then_assigned = function(x) {
        if (x$a > 99) size <- 1
        size <- size + x$a
        size
      },
      in_a_list = function(x) steps$first$go(x$a),
      in_an_environment = function(x) store$go(x$a),
      formula = function(x) eval(rule[[2]], x, environment(rule)),
      quoted = function(x) eval(code),
      by_string = function(x) do.call("by_name", list(x$a)) + get("size"),
      operators = function(x) {
        v <- c(1, 1)
        second(v) <- x$a
        sum(v) %plus% 1
      },
      s3 = function(x) nchar(format(plant)) + (plant + 1),
      registered = function(x) summary(structure(1, class = "test_hidden")),
      s4 = function(x) test_area(new("TestSquare", side = x$a)),
      package = function(x) nchar(toTitleCase("ab")),
      attached = function(x) test_depth,
      settings = function(x) {
        getOption("test.rate") * as.double(Sys.getenv("TEST_RATE")) +
          as.double(format(pi)) + as.double(readLines("rate.txt"))
      },
      fitted = function(x) predict(line, x),
      vectorized = function(x) wrapped(x$a),
      computed = function(x) get(paste0("rate_", 2)),
      nothing_of_ours = function(x) {
        ours <- grep("wassersens|batch|token|packed", names(globalenv()))
        length(ours) + exists("spec") + exists("scope")
      }
    )
  })
}

run_each <- function(simulators) {
  lapply(simulators, function(f) {
    noisy <- at_prompt(function(x) f(x) + runif(1), f = f)
    withr::with_seed(1, rowwise_model(noisy)(data.frame(a = 2)))
  })
}

expect_as_here <- function(simulators) {
  # The workers go first, while the promises are still unevaluated.
  there <- run_each(simulators)
  future::plan(future::sequential)
  expect_false(anyNA(unlist(there)))
  expect_identical(there, run_each(simulators))
}

test_that("a worker sees what the simulator would see here", {
  skip_unless_full()
  local_plan("multisession")
  simulators <- local_simulators()
  expect_as_here(simulators)
})

# What is sent does not depend on the plan, so these run all in one.
for (name in c("multicore", "mirai")) {
  test_that(paste("so does a worker of", name), {
    local_plan(name)
    simulators <- local_simulators()
    all <- at_prompt(simulators = simulators, function(x) {
      vapply(simulators, function(f) f(x), double(1))
    })
    expect_as_here(list(all))
  })
}

test_that("only the globals that a simulator can reach are sent", {
  sent <- function(f) names(find_needs(list(f = at_prompt(f)))$globals)
  local_script(y <- i <- a <- size <- unused <- 1)
  expect_identical(sent(function(x) {
    y <- x$a * size
    for (i in 1:2) y <- y + i + x[["a"]]
    do.call(sum, list(y))
  }), "size")
  expect_true("unused" %in% sent(function(x) get(x$name)))
})

test_that("odd values and code do not stop the search", {
  skip_unless_full()
  chain <- Reduce(function(last, k) list2env(list(last = last)), 1:3000, NULL)
  odd <- list(
    chain = chain, pointer = methods::new("externalptr"),
    empty = as.list(formals(identity)),
    text = c(NA, "", "\xff", strrep("a", 2e4)), primitive = sum,
    code = quote(do.call()), table = as.POSIXlt("2020-03-20"),
    index = function(x, ...) x[, 1][[..1]]$go(),
    version = numeric_version("1.2")
  )
  maker <- function(absent, broken) function(x) if (x$a < 0) absent + broken
  odd$closure <- maker(broken = stop("never needed"))
  needs <- find_needs(odd)
  expect_no_error(new_digests(needs, sample_design(data.frame(a = 1))))
})

run_everything <- function(simulator, surrogate) {
  withr::local_seed(1)
  X <- uniform_inputs(6)
  laws <- list(a = uncertain_law(qnorm, mean = stats::runif))
  list(
    stochastic_model(simulator, 5)(X),
    gsa_second_level(simulator, laws, 4, 5, common = FALSE)$y,
    gsa_second_level(surrogate, laws, 4, 5)$y, runif(1)
  )
}

test_that("one seed gives one result on any plan and batch size", {
  skip_unless_full()
  skip_if_not_installed("mgcv")
  simulator <- local_script({
    shared <- 10
    model <- 2
    function(X) shared * X$a + rnorm(nrow(X), sd = model)
  })
  curve <- data.frame(a = -10:10, y = sin(-10:10 / 3))
  surrogate <- mgcv::gam(y ~ s(a), data = curve)
  expected <- run_everything(simulator, surrogate)
  local_plan("multisession")
  expect_identical(run_everything(simulator, surrogate), expected)
  withr::local_options(wassersens.batch_size = 5)
  expect_identical(run_everything(simulator, surrogate), expected)
  where <- rowwise_model(function(x) Sys.getpid())(data.frame(a = 1))
  expect_false(where == Sys.getpid())
})

test_that("a plan with a new process for each future gives the same result", {
  simulator <- local_script({
    shared <- 10
    function(X) shared * X$a + rnorm(nrow(X))
  })
  run <- function() {
    withr::with_seed(1, stochastic_model(simulator, 5)(data.frame(a = 1:6)))
  }
  expected <- run()
  withr::local_options(wassersens.batch_size = 3)
  local_plan("batchtools")
  expect_identical(run(), expected)
})

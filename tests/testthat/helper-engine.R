# The vector widths that really run here, narrowest first.
vector_widths <- function() {
  runs <- function(simd) {
    withr::local_options(wassersens.simd = simd)
    simd_widths[cpp_simd(engine()) + 1]
  }
  unique(vapply(simd_widths, runs, ""))
}

# For a test that takes several seconds. `make test FULL=true` runs those too.
is_full_run <- function() Sys.getenv("WASSERSENS_FULL") == "true"

skip_unless_full <- function() testthat::skip_if_not(is_full_run(), "slow")

unwarned <- function(code) {
  suppressWarnings(code, classes = "wassersens_warning")
}

# The vector widths that really run here, narrowest first.
vector_widths <- function() {
  runs <- function(simd) {
    withr::local_options(wassersens.simd = simd)
    simd_widths[cpp_simd(engine()) + 1]
  }
  unique(vapply(simd_widths, runs, ""))
}

filled <- function(text, ...) {
  rawToChar(fill_in(as_template(charToRaw(text)), list(...)))
}

test_that("names are replaced once, and nothing else changes", {
  expect_identical(filled("{{a}}+{{ b c }}{{a}}", a = "1", `b c` = ""), "1+1")
  expect_identical(filled("{{a}} {{b}}", a = "{{b}}", b = "\\1"), "{{b}} \\1")
  expect_identical(filled("{\"x\": {{{a}}}}", a = "1"), "{\"x\": {1}}")
  expect_identical(filled(""), "")
  bom <- as.raw(c(0xef, 0xbb, 0xbf))
  latin1 <- as.raw(c(0xe9, 0x0d, 0x0a))
  name <- c(charToRaw("{{d"), as.raw(0xe9), charToRaw("}}"))
  template <- as_template(c(bom, name, latin1))
  expect_identical(
    fill_in(template, rlang::set_names("7", "d\u00e9")),
    c(bom, charToRaw("7"), latin1)
  )
  binary <- c(charToRaw("{{a}}"), as.raw(0))
  expect_identical(fill_in(as_template(binary), character()), binary)
})

test_that("a format gives a value its field", {
  expect_identical(
    filled("{{a:%10.4f}}{{ a : %-3d }}|{{a:%+.1E}}{{a:%03d%%}}", a = 7),
    "    7.00007  |+7.0E+00007%"
  )
  expect_identical(
    filled("{{a:b}} {{a:b:%2d}} {{on:%d}}", `a:b` = 1L, on = TRUE), "1  1 1"
  )
  padded <- filled("{{s:%-4s}}|{{s:%4s}}", s = "\u00e9")
  expect_identical(as_utf8(padded), "\u00e9  |  \u00e9")
})

test_that("a value that does not fit its format is refused", {
  expect_identical(filled("{{a:%6.2f}}", a = 999.994), "999.99")
  expect_error(filled("{{a:%6.2f}}", a = 999.996), "too wide .*a:%6.2f")
  expect_error(filled("{{a:%3s}}", a = "clay"), "too wide")
  expect_error(filled("{{a:%5d}}", a = 2.5), "2.5 is not an integer")
  expect_error(filled("{{a:%5d}}", a = factor("2")), "not a number")
})

test_that("a template in UTF-16 is refused", {
  path <- withr::local_tempfile()
  for (order in c("UTF-16LE", "UTF-16BE")) {
    writeBin(iconv("\ufeff{{a}}", "UTF-8", order, toRaw = TRUE)[[1]], path)
    expect_error(read_template(path), "UTF-16")
  }
})

test_that("numbers keep all their digits, whatever the options", {
  withr::local_seed(1)
  withr::local_options(OutDec = ",", digits = 3, scipen = -5)
  x <- c(rnorm(200) * 10^runif(200, -30, 30), 0.1 + 0.2, 2^53)
  # R itself reads the last digit exactly only where it has long doubles.
  expect_identical(
    as.double(vapply(x, value_text, "", "x")), x,
    tolerance = if (.Machine$sizeof.longdouble <= 8) 1e-14
  )
  values <- list(
    1e-5, -2e20, 1.5e-7, 0.1, 1e5, 7L, TRUE, factor("b"), as.Date("2020-02-29")
  )
  expect_identical(
    vapply(values, value_text, "", "x"),
    c(
      "1.0e-05", "-2.0e+20", "1.5e-07", "0.1", "100000", "7", "TRUE", "b",
      "2020-02-29"
    )
  )
  expect_error(value_text(NA, "x"), "one number or string")
})

test_that("numbers have a point in a locale that writes a comma", {
  before <- Sys.getlocale("LC_NUMERIC")
  withr::defer(suppressWarnings(Sys.setlocale("LC_NUMERIC", before)))
  skip_if(suppressWarnings(Sys.setlocale("LC_NUMERIC", "de_DE.UTF-8")) == "")
  expect_identical(filled("{{x}} {{x:%.2f}}", x = 1.5), "1.5 1.50")
})

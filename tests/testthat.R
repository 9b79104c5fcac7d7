library(testthat)
library(wassersens)

test_check("wassersens")

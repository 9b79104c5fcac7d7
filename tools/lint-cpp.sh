#!/bin/sh
# Checks the format of the C++, and that the compiler and clang-tidy have no
# warning about it. RcppExports.cpp is generated, and exempt.
set -eu
cd src
sources=$(ls ./*.cpp | grep -v RcppExports)
includes=$(Rscript -e 'cat(paste("-isystem", c(R.home("include"),
  sapply(c("Rcpp", "RcppArmadillo"), \(p) system.file("include", package = p)))))')
flags="-std=c++17 -Wall -Wextra $(sed -n 's/^PKG_CPPFLAGS = //p' Makevars) $includes"
jobs=$(getconf _NPROCESSORS_ONLN)

clang-format --dry-run --Werror $sources ./*.h
echo "$sources" | xargs -P "$jobs" -I{} \
  c++ $flags -Wpedantic -Werror -fopenmp -O2 -c {} -o /dev/null
echo "$sources" | xargs -P "$jobs" -I{} clang-tidy --quiet {} -- $flags

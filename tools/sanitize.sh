#!/bin/sh
# Runs the tests with the C++ under the address and undefined-behaviour
# sanitizers, and with bounds checks. Needs GCC.
set -eu
lib=$PWD/local/sanitize
mkdir -p "$lib"
cat > "$lib/Makevars" <<FLAGS
CXX17FLAGS = -g -O1 -fno-omit-frame-pointer -D_GLIBCXX_ASSERTIONS \
  -fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all
FLAGS
R_MAKEVARS_USER=$lib/Makevars R CMD INSTALL --preclean --clean --no-test-load \
  --no-docs -l "$lib" .
# R itself is not instrumented, so the run-time libraries must be loaded first.
runtime=$(for name in asan ubsan stdc++; do
  c++ -print-file-name="lib$name.so"
done | xargs)
LD_PRELOAD=$runtime ASAN_OPTIONS=detect_leaks=0 R_LIBS="$lib:$R_LIBS" \
  Rscript tools/test.R

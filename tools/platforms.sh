#!/bin/sh
# Builds the C++ core for other platforms, runs tools/platforms.cpp there, and
# compares its results at every vector width with this machine's portable code.
# Name the steps to take, or take all. With the Debian packages that they need:
#   arm      ARM64 under qemu           g++-aarch64-linux-gnu qemu-user
#   windows  64-bit Windows under wine  g++-mingw-w64-x86-64-posix wine wine64
#   clang    libc++ and no OpenMP, as on macOS  clang libc++-dev libc++abi-dev
#   wide     AVX-512's vectors, on any processor with AVX2
#   package  the R package built by clang, and the tests of its C++
set -eu
out=$PWD/local/platforms
jobs=${JOBS:-$(getconf _NPROCESSORS_ONLN)}
flags="-std=c++17 -O2 -Wall -Wextra -Werror -Isrc"

fail() {
  echo "$*" >&2
  exit 1
}

# The sources that include none of R's headers, nor Armadillo's.
core_sources() {
  for file in src/*.cpp; do
    g++ -M -MG -std=c++17 "$file" | grep -q -E " (Rcpp|R[A-Za-z_]*[./])" ||
      echo "$file"
  done
}

# build NAME COMPILER [FLAGS]
build() {
  dir=$out/$1
  shift
  rm -rf "$dir" && mkdir -p "$dir"
  printf '%s\n' $sources tools/platforms.cpp |
    xargs -P "$jobs" -I{} sh -c "$* $flags -c {} -o '$dir'/\$(basename {} .cpp).o"
  "$@" "$dir"/*.o -o "$dir/driver.exe"
}

# compare NAME [EMULATOR]. Sums may be added in another order, or fused.
compare() {
  name=$1
  shift
  "$@" "$out/$name/driver.exe" > "$out/$name/results"
  tr -d '\r' < "$out/$name/results" | awk -v name="$name" '
    NR == FNR { if ($1 == 0) { expected[$2] = $3; cases++ }; next }
    {
      gap = ($3 - expected[$2]) / expected[$2]
      if (gap < 0) gap = -gap
      if ($3 !~ /^[0-9]/ || gap > 1e-11) { print name ": differs: " $0; bad = 1 }
      if (gap > most) most = gap
      if ($1 == 0) seen++
      widest = $1
    }
    END {
      split("portable;portable and AVX2;portable, AVX2 and AVX-512", widths, ";")
      printf "%s: %d of %d cases, %s; largest relative difference %.1e\n",
        name, seen, cases, widths[widest + 1], most
      exit bad || seen != cases
    }' "$out/native/results" -
}

# neon FILE INSTRUCTION LANES COUNT: a register block's worth of them.
neon() {
  count=$(aarch64-linux-gnu-objdump -d "$out/arm/$1.o" |
    grep -c -E "[[:space:]]$2[[:space:]]+v[0-9]+\.$3" || true)
  [ "$count" -ge "$4" ] || fail "arm: $1 has $count $2.$3, and should have $4."
}

step_arm() {
  build arm aarch64-linux-gnu-g++ -fopenmp -Wno-psabi
  compare arm qemu-aarch64 -L /usr/aarch64-linux-gnu
  neon emulator_kernel fmla 2d 16
  neon float_distances fmla 4s 12
  neon float_order fdiv 4s 4
  neon kernel_distance fmla 2d 8
  neon kernel_gaps smax 4s 4
  neon kernel_sort smin 4s 12
  neon kernel_sort 'fcm(gt|lt)' 2d 12
  neon kernel_window fadd 2d 4
  neon nearest fmul 2d 8
  echo "arm: the kernels are NEON"
}

# The wide instructions that read or write memory, in some object files.
wide_accesses() {
  x86_64-w64-mingw32-objdump -d --no-show-raw-insn "$@" |
    grep -E '%[yz]mm' | grep -F '('
}

# Of those, only aligned moves can fault. Debian's compiler is patched to write
# none, and others are not. So some are put in by hand, for kernel.h to change.
step_windows() {
  cxx=x86_64-w64-mingw32-g++-posix
  build windows $cxx -fopenmp -static
  {
    echo '#include "kernel.h"'
    for move in aps apd dqa dqa32 dqa64; do
      echo "__asm__(\"vmov$move %ymm0, 16(%rsp)\");"
    done
  } | $cxx $flags -x c++ -c - -o "$out/windows/aligned.o"
  wide=$(wide_accesses "$out"/windows/*.o)
  if echo "$wide" | grep -E 'vmov(ap|dqa|nt)'; then
    fail "windows: these moves need an aligned address."
  fi
  spills=$(echo "$wide" | grep -c -E 'vmov.*\(%r[sb]p') ||
    fail "windows: there is no wide code to check."
  echo "windows: no wide move needs alignment; $spills use the stack"
  # Wine's directory links to the root, so tools that walk this tree must not
  # meet it.
  export WINEPREFIX WINEDEBUG=-all WINEDLLOVERRIDES=winedbg.exe=d
  WINEPREFIX=$(mktemp -d)
  trap 'wineserver -w; rm -rf "$WINEPREFIX"' EXIT
  compare windows wine
}

step_clang() {
  build clang clang++ -stdlib=libc++
  compare clang
}

# A copy of the sources is compiled for AVX2 throughout, so the compiler halves
# each vector of 64 bytes. This tests the kernels' logic, and not their speed.
step_wide() (
  rm -rf "$out/halved" && mkdir -p "$out/halved"
  cp -R src tools "$out/halved"
  cd "$out/halved"
  sed -i -e 's/avx512f/avx2/' \
    -e 's/_mm512_maskz_min_pd(.*)/x < y ? x : y/' \
    -e 's/x = _mm512_maskz_sqrt_pd(.*)/for (int i = 0; i < 8; ++i) x[i] = std::sqrt(x[i])/' \
    src/*.h src/*.cpp
  build wide g++ -fopenmp -Wno-psabi
  compare wide
)

step_package() {
  lib=$out/package
  mkdir -p "$lib"
  printf '%s\n' 'CXX17 = clang++' 'CXX17FLAGS = -O2 -Wall -Wextra' \
    'SHLIB_OPENMP_CXXFLAGS =' > "$lib/Makevars"
  R_MAKEVARS_USER=$lib/Makevars MAKEFLAGS=-j$jobs R CMD INSTALL --preclean \
    --clean --no-docs -l "$lib" . > "$lib/log" 2>&1 || fail "$(cat "$lib/log")"
  R_LIBS="$lib:${R_LIBS:-}" Rscript tools/test.R \
    'released|gsa-paper|gsa-invariance|index-ball|dists-(distance|frechet)|nearest|ridge'
}

sources=$(core_sources)
build native g++ -fopenmp
compare native
for step in ${*:-arm windows clang wide package}; do "step_$step"; done

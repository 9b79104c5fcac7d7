// Runs the C++ core without R, for tools/platforms.sh. At each vector width it
// prints a line per case: the width, the case, and a weighted sum of all its
// results.
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <numeric>
#include <string>

#include "compare.h"
#include "dists_build.h"
#include "dists_keys.h"
#include "dists_replicates.h"
#include "emulator_layers.h"
#include "nearest.h"
#include "pairing_rank.h"
#include "rank_variance.h"
#include "shuffle.h"

namespace {

using Reals = std::vector<double>;
using Ints = std::vector<int>;

const ws::Workers kWorkers(2, [](double /*done*/) {});

void report(ws::Simd simd, const std::string& name, const Reals& values) {
  ws::Shuffler weights(1);
  double sum = 0;
  for (const double value : values) {
    sum += std::abs(value) * static_cast<double>(1 + weights.below(1000));
  }
  std::printf("%d %s %.17g\n", static_cast<int>(simd), name.c_str(), sum);
}

void require(bool holds, const char* claim) {
  if (holds) return;
  std::fprintf(stderr, "It is not so that %s.\n", claim);
  std::exit(1);
}

// Whole numbers below `bound`, so that every platform has the same data.
Reals draw(size_t count, size_t bound, int seed) {
  ws::Shuffler shuffler(seed);
  Reals values(count);
  for (double& value : values)
    value = static_cast<double>(shuffler.below(bound));
  return values;
}

Ints first_runs(size_t count) {
  Ints runs(count);
  std::iota(runs.begin(), runs.end(), 0);
  return runs;
}

// Sorted samples, of sizes from `least` to `most`, about locations that differ.
// The first twenty have twins, which are equal or one apart in one value.
struct Samples {
  Samples(int runs, int least, int most, size_t bound) {
    const Reals locations = draw(runs, bound, 1);
    for (int run = 0; run < runs; ++run) {
      const int like = run < 40 ? run / 2 : run;
      sizes.push_back(least + like % (most - least + 1));
      Reals own = draw(sizes.back(), bound, 100 + like);
      if (run % 4 == 1) ++own[0];
      std::sort(own.begin(), own.end());
      for (const double value : own) values.push_back(value + locations[like]);
    }
  }

  ws::Dists dists() const { return {values, sizes, nullptr}; }

  Reals values;
  Ints sizes;
};

// Pairings with room for their tallies, which tallies() lays end to end.
class Study {
 public:
  // A ring, a chain, tie groups, and all the runs; or for U-statistics, two
  // blocks matched and pooled.
  Study(int runs, bool ustat) : runs_(5, first_runs(runs)) {
    const Reals keys = draw(runs, 1U << 30U, 2);
    ws::Sorter sorter;
    auto& pairings = comparison.pairings;
    for (const auto& [bound, reach] :
         {std::pair{1 << 30, 1}, {1 << 30, 5}, {runs / 4, 2}}) {
      if (ustat) break;
      const Reals input = draw(runs, bound, reach);
      pairings.push_back(
          ws::pair_by_rank(input, reach, keys, sorter, runs_[pairings.size()]));
    }
    for (const ws::Shape shape : {ws::Shape::kMatched, ws::Shape::kClique}) {
      ws::Pairing& pairing = pairings.emplace_back();
      pairing.runs = runs_[pairings.size() - 1];
      pairing.segments.push_back({0, runs, shape});
    }
    thresholds = {0, ustat ? runs / 2 : runs, ustat ? runs / 2 : 0};
    tallies_.resize(3 * pairings.size() * runs);
    const ws::Span<double> all(tallies_);
    for (size_t at = 0; at < all.size(); at += size_t{3} * runs) {
      comparison.tallies.push_back(
          {all.part(at, runs), all.part(at + runs, runs)});
      per_anchor.push_back(all.part(at + size_t{2} * runs, thresholds.count));
    }
  }

  const Reals& tallies() const { return tallies_; }
  Reals new_means(size_t rows) const {
    return Reals(rows * comparison.pairings.size());
  }

  ws::Comparison comparison;
  ws::Thresholds thresholds{};
  ws::PerAnchor per_anchor;

 private:
  std::vector<Ints> runs_;
  Reals tallies_;
};

void run_ball(ws::Simd simd, const std::string& name, const Samples& samples,
              double q, size_t count, bool ustat = false) {
  const ws::Dists dists = samples.dists();
  const ws::WassersteinMetric metric(
      dists, q, ws::WassersteinMetric::Rounding::kOfValues, simd);
  const Study study(static_cast<int>(dists.size()), ustat);
  const Ints centres = first_runs(count);
  const auto floats = ws::floats_for(metric, count, simd);
  ws::Balls balls{metric, centres, study.thresholds, floats.get()};
  Reals means = study.new_means(count);
  Reals in_doubles = means;
  Reals detailed = means;
  ws::ball_means(study.comparison.pairings, balls, simd, kWorkers, means);
  ws::ball_tallies(study.comparison, balls, simd, kWorkers, detailed,
                   study.per_anchor);
  balls.floats = nullptr;
  ws::ball_means(study.comparison.pairings, balls, simd, kWorkers, in_doubles);
  require(means == in_doubles, "floats give the means of doubles");
  report(simd, name, means);
  report(simd, name + "-tallies", study.tallies());
}

void run_numbers(ws::Simd simd, int runs) {
  const Reals y = draw(runs, 5000, 3);
  for (const bool ustat : {false, true}) {
    const Study study(runs, ustat);
    Reals means = study.new_means(1);
    ws::compare_cvm(study.comparison, y, study.thresholds, simd, kWorkers,
                    means, study.per_anchor);
    report(simd, ustat ? "cvm-ustat" : "cvm", means);
    report(simd, ustat ? "cvm-ustat-tallies" : "cvm-tallies", study.tallies());
  }
  const Study study(runs, false);
  Reals means = study.new_means(1);
  ws::compare_columns(study.comparison, y, runs, simd, kWorkers, means);
  report(simd, "sobol-tallies", study.tallies());
  for (size_t i = 0; i < 3; ++i) {
    Reals scratch(runs);
    Reals influence(runs);
    const ws::RankVariance variance = ws::rank_variance(
        study.comparison.pairings[i], study.comparison.tallies[i], y, simd,
        scratch, influence);
    report(simd, "variance-" + std::to_string(i),
           {variance.first_order, variance.degenerate, variance.bound});
    report(simd, "influence-" + std::to_string(i), influence);
  }
}

void run_dists(ws::Simd simd, const std::string& name, const Samples& samples) {
  const ws::Dists dists = samples.dists();
  const size_t runs = dists.size();
  const Study study(static_cast<int>(runs), false);
  ws::compare_frechet(study.comparison, dists, kWorkers);
  report(simd, name + "-frechet", study.tallies());
  Reals distances(runs * (runs - 1) / 2);
  const ws::WassersteinMetric metric(
      dists, 2, ws::WassersteinMetric::Rounding::kOfGaps, simd);
  ws::all_distances(metric, kWorkers, distances);
  report(simd, name + "-distances", distances);
  Reals by_run(runs);
  ws::order_keys(dists, kWorkers, by_run);
  report(simd, name + "-keys", by_run);
  const Ints seeds = first_runs(runs);
  ws::replicate_noise(dists, seeds, kWorkers, by_run);
  report(simd, name + "-noise", by_run);
}

void run_tables(ws::Simd simd, size_t rows, size_t columns) {
  const Reals table = draw(rows * columns, 1000, 4);
  Reals sorted(table.size());
  ws::lay_sorted_rows(table, rows, simd, kWorkers, sorted);
  report(simd, "sorted-rows", sorted);
  Ints nearest(6 * rows);
  const ws::Span<int> both(nearest);
  ws::find_nearest(
      table, rows,
      {{{0}, both.part(0, 3 * rows)}, {{1, 2}, both.part(3 * rows, 3 * rows)}},
      kWorkers);
  report(simd, "nearest", {nearest.begin(), nearest.end()});
}

// A panel of points for the emulator's kernels: see kPerInput.
Reals draw_points(const std::vector<ws::Factor>& factors, int seed) {
  Reals panel;
  for (const ws::Factor& factor : factors) {
    const Reals x = draw(ws::kTile, 4, seed++);
    const double root = std::sqrt(factor.share / 3);
    for (const double t : x) panel.push_back(t);
    for (const double t : x) panel.push_back(root * std::exp(t));
    for (const double t : x) panel.push_back(root * std::exp(-t));
  }
  return panel;
}

void run_emulator(ws::Simd simd) {
  const std::vector<ws::Factor> factors = {
      {1, 0.9, false}, {1, 0.1, false}, {1, 0.4, true}};
  const Reals first = draw_points(factors, 10);
  const Reals second = draw_points(factors, 20);
  const Reals centres = draw_points(factors, 30);
  Reals tile(ws::kTileSize);
  ws::covariance_tile(simd,
                      {factors, first.data(), centres.data(), tile.data()});
  report(simd, "covariance", tile);
  Reals slopes(2 * factors.size() * ws::kTile);
  Reals moved(slopes.size());
  const Reals probe = draw(ws::kTile, 4, 4);
  ws::add_slopes(
      simd, {factors, first.data(), centres.data(), tile.data(), probe.data(),
             moved.data(), tile.data(), slopes.data()});
  report(simd, "slopes", slopes);
  report(simd, "moved", moved);
  constexpr size_t kBlocks = 5;
  const Reals turns = draw(factors.size() * ws::kTile, 4, 5);
  const Reals limits = draw(factors.size() * kBlocks, 4, 6);
  std::vector<ws::Source> sources(limits.size(), ws::Source::kMixed);
  sources.front() = ws::Source::kFirst;
  sources.back() = ws::Source::kSecond;
  Reals scratch(factors.size() * ws::kTileSize);
  Reals mixed(kBlocks * ws::kTileSize);
  ws::mixture_tiles(simd, {factors, first.data(), second.data(), turns.data(),
                           limits.data(), sources.data(), kBlocks,
                           centres.data(), scratch.data(), mixed.data()});
  report(simd, "mixtures", mixed);
  for (const size_t columns : {size_t{1}, ws::kTile}) {
    ws::add_product(simd, {mixed.data(), mixed.data(), kBlocks * ws::kTile, 1,
                           tile.data(), columns});
  }
  report(simd, "product", tile);
  ws::substitute(simd, {tile.data(), mixed.data()});
  mixed.resize(ws::kTileSize);
  report(simd, "substitute", mixed);
  Reals weights = draw(ws::weights_for(3), 4, 7);
  for (double& weight : weights) weight /= 64;
  Reals values(ws::kTile);
  Reals gradients(weights.size() * ws::kTile);
  ws::run_layers(
      simd, {weights.data(), 3, turns.data(), values.data(), gradients.data()});
  report(simd, "layers", values);
  report(simd, "gradients", gradients);
}

void run_cases(ws::Simd simd) {
  constexpr size_t kFine = 10000000;
  const Samples even(602, 45, 45, kFine);
  const Samples uneven(202, 5, 9, kFine);
  run_ball(simd, "ball", even, 2, 150);
  run_ball(simd, "ball-ustat", even, 2, 150, true);
  run_ball(simd, "ball-w1", even, 1, 20);
  run_ball(simd, "ball-uneven", uneven, 2, 40);
  run_ball(simd, "ball-uneven-w1", uneven, 1, 40);
  run_ball(simd, "ball-tied", Samples(202, 16, 16, 4), 2, 150);
  run_ball(simd, "ball-many", Samples(66000, 1, 1, kFine), 2, 2);
  run_numbers(simd, 2002);
  run_dists(simd, "even", even);
  run_dists(simd, "uneven", uneven);
  run_tables(simd, 501, 11);
  run_emulator(simd);
}

// A misaligned spill faults only at some depths of the stack.
__attribute__((noinline)) void run_deeper(ws::Simd simd, size_t bytes) {
  auto* pad = static_cast<volatile char*>(__builtin_alloca(1 + bytes));
  pad[0] = 0;
  run_cases(simd);
  pad[bytes] = 0;
}

}  // namespace

int main() {
  for (int width = 0; width <= static_cast<int>(ws::best_simd()); ++width) {
    for (int bytes = 0; bytes < 16 << width; bytes += 16) {
      run_deeper(static_cast<ws::Simd>(width), bytes);
    }
  }
}

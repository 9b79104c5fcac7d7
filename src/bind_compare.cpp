// Bindings for the indices. Each returns the tallies of a list of pairings.
#include <memory>

#include "bind.h"

namespace {

using Rcpp::List;
using Rcpp::Named;
using Rcpp::NumericMatrix;
using Rcpp::NumericVector;

void clear(ws::Span<double> x) { std::fill(x.begin(), x.end(), 0.0); }

std::vector<ws::Pairing> as_pairings(const List& pairings) {
  std::vector<ws::Pairing> found;
  for (const List pairing : pairings) found.push_back(ws::as_pairing(pairing));
  return found;
}

// `runs` are consecutive.
ws::Thresholds as_thresholds(SEXP runs, int rows) {
  return {INTEGER_ELT(runs, 0) - 1, static_cast<int>(Rf_xlength(runs)), rows};
}

// Tallies that R owns and the core fills in place.
class Tallies {
 public:
  Tallies(const List& pairings, const List& engine)
      : workers(ws::as_workers(engine)),
        comparison_{as_pairings(pairings), {}},
        member_(pairings.size()),
        probe_(pairings.size()) {
    for (R_xlen_t i = 0; i < pairings.size(); ++i) {
      const List pairing = pairings[i];
      const size_t size = comparison_.pairings[i].size();
      member_[i] = ws::new_reals(size);
      probe_[i] =
          ws::new_reals(Rcpp::as<bool>(pairing["single_pairs"]) ? size : 0);
      comparison_.tallies.push_back(
          {ws::reals(member_[i]), ws::reals(probe_[i])});
    }
    workers.run(comparison_.tallies.size(), [&](size_t i, int /*worker*/) {
      clear(comparison_.tallies[i].member);
      clear(comparison_.tallies[i].probe);
    });
  }

  const ws::Comparison& comparison() const { return comparison_; }

  ws::Roles new_roles(const ws::Thresholds& thresholds) {
    ws::Roles roles;
    roles_ = List(member_.size());
    for (R_xlen_t i = 0; i < roles_.size(); ++i) {
      roles_[i] = ws::new_reals(thresholds.count);
      roles.push_back(ws::reals(roles_[i]));
    }
    workers.run(roles.size(),
                [&](size_t i, int /*worker*/) { clear(roles[i]); });
    return roles;
  }

  List result(SEXP means) const {
    return List::create(Named("per_run") = member_, Named("per_pair") = probe_,
                        Named("per_anchor") = roles_, Named("means") = means);
  }

  const ws::Workers workers;

 private:
  ws::Comparison comparison_;
  List member_;
  List probe_;
  List roles_;
};

}  // namespace

// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_compare_columns(const Rcpp::List& pairings, SEXP values,
                               const Rcpp::List& engine) {
  const Tallies tallies(pairings, engine);
  NumericMatrix means(Rf_ncols(values), pairings.size());
  ws::compare_columns(tallies.comparison(), ws::read_reals(values),
                      Rf_nrows(values), ws::as_simd(engine), tallies.workers,
                      ws::reals(means));
  return tallies.result(means);
}

// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_compare_frechet(const Rcpp::List& pairings, const Rcpp::List& x,
                               const Rcpp::List& engine) {
  const Tallies tallies(pairings, engine);
  ws::compare_frechet(tallies.comparison(), ws::as_dists(x), tallies.workers);
  return tallies.result(R_NilValue);
}

// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_compare_cvm(const Rcpp::List& pairings, SEXP values, SEXP points,
                           int rows, const Rcpp::List& engine) {
  Tallies tallies(pairings, engine);
  NumericMatrix means(1, pairings.size());
  const ws::Thresholds thresholds = as_thresholds(points, rows);
  ws::compare_cvm(tallies.comparison(), ws::read_reals(values), thresholds,
                  ws::as_simd(engine), tallies.workers, ws::reals(means),
                  tallies.new_roles(thresholds));
  return tallies.result(means);
}

// `space` has either `dists` and `q`, or a `table` of distances from some
// `centres`. `balls` has the runs that are `plain` centres, `detailed` centres
// and `radii`. The plain centres' means are returned as `plain`.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_compare_ball(const Rcpp::List& pairings, const Rcpp::List& space,
                            const Rcpp::List& balls, int rows,
                            const Rcpp::List& engine) {
  const ws::Simd simd = ws::as_simd(engine);
  std::unique_ptr<ws::Dists> dists;
  std::unique_ptr<ws::Metric> metric;
  if (space.containsElementNamed("table")) {
    const auto centres = ws::from_one_based(space["centres"]);
    metric = std::make_unique<ws::TabulatedMetric>(
        ws::read_reals(space["table"]), centres);
  } else {
    dists = std::make_unique<ws::Dists>(ws::as_dists(space["dists"]));
    metric = std::make_unique<ws::WassersteinMetric>(
        *dists, Rcpp::as<double>(space["q"]),
        ws::WassersteinMetric::Rounding::kOfValues, simd);
  }
  const ws::Thresholds radii = as_thresholds(balls["radii"], rows);
  const auto plain = ws::from_one_based(balls["plain"]);
  const auto detailed = ws::from_one_based(balls["detailed"]);
  // A detailed centre takes about three times as long.
  const double plain_share =
      static_cast<double>(plain.size()) /
      static_cast<double>(plain.size() + 3 * detailed.size());
  NumericMatrix plain_means(static_cast<int>(plain.size()), pairings.size());
  ws::ball_means(as_pairings(pairings), {*metric, plain, radii}, simd,
                 ws::as_workers(engine).stage(0, plain_share),
                 ws::reals(plain_means));

  // Made only now, so that they and that step's scratch space never add up.
  Tallies tallies(pairings, engine);
  NumericMatrix means(static_cast<int>(detailed.size()), pairings.size());
  ws::ball_tallies(tallies.comparison(), {*metric, detailed, radii}, simd,
                   tallies.workers.stage(plain_share, 1), ws::reals(means),
                   tallies.new_roles(radii));
  List result = tallies.result(means);
  result["plain"] = plain_means;
  return result;
}

// Bindings for the indices. Each returns the tallies of a list of pairings.
#include <memory>

#include "bind.h"

namespace {

using Rcpp::List;
using Rcpp::Named;
using Rcpp::NumericMatrix;
using Rcpp::NumericVector;

void clear(ws::Span<double> x) { std::fill(x.begin(), x.end(), 0.0); }

// Tallies that R owns and the core fills in place.
class Tallies {
 public:
  Tallies(const List& pairings, const List& engine)
      : workers(ws::as_workers(engine)),
        member_(pairings.size()),
        probe_(pairings.size()) {
    for (R_xlen_t i = 0; i < pairings.size(); ++i) {
      const List pairing = pairings[i];
      comparison_.pairings.push_back(ws::as_pairing(pairing));
      const size_t size = comparison_.pairings.back().size();
      member_[i] = ws::new_reals(size);
      probe_[i] = ws::new_reals(Rcpp::as<bool>(pairing["probed"]) ? size : 0);
      comparison_.tallies.push_back(
          {ws::reals(member_[i]), ws::reals(probe_[i])});
    }
    workers.run(comparison_.tallies.size(), [&](size_t i, int /*worker*/) {
      clear(comparison_.tallies[i].member);
      clear(comparison_.tallies[i].probe);
    });
  }

  const ws::Comparison& comparison() const { return comparison_; }

  NumericMatrix new_means(size_t rows) const {
    return {static_cast<int>(rows), static_cast<int>(member_.size())};
  }

  // `runs` are consecutive.
  ws::Thresholds thresholds(SEXP runs, int rows) {
    const auto count = static_cast<int>(Rf_xlength(runs));
    ws::Thresholds thresholds{INTEGER_ELT(runs, 0) - 1, count, rows, {}};
    roles_ = List(member_.size());
    for (R_xlen_t i = 0; i < roles_.size(); ++i) {
      roles_[i] = ws::new_reals(count);
      thresholds.roles.push_back(ws::reals(roles_[i]));
    }
    workers.run(thresholds.roles.size(),
                [&](size_t i, int /*worker*/) { clear(thresholds.roles[i]); });
    return thresholds;
  }

  List result(SEXP means) const {
    return List::create(Named("member") = member_, Named("probe") = probe_,
                        Named("roles") = roles_, Named("means") = means);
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
  NumericMatrix means = tallies.new_means(Rf_ncols(values));
  ws::compare_columns(tallies.comparison(), ws::read_reals(values),
                      Rf_nrows(values), tallies.workers, ws::reals(means));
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
  NumericMatrix means = tallies.new_means(1);
  ws::compare_cvm(tallies.comparison(), ws::read_reals(values),
                  tallies.thresholds(points, rows), ws::as_simd(engine),
                  tallies.workers, ws::reals(means));
  return tallies.result(means);
}

// `space` has either `dists` and `q`, or a `table` of distances. `balls` has
// the runs that are `centres`, `detailed` centres and `radii`.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_compare_ball(const Rcpp::List& pairings, const Rcpp::List& space,
                            const Rcpp::List& balls, int rows,
                            const Rcpp::List& engine) {
  const auto centres = ws::from_one_based(balls["centres"]);
  const auto detailed = ws::from_one_based(balls["detailed"]);
  std::unique_ptr<ws::Dists> dists;
  std::unique_ptr<ws::Metric> metric;
  if (space.containsElementNamed("table")) {
    metric = std::make_unique<ws::TabulatedMetric>(
        ws::read_reals(space["table"]), centres);
  } else {
    dists = std::make_unique<ws::Dists>(ws::as_dists(space["dists"]));
    metric = std::make_unique<ws::WassersteinMetric>(
        *dists, Rcpp::as<double>(space["q"]), ws::as_simd(engine));
  }
  Tallies tallies(pairings, engine);
  NumericMatrix means = tallies.new_means(centres.size());
  ws::compare_ball(tallies.comparison(), *metric, centres, detailed,
                   tallies.thresholds(balls["radii"], rows),
                   ws::as_simd(engine), tallies.workers, ws::reals(means));
  return tallies.result(means);
}

// Converts R's lists to the core's types, and reports what this build can do.
#include "bind.h"

namespace ws {

Buffer<int> from_one_based(SEXP x) {
  const Span<const int> given = read_integers(x);
  Buffer<int> out(given.begin(), given.end());
  for (int& value : out) --value;
  return out;
}

Dists as_dists(const Rcpp::List& x) {
  return {read_reals(x["values"]), read_integers(x["sizes"]),
          read_reals(x["ends"]).data()};
}

// An interrupt or a time limit unwinds the C++ stack, then reaches R as itself.
Workers as_workers(const Rcpp::List& engine) {
  const Rcpp::RObject report = engine["report"];
  const auto poll = [report](double done) {
    Rcpp::unwindProtect([] {
      R_CheckUserInterrupt();
      return R_NilValue;
    });
    if (done >= 0 && !report.isNULL()) {
      const Rcpp::Function call(report);
      call(done);
    }
  };
  return {Rcpp::as<int>(engine["threads"]), poll};
}

Simd as_simd(const Rcpp::List& engine) {
  return std::min(best_simd(),
                  static_cast<Simd>(Rcpp::as<int>(engine["simd"])));
}

Pairing as_pairing(const Rcpp::List& x) {
  Pairing pairing;
  pairing.runs = read_integers(x["runs"]);
  const Span<const int> sizes = read_integers(x["sizes"]);
  const Span<const int> shapes = read_integers(x["shapes"]);
  int begin = 0;
  for (size_t s = 0; s < sizes.size(); ++s) {
    pairing.segments.push_back(
        {begin, begin + sizes[s], static_cast<Shape>(shapes[s])});
    begin += sizes[s];
  }
  if (x.containsElementNamed("reach")) {
    pairing.reach = x["reach"];
    pairing.link_starts = Rcpp::as<std::vector<int>>(x["link_starts"]);
    pairing.link_to = Rcpp::as<std::vector<int>>(x["link_to"]);
    pairing.link_weights = Rcpp::as<std::vector<double>>(x["link_weights"]);
  }
  return pairing;
}

Rcpp::List wrap_pairing(const Pairing& pairing, SEXP runs) {
  std::vector<int> sizes;
  std::vector<int> shapes;
  for (const Segment& segment : pairing.segments) {
    sizes.push_back(segment.size());
    shapes.push_back(static_cast<int>(segment.shape));
  }
  using Rcpp::Named;
  return Rcpp::List::create(
      Named("runs") = runs, Named("sizes") = sizes, Named("shapes") = shapes,
      Named("single_pairs") = true, Named("reach") = pairing.reach,
      Named("link_starts") = pairing.link_starts,
      Named("link_to") = pairing.link_to,
      Named("link_weights") = pairing.link_weights);
}

Rcpp::NumericMatrix wrap_variances(const std::vector<RankVariance>& variances) {
  Rcpp::NumericMatrix parts(static_cast<int>(variances.size()), 4);
  for (int i = 0; i < parts.nrow(); ++i) {
    const RankVariance& variance = variances[i];
    parts(i, 0) = variance.first_order;
    parts(i, 1) = variance.degenerate;
    parts(i, 2) = variance.bound;
    parts(i, 3) = variance.freedom;
  }
  return parts;
}

}  // namespace ws

// The width that this engine runs at.
// [[Rcpp::export(rng = false)]]
int cpp_simd(const Rcpp::List& engine) {
  return static_cast<int>(ws::as_simd(engine));
}

// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_capabilities() {
  return Rcpp::List::create(
      Rcpp::Named("openmp") = ws::has_openmp(),
      Rcpp::Named("simd") = static_cast<int>(ws::best_simd()));
}

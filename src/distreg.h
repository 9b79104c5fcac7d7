// The numerical steps of the emulator of distributions. A matrix of
// distributions has a row for each, with its quantiles at the middles of equal
// cells of (0, 1).
#ifndef WASSERSENS_DISTREG_H
#define WASSERSENS_DISTREG_H

#include <optional>

#include "armadillo.h"
#include "dists.h"
#include "workers.h"

namespace ws {

// The piecewise linear map through some knots, constant beyond them.
class Map {
 public:
  // `from` rises strictly.
  Map(arma::vec from, arma::vec to);

  double operator()(double x) const;

 private:
  size_t bucket(double x) const;

  arma::vec from_;
  arma::vec to_;
  arma::vec slopes_;
  double buckets_per_unit_ = 0;
  // How many knots lie in earlier buckets, which shortens the search.
  std::vector<size_t> earlier_;
};

// One way to predict distributions. A row of `features` and the matrix
// `directions`, with a column per feature, give some values. If `at` is empty
// they are quantiles. Otherwise they are a distribution function at those
// points of (0, 1), which is inverted. Any `map` is then applied.
struct Form {
  arma::mat features;
  arma::mat directions;
  arma::vec at;
  std::optional<Map> map;
  double weight;
};

// The weighted sum of the quantiles of some `forms` at so many `levels`,
// through any `map`. Quantiles that cross are sorted, which can only bring them
// nearer to the true ones (Chernozhukov, Fernández-Val and Galichon, 2010). The
// result is multiplied by `turn`, unless that is empty.
arma::mat blend_forms(const std::vector<Form>& forms, size_t levels,
                      const std::optional<Map>& map, const arma::mat& turn,
                      const Workers& workers);

// Weights for the mean of the quantiles of several `forms`, each a matrix of
// distributions, that best predicts the `draws`. The score is the continuous
// ranked probability score (Gneiting and Raftery, 2007). Each of so many
// `picks` adds the form that helps most (Caruana and others, 2004).
arma::vec weigh_forms(const std::vector<arma::mat>& forms, const Dists& draws,
                      size_t picks, const Workers& workers);

// For each run, the error of its row of `predicted` as its `draws` show it. The
// result is linear in the draws' distribution function, so that to first order
// its mean is the true quantiles less the predicted, even for a single draw.
arma::mat linear_errors(const arma::mat& predicted, const Dists& draws,
                        const Workers& workers);

}  // namespace ws

#endif

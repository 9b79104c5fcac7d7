// Choosing a polynomial's terms: forward by orthogonal least squares, among
// candidates that grow around the terms so far, and then backward.
#include "emulator_polynomial.h"

#include <array>
#include <set>

#include "emulator_points.h"

namespace ws {
namespace {

// A sine of two periods needs degree 14 for four digits.
constexpr size_t kMostDegree = 16;
// The first candidates are each input up to this degree, and products of two.
constexpr size_t kFirstDegree = 4;
// Only so many of the strongest inputs join a term that lacks them.
constexpr size_t kInteracting = 14;
// These bound the time.
constexpr size_t kMostCandidates = 3000;
constexpr size_t kMostTerms = 160;
// The search ends once so many terms in a row have not paid for themselves.
constexpr size_t kPatience = 6;
// A term pays if its F statistic is above about twice the log of the number of
// candidates, as that of the best idle one is not. The terms of an input also
// share this cost, so that idle inputs get no index.
constexpr double kInputCost = 6;
// A candidate is passed over if the terms so far leave less than this share of
// its squares, as its coefficient would be unstable.
constexpr double kLeastFree = 1e-3;
// The share of the variance that rounding the runs to nine digits may leave.
constexpr double kRounding = 1e-16;
// A polynomial is trusted up to this share of the runs' range beyond them, and
// its slope there for the second share. But a high degree magnifies the noise
// of its coefficient, which may come to only the last share of the output's
// standard deviation.
constexpr double kMargin = 0.05;
constexpr double kSlopeReach = 0.25;
constexpr double kOutsideNoise = 0.01;
// Large terms that cancel at sparse runs do not beyond them. That shows, on so
// many runs, as a change over `kSlopeReach` so many times that just inside.
constexpr size_t kProbes = 64;
constexpr double kRunaway = 6;

// The degree of each input.
using Term = std::vector<arma::uword>;

// The polynomials of input `j` at `x`, in a column for each degree to `most`.
arma::mat expand(const Polynomial& polynomial, size_t j, const arma::vec& x,
                 size_t most) {
  const arma::vec within =
      arma::clamp(x, polynomial.ends(0, j), polynomial.ends(1, j));
  const double* centres = polynomial.centres.colptr(j);
  const double* norms = polynomial.norms.colptr(j);
  arma::mat values(x.n_elem, most + 1, arma::fill::ones);
  for (size_t d = 0; d < most; ++d) {
    values.col(d + 1) = (within - centres[d]) % values.col(d) * (1 / norms[d]);
    if (d > 0)
      values.col(d + 1) -= values.col(d - 1) * (norms[d - 1] / norms[d]);
  }
  for (size_t i = 0; i < x.n_elem; ++i) {
    if (x[i] == within[i]) continue;
    std::array<double, kMostDegree + 1> slopes{};
    for (size_t d = 0; d < most; ++d) {
      slopes[d + 1] = (values(i, d) + (within[i] - centres[d]) * slopes[d] -
                       (d > 0 ? norms[d - 1] * slopes[d - 1] : 0)) /
                      norms[d];
    }
    for (size_t d = 1; d <= std::min<size_t>(most, polynomial.sloped[j]); ++d) {
      values(i, d) += slopes[d] * (x[i] - within[i]);
    }
  }
  return values;
}

// Fills in the recurrence of input `j` by Stieltjes' procedure, and returns its
// polynomials at the runs. An input with few values has few of them.
arma::mat orthonormalise(Polynomial& polynomial, size_t j, const arma::vec& x) {
  const double margin = kMargin * arma::range(x);
  polynomial.ends.col(j) = arma::vec{x.min() - margin, x.max() + margin};
  const size_t most =
      std::min<size_t>(kMostDegree, arma::vec(arma::unique(x)).n_elem - 1);
  arma::mat values(x.n_elem, most + 1, arma::fill::ones);
  for (size_t d = 0; d < most; ++d) {
    const double centre = arma::mean(x % arma::square(values.col(d)));
    arma::vec next = (x - centre) % values.col(d);
    if (d > 0) next -= polynomial.norms(d - 1, j) * values.col(d - 1);
    const double norm = std::sqrt(arma::mean(arma::square(next)));
    if (norm < 1e-3 * margin) return values.head_cols(d + 1);
    polynomial.centres(d, j) = centre;
    polynomial.norms(d, j) = norm;
    values.col(d + 1) = next / norm;
  }
  return values;
}

// A term's values, from the `tables` of each input's polynomials.
template <class Degrees>
arma::vec term_values(const std::vector<arma::mat>& tables,
                      const Degrees& degrees, size_t rows) {
  arma::vec values(rows, arma::fill::ones);
  for (size_t j = 0; j < tables.size(); ++j) {
    if (degrees[j] > 0) values %= tables[j].col(degrees[j]);
  }
  return values;
}

// The forward search. The chosen terms at the runs are `basis` times
// `triangle`, where the basis is orthonormal.
class Selection {
 public:
  Selection(const std::vector<arma::mat>& tables, const arma::mat& outputs,
            Simd simd)
      : tables_(tables),
        rows_(outputs.n_rows),
        most_(std::min(kMostTerms, 3 * rows_ / 5)),
        simd_(simd),
        residuals_(outputs.head_cols(std::min<size_t>(outputs.n_cols, kTile))),
        outputs_(transposed(residuals_)),
        floor_(kRounding * arma::accu(arma::square(residuals_))) {
    const Term constant(tables.size(), 0);
    known_.insert(constant);
    choose(constant);
    for (size_t j = 0; j < tables.size(); ++j) {
      Term term = constant;
      for (term[j] = 1; term[j] <= kFirstDegree; ++term[j]) offer(term);
      term[j] = 1;
      for (size_t k = 0; k < j && j < kInteracting; ++k) {
        term[k] = 1;
        offer(term);
        term[k] = 0;
      }
    }
    double balance = 0;
    for (size_t unpaid = 0; unpaid < kPatience && terms.size() < most_;) {
      const double before = squares();
      const size_t best = best_candidate();
      if (before < 2 * floor_ || best == candidates_.size()) break;
      choose(Term(candidates_[best]));
      balance += freedom() * std::log(before / squares()) - term_cost() / 2;
      unpaid = balance > 0 ? 0 : unpaid + 1;
      balance = std::min(balance, 0.0);
    }
    basis = basis.head_cols(terms.size());
    triangle.resize(terms.size(), terms.size());
  }

  double squares() const {
    return arma::accu(arma::square(residuals_)) + floor_;
  }
  double freedom() const { return static_cast<double>(rows_ - terms.size()); }
  double term_cost() const {
    return 2 * std::log(static_cast<double>(candidates_.size()) + 2) - 2;
  }

 private:
  // The values of kTile candidates at the runs. `left` is what the first `seen`
  // columns of the basis leave of their `squares`, and `along` of their
  // products with the outputs.
  struct Block {
    Panels values;
    std::array<double, kTile> squares{};
    std::array<double, kTile> left{};
    std::array<double, kTileSize> along{};
    size_t seen = 0;
  };

  void offer(const Term& term) {
    for (size_t j = 0; j < term.size(); ++j) {
      if (term[j] >= tables_[j].n_cols) return;
    }
    if (candidates_.size() == kMostCandidates || !known_.insert(term).second) {
      return;
    }
    const size_t lane = candidates_.size() % kTile;
    if (lane == 0) blocks_.push_back({Panels(kTile, rows_)});
    Block& block = blocks_.back();
    const arma::vec values = term_values(tables_, term, rows_);
    for (size_t i = 0; i < rows_; ++i) block.values.at(lane, i) = values[i];
    block.squares[lane] = arma::accu(arma::square(values));
    block.left = block.squares;
    block.seen = 0;
    candidates_.push_back(term);
  }

  // Adds a term, and offers those that differ from it by one or two degrees in
  // one input: an odd or an even function skips every other degree.
  void choose(const Term& term) {
    const size_t k = terms.size();
    arma::vec values = term_values(tables_, term, rows_);
    // Gram-Schmidt twice keeps the basis orthogonal.
    for (int pass = 0; pass < 2 && k > 0; ++pass) {
      const arma::vec along = basis.head_cols(k).t() * values;
      values -= basis.head_cols(k) * along;
      triangle.col(k).head(k) += along;
    }
    triangle(k, k) = arma::norm(values);
    basis.col(k) = values / triangle(k, k);
    loadings_.row(k) = basis.col(k).t() * residuals_;
    residuals_ -= basis.col(k) * loadings_.row(k);
    for (size_t i = 0; i < rows_; ++i) turned_.at(k, i) = basis(i, k);
    terms.push_back(term);
    for (size_t j = 0; j < term.size(); ++j) {
      if (term[j] == 0 && j >= kInteracting) continue;
      Term near = term;
      for (near[j] = term[j] - std::min<arma::uword>(term[j], 2);
           near[j] <= term[j] + 2; ++near[j]) {
        offer(near);
      }
    }
  }

  // Takes the terms that a `block` has not seen out of its sums.
  void catch_up(Block& block) {
    const double* values = block.values.tile(0);
    if (block.seen == 0) {
      block.along.fill(0);
      add_product(simd_, {values, outputs_.tile(0), rows_, 1,
                          block.along.data(), residuals_.n_cols});
    }
    while (block.seen < terms.size()) {
      const size_t count =
          std::min(kTile - block.seen % kTile, terms.size() - block.seen);
      // A panel of several terms must be read from its start.
      const size_t taken = block.seen % kTile == 0 ? count : 1;
      std::array<double, kTileSize> along{};
      add_product(simd_, {values, &turned_.at(block.seen, 0), rows_, 1,
                          along.data(), taken});
      for (size_t t = 0; t < taken; ++t, ++block.seen) {
        const double* own = &along[t * kTile];
        for (size_t k = 0; k < kTile; ++k) block.left[k] -= own[k] * own[k];
        for (size_t k = 0; k < kTile * residuals_.n_cols; ++k) {
          block.along[k] -=
              own[k % kTile] * loadings_.at(block.seen, k / kTile);
        }
      }
    }
  }

  // The one that would lower the squares most, or the number of candidates.
  size_t best_candidate() {
    size_t best = candidates_.size();
    double most = 0;
    for (size_t b = 0; b < blocks_.size(); ++b) {
      Block& block = blocks_[b];
      catch_up(block);
      const std::array<double, kTileSize>& along = block.along;
      for (size_t k = 0; k < kTile; ++k) {
        // A term that is small at the runs may be large between them.
        const double size =
            std::max(block.squares[k], static_cast<double>(rows_));
        if (block.left[k] <= kLeastFree * size) continue;
        double gain = 0;
        for (size_t c = 0; c < residuals_.n_cols; ++c) {
          gain += along[c * kTile + k] * along[c * kTile + k] / block.left[k];
        }
        // Rounding must not choose between terms that are equal at the runs.
        if (gain > most * (1 + 1e-9)) {
          most = gain;
          best = b * kTile + k;
        }
      }
    }
    return best;
  }

  const std::vector<arma::mat>& tables_;
  size_t rows_;
  size_t most_;
  Simd simd_;
  arma::mat residuals_;  // of the leading outputs
  Panels outputs_;
  double floor_;
  arma::mat loadings_ = arma::mat(most_, residuals_.n_cols);  // on the basis
  Panels turned_{most_, rows_};  // the basis, with a row per term
  std::set<Term> known_;
  std::vector<Term> candidates_;
  std::vector<Block> blocks_;

 public:
  std::vector<Term> terms;
  arma::mat basis = arma::mat(rows_, most_);
  arma::mat triangle = arma::mat(most_, most_, arma::fill::zeros);
};

// Fills in the degrees and the coefficients, without the terms that do not pay
// for themselves beside all the others. The constant stays.
void keep_paying_terms(const Selection& selection, const arma::mat& outputs,
                       Polynomial& polynomial) {
  arma::umat degrees(selection.terms.size(), selection.terms[0].size());
  for (size_t k = 0; k < degrees.n_rows; ++k) {
    degrees.row(k) = arma::urowvec(selection.terms[k]);
  }
  const arma::mat inverse = arma::inv(arma::trimatu(selection.triangle));
  arma::mat coefficients = inverse * (selection.basis.t() * outputs);
  arma::mat covariance = inverse * inverse.t();
  double squares = selection.squares();
  for (double freedom = selection.freedom(); degrees.n_rows > 1; ++freedom) {
    const arma::vec gains =
        arma::sum(arma::square(coefficients), 1) / covariance.diag();
    arma::vec surplus = gains * freedom / squares - selection.term_cost();
    for (size_t j = 0; j < degrees.n_cols; ++j) {
      const arma::uvec with = arma::find(degrees.col(j));
      if (with.is_empty()) continue;
      surplus(with) -= kInputCost / static_cast<double>(with.n_elem);
    }
    surplus[0] = 0;
    const size_t worst = surplus.index_min();
    if (!(surplus[worst] < 0)) break;
    squares += gains[worst];
    const arma::vec shift = covariance.col(worst) / covariance(worst, worst);
    coefficients -= arma::mat(shift * coefficients.row(worst));
    covariance -= arma::mat(shift * covariance.row(worst));
    coefficients.shed_row(worst);
    degrees.shed_row(worst);
    covariance.shed_row(worst);
    covariance.shed_col(worst);
  }
  polynomial.degrees = degrees;
  polynomial.coefficients = coefficients;
}

// Sets how far input `j` is trusted beyond its runs `x`. Its polynomials may
// grow only to the size `most` there.
void limit_reach(Polynomial& polynomial, size_t j, const arma::vec& x,
                 double most) {
  const size_t degree = polynomial.degrees.col(j).max();
  const auto beyond = [&](double share) {
    const double gap = share * arma::range(x);
    return arma::vec{x.min() - gap, x.max() + gap};
  };
  const auto size_at = [&](const arma::vec& points) {
    return arma::abs(expand(polynomial, j, points, degree)).max();
  };
  double margin = kMargin;
  while (margin > kMargin / 64 && size_at(beyond(margin)) > most) margin /= 2;
  polynomial.ends.col(j) = beyond(margin);
  most = std::max(most, size_at(beyond(margin)));
  while (polynomial.sloped[j] > 1 && size_at(beyond(kSlopeReach)) > most) {
    --polynomial.sloped[j];
  }
}

// Whether the fit runs away upward, by half the `range` of the outputs or more,
// where input `j` is just beyond the `points`.
bool runs_away(const Polynomial& polynomial, size_t j, const arma::mat& points,
               double range, const Algebra& algebra) {
  arma::mat probes = points.head_rows(std::min<size_t>(kProbes, points.n_rows));
  const auto at = [&](double x) {
    probes.col(j).fill(x);
    return predict_polynomial(polynomial, probes, algebra);
  };
  const auto from = [&](double end, double step) {
    const arma::mat there = at(end);
    const double inside = arma::abs(at(end - step) - there).max();
    return (at(end + step) - there).max() >
           std::max(kRunaway * inside, range / 2);
  };
  const double step = kSlopeReach * arma::range(points.col(j));
  return from(points.col(j).min(), -step) || from(points.col(j).max(), step);
}

}  // namespace

Polynomial fit_polynomial(const arma::mat& points, const arma::mat& outputs,
                          bool logged, const Algebra& algebra) {
  Polynomial polynomial;
  polynomial.centres.zeros(kMostDegree, points.n_cols);
  polynomial.norms.ones(kMostDegree, points.n_cols);
  polynomial.ends.zeros(2, points.n_cols);
  std::vector<arma::mat> tables(points.n_cols);
  for (size_t j = 0; j < points.n_cols; ++j) {
    tables[j] = orthonormalise(polynomial, j, points.col(j));
  }
  const Selection selection(tables, outputs, algebra.simd);
  keep_paying_terms(selection, outputs, polynomial);
  const arma::uvec used = arma::find(arma::any(polynomial.degrees));
  // The variance of a coefficient, over that of the outputs.
  const double noise = selection.squares() / selection.freedom() /
                       static_cast<double>(points.n_rows) /
                       arma::accu(arma::var(outputs));
  polynomial.sloped = arma::max(polynomial.degrees).t();
  for (const size_t j : used) {
    limit_reach(polynomial, j, points.col(j), kOutsideNoise / std::sqrt(noise));
  }
  Polynomial kept{used,
                  polynomial.centres.cols(used),
                  polynomial.norms.cols(used),
                  polynomial.ends.cols(used),
                  polynomial.sloped(used),
                  polynomial.degrees.cols(used),
                  polynomial.coefficients};
  if (!logged) return kept;
  const arma::mat own = points.cols(used);
  const double range = arma::range(outputs).max();
  for (size_t j = 0; j < own.n_cols; ++j) {
    if (!runs_away(kept, j, own, range, algebra)) continue;
    kept.ends.col(j) = arma::vec{own.col(j).min(), own.col(j).max()};
    kept.sloped[j] = 0;
  }
  return kept;
}

arma::mat predict_polynomial(const Polynomial& polynomial,
                             const arma::mat& points, const Algebra& algebra) {
  constexpr size_t kRowsInTask = 16 * kTile;
  const arma::umat degrees = polynomial.degrees.t();
  const size_t outputs = polynomial.coefficients.n_cols;
  const Panels coefficients = transposed(polynomial.coefficients);
  // By term, the inputs that it has, with their degrees.
  std::vector<std::vector<std::pair<size_t, size_t>>> factors(degrees.n_cols);
  for (const arma::uword at : arma::uvec(arma::find(degrees))) {
    factors[at / degrees.n_rows].emplace_back(at % degrees.n_rows, degrees[at]);
  }
  arma::mat predicted(points.n_rows, outputs, arma::fill::none);
  algebra.workers.run_ranges(
      points.n_rows, kRowsInTask, [&](size_t from, size_t to, int) {
        std::vector<arma::mat> tables(points.n_cols);
        for (size_t j = 0; j < points.n_cols; ++j) {
          arma::vec x = points(arma::span(from, to - 1), j);
          x.resize(tiles_for(to - from) * kTile);
          tables[j] = expand(polynomial, j, x, degrees.row(j).max());
        }
        Panels terms(kTile, factors.size());
        for (size_t i = from; i < to; i += kTile) {
          for (size_t k = 0; k < factors.size(); ++k) {
            std::array<double, kTile> term{};
            term.fill(1);
            for (const auto& [input, degree] : factors[k]) {
              const double* values = tables[input].colptr(degree) + (i - from);
              for (size_t r = 0; r < kTile; ++r) term[r] *= values[r];
            }
            std::copy_n(term.data(), kTile, terms.tile(0) + k * kTile);
          }
          multiply_panel(terms, coefficients, factors.size(), algebra.simd, i,
                         predicted);
        }
      });
  return predicted;
}

}  // namespace ws

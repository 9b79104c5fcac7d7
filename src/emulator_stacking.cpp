// Stacked regression (Breiman, 1996, Machine Learning 24, 49-64). The members
// are few, so every set of them is tried. A set is the bits of a number.
#include "emulator_stacking.h"

#include <bitset>
#include <vector>

#include "span.h"

namespace ws {
namespace {

// A member must lower the squared error by this share, which pays for its
// predictions; and by so many runs' worth, which chance might give.
constexpr double kLeastGain = 0.02;
constexpr double kChanceRuns = 4;

// NOLINTNEXTLINE(bugprone-exception-escape): moving a matrix may allocate
struct Blend {
  arma::vec shares;
  double squares = arma::datum::inf;
};

// The best blend for one output within each set, from the `products` of the
// members' errors.
std::vector<Blend> best_blends(const arma::mat& products) {
  const size_t members = products.n_rows;
  std::vector<Blend> blends(size_t{1} << members);
  for (size_t set = 1; set < blends.size(); ++set) {
    arma::vec shares(members, arma::fill::zeros);
    for (size_t m = 0; m < members; ++m) {
      const size_t without = set & ~(size_t{1} << m);
      if (without == set) continue;
      shares[m] = 1;
      if (blends[without].squares < blends[set].squares)
        blends[set] = blends[without];
    }
    const arma::uvec own = arma::find(shares);
    arma::mat among = products(own, own);
    // Members may be alike, or exact.
    among.diag() = among.diag() * (1 + 1e-6) + 1e-30;
    arma::vec solved;
    if (!among.is_finite() ||
        !arma::solve(solved, among, shares(own),
                     arma::solve_opts::fast + arma::solve_opts::no_approx) ||
        solved.min() <= 0) {
      continue;
    }
    const double squares = 1 / arma::accu(solved);
    shares(own) = solved * squares;
    if (squares < blends[set].squares) blends[set] = {shares, squares};
  }
  return blends;
}

}  // namespace

arma::mat stacking_shares(const arma::cube& errors) {
  std::vector<std::vector<Blend>> blends(errors.n_slices);
  for (size_t c = 0; c < errors.n_slices; ++c) {
    blends[c] = best_blends(errors.slice(c).t() * errors.slice(c));
  }
  const double cost =
      1 + kLeastGain + kChanceRuns / static_cast<double>(errors.n_rows);
  size_t best = 1;
  double least = arma::datum::inf;
  for (size_t set = 1; set < blends[0].size(); ++set) {
    double squares = 0;
    for (const std::vector<Blend>& own : blends) squares += own[set].squares;
    // The first member is the default, and alone it costs nothing.
    if (set > 1) squares *= std::pow(cost, std::bitset<64>(set).count());
    if (squares < least) {
      least = squares;
      best = set;
    }
  }
  arma::mat shares(errors.n_cols, errors.n_slices, arma::fill::zeros);
  shares.row(0).ones();
  for (size_t c = 0; c < errors.n_slices && best > 1; ++c) {
    shares.col(c) = blends[c][best].shares;
  }
  return shares;
}

}  // namespace ws

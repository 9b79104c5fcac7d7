// Where donors lie, how many of them a row has, and the search for those.
#include "donors.h"

#include <array>
#include <cmath>
#include <cstdint>

#include "emulator_points.h"

namespace ws {
namespace {

// Donors are near in at most so many dimensions.
constexpr size_t kAxes = 3;

// Few donors add noise, and many blur the conditional law. Of N rows, a row has
// about 2 N^(2/3) as donors, within these bounds. It has the fewest if
// neighbours have residuals with this correlation, since the regression has
// then missed something that only near rows show.
constexpr size_t kLeastDonors = 6;
constexpr double kMostDonors = 96;
constexpr double kMissedCorrelation = 0.25;

// That correlation, beyond chance, is the share of the residuals' variance that
// the nearest row shows to be the regression's error. The whole error may be so
// many times as much: where an input is a function of three others, so that its
// residuals are all error, the correlation is still only about a half.
constexpr double kUnresolvedRate = 2.5;

constexpr size_t kRowsInTask = 512;

// Each row lies at its ranks, or at the leading components of its predictions
// if the ranks are many or values are borrowed. Neither may depend on the
// values that are redrawn, or a row's donors would only copy it. Without the
// scatter, all the rows of one level would have the same few donors.
arma::mat place_rows(const DonorRows& rows, const Algebra& algebra) {
  const arma::mat& predictions = rows.fit.predictions;
  arma::mat places =
      rows.ranks.head_cols(std::min<size_t>(rows.ranks.n_cols, kAxes));
  if ((!rows.borrowed.is_empty() || rows.ranks.n_cols > kAxes) &&
      !predictions.is_empty()) {
    const arma::mat turned = predictions.t();
    arma::vec values;
    arma::mat vectors;
    arma::eig_sym(values, vectors,
                  arma::symmatl(multiply(turned, turned, algebra)));
    const arma::mat leading = arma::fliplr(
        vectors.tail_cols(std::min<size_t>(vectors.n_cols, kAxes)));
    places = multiply(predictions, leading.t(), algebra);
  }
  places = places.is_empty()
               ? arma::mat(rows.scatter.col(0))
               : places + 1e-6 * rows.scatter.head_cols(places.n_cols);
  places.resize(places.n_rows, kAxes);
  return places;
}

// The nearest other donor of each of those that are `sorted` by the first axis.
arma::uvec closest_donors(const arma::mat& places, const arma::uvec& sorted) {
  const arma::mat points = places.rows(sorted).t();
  arma::uvec closest(sorted.n_elem);
  for (size_t i = 0; i < sorted.n_elem; ++i) {
    const double* own = points.colptr(i);
    double least = arma::datum::inf;
    // Says whether a donor further along the axis could still be nearer.
    const auto visit = [&](size_t k) {
      const double* x = points.colptr(k);
      const double along = (x[0] - own[0]) * (x[0] - own[0]);
      const double square = along + (x[1] - own[1]) * (x[1] - own[1]) +
                            (x[2] - own[2]) * (x[2] - own[2]);
      if (square < least) {
        least = square;
        closest[i] = sorted[k];
      }
      return along < least;
    };
    for (size_t k = i + 1; k < sorted.n_elem && visit(k);) ++k;
    for (size_t k = i; k > 0 && visit(k - 1);) --k;
  }
  return closest;
}

// Some donors in the order of the first axis. Only those within reach along it
// are measured, and the reach starts from what the last row needed.
class Sweep {
 public:
  // `ranked` has the donors in the order in which they are to be given.
  Sweep(const arma::mat& places, const arma::uvec& sorted, arma::uvec ranked)
      : places_(places),
        sorted_(sorted),
        points_(places.rows(sorted)),
        ranked_(std::move(ranked)),
        rank_(places.n_rows),
        near_(sorted.n_elem),
        squares_(sorted.n_elem),
        found_(sorted.n_elem / 64 + 1) {
    for (size_t k = 0; k < ranked_.n_elem; ++k) rank_[ranked_[k]] = k;
  }

  // The `size` donors that are nearest to a `row`. Of several that are equally
  // near, the first along the axis are taken.
  void nearest(size_t row, size_t size, arma::uword* donors) {
    size_t count = 0;
    while ((count = within_reach(row)) < size) reach_ *= 2;
    values_.assign(squares_.data(), squares_.data() + count);
    const auto nth = values_.begin() + static_cast<std::ptrdiff_t>(size - 1);
    std::nth_element(values_.begin(), nth, values_.end());
    const double limit = *nth;
    auto ties = std::count(values_.begin(), nth + 1, limit);
    for (size_t k = 0; k < count; ++k) {
      const bool taken =
          squares_[k] == limit ? ties-- > 0 : squares_[k] < limit;
      const size_t rank = rank_[sorted_[near_[k]]];
      found_[rank / 64] |= static_cast<std::uint64_t>(taken) << rank % 64;
    }
    for (size_t word = 0; word < found_.size(); ++word) {
      for (std::uint64_t& bits = found_[word]; bits != 0; bits &= bits - 1) {
        *donors++ = ranked_[64 * word + __builtin_ctzll(bits)];
      }
    }
    reach_ = std::max(1.3 * limit, 1e-16);
  }

 private:
  // Lists the other donors whose squared distance is within the reach.
  size_t within_reach(size_t row) {
    const std::array<double, kAxes> own{places_.at(row, 0), places_.at(row, 1),
                                        places_.at(row, 2)};
    const double* x = points_.colptr(0);
    const double* y = points_.colptr(1);
    const double* z = points_.colptr(2);
    const double reach = reach_;
    const double side = 1.001 * std::sqrt(reach);
    const size_t from = std::lower_bound(x, y, own[0] - side) - x;
    const size_t to = std::upper_bound(x + from, y, own[0] + side) - x;
    size_t count = 0;
    for (size_t k = from; k < to; ++k) {
      const double square = (x[k] - own[0]) * (x[k] - own[0]) +
                            (y[k] - own[1]) * (y[k] - own[1]) +
                            (z[k] - own[2]) * (z[k] - own[2]);
      near_[count] = static_cast<std::uint32_t>(k);
      squares_[count] = square;
      count += static_cast<size_t>(square <= reach) &
               static_cast<size_t>(sorted_[k] != row);
    }
    return count;
  }

  const arma::mat& places_;
  arma::uvec sorted_;
  arma::mat points_;
  arma::uvec ranked_;
  std::vector<size_t> rank_;  // by row, its place in `ranked_`
  std::vector<std::uint32_t> near_;
  std::vector<double> squares_;
  std::vector<double> values_;
  std::vector<std::uint64_t> found_;  // a bit for each of `ranked_`
  double reach_ = 1e-3;
};

// A column of `size` donors for each of the `wanted` rows.
arma::umat find_donors(const Sweep& sweep, const arma::uvec& wanted,
                       size_t size, const Workers& workers) {
  arma::umat donors(size, wanted.n_elem, arma::fill::none);
  const auto some_rows = [&](size_t from, size_t to, int) {
    Sweep own = sweep;
    for (size_t i = from; i < to; ++i) {
      own.nearest(wanted[i], size, donors.colptr(i));
    }
  };
  workers.run_ranges(wanted.n_elem, kRowsInTask, some_rows);
  return donors;
}

// The mean squared gap between the `centres` of the `wanted` rows, and the mean
// of those of their donors in the `pools`.
double blur(const arma::mat& centres, const arma::uvec& wanted,
            const arma::umat& pools) {
  double squares = 0;
  for (size_t i = 0; i < wanted.n_elem && !centres.is_empty(); ++i) {
    squares += arma::accu(arma::square(centres.row(wanted[i]) -
                                       arma::mean(centres.rows(pools.col(i)))));
  }
  return squares / static_cast<double>(wanted.n_elem);
}

}  // namespace

Donors draw_donors(const DonorRows& rows, const Redraws& redraws,
                   const Algebra& algebra) {
  const arma::mat& residuals = rows.fit.residuals;
  const size_t count = residuals.n_rows;
  const auto n = static_cast<double>(count);
  const arma::mat places = place_rows(rows, algebra);
  const arma::uvec along = arma::stable_sort_index(places.col(0));
  const arma::uvec sorted = along(arma::find(along < count));
  const arma::uvec closest = closest_donors(places, sorted);
  const double variance =
      std::max(arma::accu(arma::square(residuals)) / n, 1e-300);
  const double likeness =
      arma::accu(residuals.rows(sorted) % residuals.rows(closest)) / n /
      variance;

  arma::uvec column(places.n_rows, arma::fill::zeros);
  column(redraws.at).ones();
  const arma::uvec wanted = along(arma::find(column(along)));
  column(wanted) = arma::regspace<arma::uvec>(0, wanted.n_elem - 1);
  const arma::uvec ranked =
      arma::stable_sort_index(arma::vec(residuals * rows.slopes));
  const auto pools_of = [&](double most) {
    const size_t size = std::max(static_cast<size_t>(most) / 2,
                                 std::min(kLeastDonors / 2, count / 2 - 1));
    const auto of_side = [&](size_t side) {
      const Sweep sweep(places, sorted(arma::find(rows.sides(sorted) == side)),
                        ranked(arma::find(rows.sides(ranked) == side)));
      return find_donors(sweep, wanted, size, algebra.workers);
    };
    return arma::umat(arma::join_cols(of_side(0), of_side(1)));
  };
  const double most =
      likeness > kMissedCorrelation
          ? 0
          : std::min({2 * std::pow(n, 2.0 / 3), n / 3, kMostDonors});
  const arma::mat centres = rows.fit.predictions.cols(rows.borrowed);
  arma::umat pools = pools_of(most);
  double blurred = blur(centres, wanted, pools) / variance;
  // Borrowed values need nearer donors, unless the kept inputs name a scenario,
  // all of whose rows are equally good.
  if (blurred > 1 / n && most > std::sqrt(n)) {
    pools = pools_of(std::sqrt(n));
    blurred = blur(centres, wanted, pools) / variance;
  }

  const size_t size = pools.n_rows / 2;
  arma::uvec donor(redraws.at.n_elem);
  for (size_t i = 0; i < donor.n_elem; ++i) {
    const double place = redraws.point[i] * static_cast<double>(size);
    const size_t side = redraws.side.is_empty()
                            ? static_cast<size_t>(2 * place) % 2
                            : redraws.side[i];
    donor[i] =
        pools(side * size + std::min(static_cast<size_t>(place), size - 1),
              column[redraws.at[i]]);
  }
  return {donor, kUnresolvedRate * std::max(likeness - 2 / std::sqrt(n), 0.0) +
                     blurred};
}

}  // namespace ws

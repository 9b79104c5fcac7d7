// Fitting small networks by Levenberg-Marquardt. Each input and each layer has
// its own penalty, set by the evidence rule of MacKay (1992, Neural Computation
// 4, 448-472).
#include "emulator_networks.h"

#include <array>

#include "emulator_layers.h"
#include "emulator_points.h"
#include "shuffle.h"

namespace ws {
namespace {

// These constants were set on the tuning half of bench/models-nonlinear.R.

// The most steps before the inputs are screened, and again after. Training ends
// sooner once a few steps in a row lower the loss, which is twice minus the log
// posterior, by less than kLeastGain.
constexpr int kSteps = 24;
constexpr int kIdleSteps = 4;
constexpr double kLeastGain = 1;

// The penalties are set anew every so many steps, once the first few have found
// the output's shape.
constexpr int kFirstEvidence = 4;
constexpr int kEvidenceEvery = 2;
constexpr double kLeastPenalty = 1e-3;
constexpr double kMostPenalty = 1e8;

// The precision of the errors, for an output with a variance of 1. It grows
// slowly, or a network would interpolate before it had learnt anything.
constexpr double kFirstPrecision = 30;
constexpr double kPrecisionGrowth = 2;
constexpr double kMostPrecision = 1e8;

// A step is tried at so many dampings, each this factor above the last, and is
// bent so many times at each.
constexpr int kDampings = 8;
constexpr double kDampingFactor = 5;
constexpr int kBends = 2;

// An input stays if its input_effects() reach the first, as an idle input's
// rarely do; or the second, if it is trusted.
constexpr double kLeastEffect = 25;
constexpr double kLeastTrustedEffect = 2;

// The weights that share a penalty: those of each of three layers, and then
// those of each input.
arma::span group_span(size_t group) {
  constexpr std::array<size_t, 3> kStarts{0, kSecondWeights, kOutputWeights};
  const auto start = [&](size_t g) {
    return g < kStarts.size() ? kStarts[g] : weights_for(g - kStarts.size());
  };
  return arma::span(start(group), start(group + 1) - 1);
}

// The places of the weights that a network with only these inputs has.
arma::uvec weights_of(const arma::uvec& inputs) {
  arma::uvec places =
      arma::regspace<arma::uvec>(0, weights_for(inputs.n_elem) - 1);
  for (size_t k = kInputWeights; k < places.n_elem; ++k) {
    const size_t own = k - kInputWeights;
    places[k] = weights_for(inputs[own / kFirstUnits]) + own % kFirstUnits;
  }
  return places;
}

// How far the fit of one network has come.
// NOLINTNEXTLINE(bugprone-exception-escape): moving a matrix may allocate
struct Progress {
  arma::vec weights;
  arma::vec penalties;  // one for each weight
  double precision = kFirstPrecision;
  double damping = 10;
  int steps = 0;
};

Progress random_start(size_t inputs, std::uint64_t seed) {
  constexpr size_t kGrid = 1U << 20U;
  Shuffler random(seed);
  Progress start{arma::vec(weights_for(inputs)),
                 arma::vec(weights_for(inputs), arma::fill::ones)};
  const auto count = static_cast<double>(inputs);
  for (size_t k = 0; k < start.weights.n_elem; ++k) {
    const double reach = k < kSecondWeights  ? 1.2
                         : k < kInputWeights ? 0.7
                                             : 0.8 / std::sqrt(count);
    start.weights[k] =
        reach * (2 * static_cast<double>(random.below(kGrid)) / kGrid - 1);
  }
  start.penalties.tail(inputs * kFirstUnits).fill(count / 4);
  return start;
}

// Trains one network on standardised runs, on whichever thread calls it.
class Trainer {
 public:
  Trainer(const arma::mat& points, const arma::vec& output, Simd simd,
          Progress& progress)
      : points_(paneled(points)),
        output_(output),
        inputs_(points.n_cols),
        size_(weights_for(inputs_)),
        algebra_{Workers::within_task(), simd},
        at_(progress) {}

  void train() {
    int idle = 0;
    for (int step = 0; step < kSteps && idle < kIdleSteps;
         ++step, ++at_.steps) {
      linearise();
      if (at_.steps >= kFirstEvidence && at_.steps % kEvidenceEvery == 0) {
        set_penalties();
      }
      double gain = try_step();
      for (int k = 1; k < kDampings && gain == 0; ++k) {
        at_.damping = std::clamp(kDampingFactor * at_.damping, 1e-3, 1e12);
        gain = try_step();
      }
      idle = gain < kLeastGain ? idle + 1 : 0;
    }
  }

 private:
  // The sum of the squared errors with these weights. It keeps the errors.
  double misfit(const arma::vec& weights) {
    double squares = 0;
    std::array<double, kTile> values{};
    for (size_t i = 0; i < output_.n_elem; ++i) {
      if (i % kTile == 0) {
        run_layers(algebra_.simd, {weights.memptr(), inputs_,
                                   points_.tile(i / kTile), values.data()});
      }
      const double error = output_[i] - values[i % kTile];
      errors_.at(0, i) = error;
      squares += error * error;
    }
    return squares;
  }

  double loss(const arma::vec& weights) {
    return at_.precision * misfit(weights) +
           arma::accu(at_.penalties % arma::square(weights));
  }

  void linearise() {
    std::array<double, kTile> values{};
    for (size_t i = 0; i < points_.count(); ++i) {
      run_layers(algebra_.simd, {at_.weights.memptr(), inputs_, points_.tile(i),
                                 values.data(), own_slopes_.tile(0)});
      const size_t rows = std::min<size_t>(kTile, output_.n_elem - i * kTile);
      for (size_t t = 0; t < slopes_.count(); ++t) {
        const double* from = own_slopes_.tile(0, t);
        double* to = slopes_.tile(t, i);
        for (size_t r = 0; r < rows; ++r) {
#pragma GCC unroll 16
          for (size_t k = 0; k < kTile; ++k)
            to[r * kTile + k] = from[k * kTile + r];
        }
      }
    }
    std::fill(gram_.tile(0), gram_.tile(gram_.count()), 0);
    algebra_.accumulate(slopes_, slopes_, gram_, true);
  }

  // Factors the loss's curvature, divided by the precision.
  bool factor(double damping) {
    for (size_t i = 0; i < gram_.count(); ++i) {
      std::copy_n(gram_.tile(i), (i + 1) * kTileSize, lower_.tile(i));
    }
    for (size_t k = 0; k < lower_.rows(); ++k) {
      lower_.at(k, k) +=
          k < size_ ? (at_.penalties[k] + damping) / at_.precision : 1;
    }
    return algebra_.factor(lower_);
  }

  // A group's penalty is the number of its weights that the runs determine,
  // over the sum of their squares. The precision is the same for the errors.
  void set_penalties() {
    if (!factor(0)) return;
    algebra_.invert(lower_, upper_);
    // The diagonal of the curvature's inverse.
    arma::vec variances(upper_.rows(), arma::fill::zeros);
    for (size_t i = 0; i < upper_.count(); ++i) {
      std::array<double, kTile> sums{};
      for (size_t c = i * kTile; c < size_; ++c) {
        const double* column = upper_.tile(i) + c * kTile;
#pragma GCC unroll 16
        for (size_t k = 0; k < kTile; ++k) sums[k] += column[k] * column[k];
      }
      std::copy(sums.begin(), sums.end(), &variances[i * kTile]);
    }
    const arma::vec determined = arma::clamp(
        1 - at_.penalties % variances.head(size_) / at_.precision, 0, 1);
    for (size_t group = 0; group < inputs_ + 3; ++group) {
      const arma::span own = group_span(group);
      const double penalty =
          (arma::accu(determined(own)) + 1e-6) /
          (arma::accu(arma::square(at_.weights(own))) + 1e-12);
      at_.penalties(own).fill(std::clamp(penalty, kLeastPenalty, kMostPenalty));
    }
    const double freedom = std::max(
        static_cast<double>(output_.n_elem) - arma::accu(determined), 1.0);
    at_.precision =
        std::min({freedom / misfit(at_.weights),
                  kPrecisionGrowth * at_.precision, kMostPrecision});
  }

  // Takes one damped step if it lowers the loss, and says by how much. The loss
  // has curved valleys, so the step is then bent: solved again from where it
  // led, with the same slopes. That costs little beside new slopes.
  double try_step() {
    if (!factor(at_.damping)) return 0;
    const arma::vec from = at_.weights;
    const double before = loss(from);
    double least = before;
    double last = arma::datum::inf;
    arma::vec to = from;
    for (int bend = 0; bend <= kBends; ++bend) {
      arma::vec move(lower_.rows(), arma::fill::zeros);
      for (size_t t = 0; t < slopes_.count(); ++t) {
        add_product(algebra_.simd, {slopes_.tile(t), errors_.tile(0),
                                    output_.n_elem, 1, &move[t * kTile], 1});
      }
      move.head(size_) -=
          (at_.penalties % to + at_.damping * (to - from)) / at_.precision;
      solve_factored(lower_, move.memptr());
      to += move.head(size_);
      const double reached = loss(to);
      if (!(reached < last)) break;
      last = reached;
      if (reached < least) {
        least = reached;
        at_.weights = to;
      }
    }
    if (least < before) at_.damping /= kDampingFactor;
    return before - least;
  }

  Panels points_;
  const arma::vec& output_;
  size_t inputs_;
  size_t size_;
  Algebra algebra_;
  Progress& at_;
  Panels errors_{1, output_.n_elem};
  Panels own_slopes_{kTile, size_};       // of one panel of runs
  Panels slopes_{size_, output_.n_elem};  // a row per weight
  Panels gram_{size_, size_};
  Panels lower_{size_, size_};
  Panels upper_{size_, size_};
};

// For each input, the sum of the squared changes in the networks' predictions
// when it is held at its mean, in units of their squared error. That error is
// their misfit, plus their variance at new points: each input is taken from
// another run.
arma::vec input_effects(const std::vector<Progress>& networks,
                        const arma::mat& points, const Algebra& algebra) {
  arma::mat weights(weights_for(points.n_cols), networks.size());
  arma::vec misfits(networks.size());
  for (size_t k = 0; k < networks.size(); ++k) {
    weights.col(k) = networks[k].weights;
    misfits[k] = 1 / networks[k].precision;
  }
  arma::mat fresh = points;
  for (size_t j = 0; j < points.n_cols; ++j) {
    fresh.col(j) = arma::shift(points.col(j), static_cast<arma::sword>(j));
  }
  const arma::mat full = predict_networks(weights, fresh, algebra);
  arma::vec effects(points.n_cols);
  for (size_t j = 0; j < points.n_cols; ++j) {
    arma::mat without = weights;
    without.rows(group_span(j + 3)).zeros();
    effects[j] = arma::accu(arma::square(
        full.col(0) - predict_networks(without, fresh, algebra).col(0)));
  }
  return effects / (arma::median(misfits) + arma::mean(full.col(1)));
}

}  // namespace

Networks fit_networks(const arma::mat& points, const arma::vec& output,
                      size_t trusted, size_t count, std::uint64_t seed,
                      const Algebra& algebra) {
  constexpr double kLeastSpread = 1e-9;
  const arma::rowvec centre = arma::mean(points);
  const arma::rowvec spread = arma::stddev(points) + kLeastSpread;
  arma::mat standard = points.each_row() - centre;
  standard.each_row() /= spread;
  // The first run is made positive, so an output and its negative are one task.
  const arma::vec centred = output - arma::mean(output);
  const double unit =
      std::copysign(arma::stddev(output) + kLeastSpread, centred[0]);
  const arma::vec target = centred / unit;

  std::vector<Progress> networks(count);
  algebra.workers.run(count, [&](size_t k, int) {
    networks[k] = random_start(points.n_cols, seed * count + k);
    Trainer(standard, target, algebra.simd, networks[k]).train();
  });
  arma::vec effects = input_effects(networks, standard, algebra);
  effects.replace(arma::datum::nan, 0);
  arma::vec least(points.n_cols);
  least.fill(kLeastEffect);
  least.head(trusted).fill(kLeastTrustedEffect);
  const arma::uvec used =
      arma::find(effects >= least || effects == effects.max());

  standard = standard.cols(used);
  const arma::uvec kept = weights_of(used);
  arma::mat weights(kept.n_elem, count);
  algebra.workers.run(count, [&](size_t k, int) {
    Progress& network = networks[k];
    network.weights = network.weights(kept);
    network.penalties = network.penalties(kept);
    Trainer(standard, target, algebra.simd, network).train();
    weights.col(k) = network.weights;
  });

  // The weights take in the standardisation.
  for (size_t j = 0; j < used.n_elem; ++j) {
    const arma::span own = group_span(j + 3);
    weights.rows(own) /= spread[used[j]];
    weights.rows(group_span(0)) -= centre[used[j]] * weights.rows(own);
  }
  weights.rows(group_span(2)) *= unit;
  weights.row(kInputWeights - 1) += arma::mean(output);
  return {used, weights};
}

// One network may be erratic, so the highest and the lowest are left out.
arma::mat predict_networks(const arma::mat& weights, const arma::mat& points,
                           const Algebra& algebra) {
  constexpr size_t kRowsInTask = 64 * kTile;
  const size_t count = weights.n_cols;
  arma::mat predicted(points.n_rows, 2);
  algebra.workers.run_ranges(
      points.n_rows, kRowsInTask, [&](size_t from, size_t to, int) {
        const Panels rows = paneled(points.rows(from, to - 1));
        arma::mat values(rows.rows(), count);
        for (size_t k = 0; k < count; ++k) {
          for (size_t i = 0; i < rows.count(); ++i) {
            run_layers(algebra.simd, {weights.colptr(k), points.n_cols,
                                      rows.tile(i), &values(i * kTile, k)});
          }
        }
        values = values.head_rows(to - from);
        const arma::vec sum = arma::sum(values, 1);
        const auto size = static_cast<double>(count);
        predicted(arma::span(from, to - 1), 0) =
            (sum - arma::min(values, 1) - arma::max(values, 1)) / (size - 2);
        values.each_col() -= sum / size;
        predicted(arma::span(from, to - 1), 1) =
            arma::sum(arma::square(values), 1) / (size - 1);
      });
  return predicted;
}

}  // namespace ws

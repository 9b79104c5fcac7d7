#include <cfloat>
#include <functional>

#include "levels.h"

namespace ws {
namespace {

// Turns the distances from each centre of a panel into levels.
class Surveyor {
 public:
  // Called with the centre's position in `centres`, once `levels` is ready.
  using Visit = std::function<void(int position, Levels& levels)>;

  void survey(const Metric& metric, const Thresholds& radii,
              Span<const int> centres, const std::vector<int>& panel,
              const Visit& visit) {
    const size_t runs = metric.runs();
    std::vector<int> chosen(panel.size());
    for (size_t c = 0; c < panel.size(); ++c) chosen[c] = centres[panel[c]];
    distances_.resize(std::max(distances_.size(), panel.size() * runs));
    metric.measure(chosen, distances_.data());
    for (size_t c = 0; c < panel.size(); ++c) {
      sorter_.sort({distances_.data() + c * runs, runs});
      // Rounding in the outputs moves a distance by a few units in the last
      // place of the centre; rounding in the sums moves it in proportion. The
      // slack owes nothing to the other runs, so an outlier cannot widen it.
      levels_.assign(sorter_, radii,
                     {4 * DBL_EPSILON * metric.magnitude(chosen[c]), 1e-11});
      visit(panel[c], levels_);
    }
  }

  Span<const int> order() const { return sorter_.order(); }

 private:
  Buffer<double> distances_;
  Sorter sorter_;
  Levels levels_;
};

class BallIndex {
 public:
  BallIndex(const Comparison& comparison, const Metric& metric,
            const Thresholds& radii, Simd simd, const Workers& workers)
      : comparison_(comparison),
        metric_(metric),
        radii_(radii),
        workers_(workers),
        surveyors_(workers.count()),
        meters_(workers.count(), LevelMeter(simd)) {}

  // Threads share out the centres, and each writes only its centres' rows.
  void find_means(Span<const int> centres, Span<double> means) {
    const std::vector<Pairing>& pairings = comparison_.pairings;
    std::vector<std::vector<int>> crowds(pairings.size());
    for (size_t i = 0; i < pairings.size(); ++i) {
      crowds[i] = crowds_by_run(pairings[i], metric_.runs());
    }
    const auto panels = metric_.panels(centres);
    const auto one_panel = [&](size_t task, int worker) {
      Surveyor& surveyor = surveyors_[worker];
      LevelMeter& meter = meters_[worker];
      const auto one_centre = [&](int c, const Levels& levels) {
        for (size_t i = 0; i < pairings.size(); ++i) {
          means[i * centres.size() + c] =
              radii_.rows > 0 ? meter.mean_leaving_out(pairings[i], levels,
                                                       radii_.rows, centres[c])
                              : meter.mean(pairings[i], levels,
                                           surveyor.order(), crowds[i]);
        }
      };
      surveyor.survey(metric_, radii_, centres, panels[task], one_centre);
    };
    workers_.run(panels.size(), one_panel, true);
  }

  // Threads share out first a batch of centres, then the pairings. Each tally
  // so adds its centres in one order, whatever the number of threads.
  void fill_tallies(Span<const int> centres) {
    // Narrower panels, since their levels are kept too.
    const auto panels = metric_.panels(centres, 1U << 20U);
    const double weight = 1 / static_cast<double>(centres.size());
    const auto per_batch = static_cast<size_t>(workers_.count());
    std::vector<std::vector<Levels>> batch(per_batch);
    for (size_t first = 0; first < panels.size(); first += per_batch) {
      const size_t count = std::min(per_batch, panels.size() - first);
      workers_.run(count, [&](size_t b, int worker) {
        batch[b].resize(panels[first + b].size());
        auto kept = batch[b].begin();
        surveyors_[worker].survey(metric_, radii_, centres, panels[first + b],
                                  [&](int /*position*/, Levels& levels) {
                                    std::swap(*kept++, levels);
                                  });
      });
      workers_.run(comparison_.pairings.size(), [&](size_t i, int worker) {
        for (size_t b = 0; b < count; ++b) {
          for (const Levels& levels : batch[b]) {
            meters_[worker].tally(comparison_.pairings[i], levels, weight,
                                  comparison_.tallies[i], radii_.roles[i]);
          }
        }
      });
    }
  }

 private:
  const Comparison& comparison_;
  const Metric& metric_;
  const Thresholds& radii_;
  const Workers& workers_;
  std::vector<Surveyor> surveyors_;
  std::vector<LevelMeter> meters_;
};

}  // namespace

void compare_ball(const Comparison& comparison, const Metric& metric,
                  Span<const int> centres, Span<const int> detailed,
                  const Thresholds& thresholds, Simd simd,
                  const Workers& workers, Span<double> means) {
  // Each step frees its scratch space before the next.
  BallIndex(comparison, metric, thresholds, simd, workers)
      .find_means(centres, means);
  BallIndex(comparison, metric, thresholds, simd, workers)
      .fill_tallies(detailed);
}

}  // namespace ws

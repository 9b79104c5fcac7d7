// The ball index: shares panels of centres among threads, and sums their gaps.
#include "kernel_gaps.h"
#include "panel_ranks.h"

namespace ws {
namespace {

// Positions for one task: about 0.1 ms, far above the cost of handing it out.
constexpr int kPositionsPerTask = 32768;

// With very many runs, panels this narrow leave room for the tallies within
// three times the size of the data.
constexpr size_t kNarrowPanel = kPanelWidth / 4;

// Converting the runs to floats costs about what they save on this many
// centres.
constexpr size_t kLeastCentresForFloats = 128;

// What the panels of one step have in common. Threads take either a panel each
// or, if it is shared, parts of one.
struct Step {
  Step(const std::vector<Pairing>& pairings, const Balls& balls, Simd simd,
       const Workers& workers, size_t shared_width, Span<double> means)
      : pairings(pairings),
        balls(balls),
        simd(simd),
        shared(PanelRanks::is_shared(balls.metric)),
        across(shared ? workers.single() : workers),
        within(shared ? workers : Workers::within_task()),
        panels(balls.metric.panels(balls.centres,
                                   shared ? shared_width : kPanelWidth)),
        means(means) {
    for (const Pairing& pairing : pairings) {
      cliques.push_back(cliques_by_run(pairing, balls.metric.runs()));
    }
  }

  const std::vector<Pairing>& pairings;
  const Balls& balls;
  Simd simd;
  bool shared;
  Workers across;
  Workers within;
  std::vector<std::vector<int>> panels;
  std::vector<std::vector<int>> cliques;
  Span<double> means;
};

// Takes one panel after another, and writes only its centres' means. They come
// in two parts: large cliques as each centre is sorted, and the other pairs
// later.
class Panel {
 public:
  explicit Panel(const Step& step)
      : step_(step),
        ranks_(step.balls, step.simd, step.within),
        meters_(step.within.count(), LevelMeter(step.simd)) {}

  void rank_runs(const std::vector<int>& positions) {
    positions_ = positions;
    ranks_.run(positions, [&](size_t c, Span<const int> order, int worker) {
      const Levels& levels = ranks_.levels()[c];
      const int centre = step_.balls.centres[positions[c]];
      LevelMeter& meter = meters_[worker];
      for (size_t i = 0; i < step_.pairings.size(); ++i) {
        const Pairing& pairing = step_.pairings[i];
        if (leaves_out()) {
          mean(i, c) = meter.mean_leaving_out(pairing, levels, centre);
        } else {
          add_gaps(i, c,
                   meter.clique_gaps(pairing, levels, order, step_.cliques[i]));
        }
      }
    });
  }

  // The other pairs, for all the centres at once.
  void add_pairs() {
    if (leaves_out()) return;
    const int* levels = ranks_.levels_by_run();
    const std::vector<Piece> pieces =
        cut_into_pieces(step_.pairings, kPositionsPerTask);
    std::vector<ByCentre> gaps(pieces.size());
    step_.within.run(pieces.size(), [&](size_t k, int /*worker*/) {
      gaps[k] = panel_gaps(step_.simd, {levels, step_.balls.radii.count,
                                        &step_.pairings[pieces[k].pairing],
                                        pieces[k].from, pieces[k].to});
    });
    for (size_t k = 0; k < pieces.size(); ++k) {
      for (size_t c = 0; c < positions_.size(); ++c) {
        add_gaps(pieces[k].pairing, c, gaps[k][c]);
      }
    }
  }

  // Or those of one pairing, centre by centre, along with its tally.
  void tally_pairs(size_t i, LevelMeter& meter, const Tally& tally,
                   Span<double> per_anchor) {
    const double weight = 1 / static_cast<double>(step_.balls.centres.size());
    for (size_t c = 0; c < positions_.size(); ++c) {
      const double gaps = meter.tally(step_.pairings[i], ranks_.levels()[c],
                                      weight, tally, per_anchor);
      if (!leaves_out()) add_gaps(i, c, gaps);
    }
  }

 private:
  // A U-statistic's mean comes whole.
  bool leaves_out() const { return step_.balls.radii.rows > 0; }

  double& mean(size_t i, size_t c) const {
    return step_.means[i * step_.balls.centres.size() + positions_[c]];
  }

  void add_gaps(size_t i, size_t c, double gaps) const {
    mean(i, c) += mean_delta(gaps, step_.pairings[i], step_.balls.radii);
  }

  const Step& step_;
  PanelRanks ranks_;
  std::vector<LevelMeter> meters_;
  Span<const int> positions_;
};

}  // namespace

std::unique_ptr<FloatDistances> floats_for(const Metric& metric, size_t centres,
                                           Simd simd) {
  const Dists* dists = metric.in_w2();
  const bool gains = dists != nullptr && centres >= kLeastCentresForFloats &&
                     metric.runs() <= FloatOrder::kMostRuns &&
                     FloatDistances::suits(*dists);
  return gains ? std::make_unique<FloatDistances>(*dists, simd) : nullptr;
}

void ball_means(const std::vector<Pairing>& pairings, const Balls& balls,
                Simd simd, const Workers& workers, Span<double> means) {
  const Step step(pairings, balls, simd, workers, kPanelWidth, means);
  std::vector<std::optional<Panel>> panels(step.across.count());
  const auto one_panel = [&](size_t task, int worker) {
    std::optional<Panel>& panel = panels[worker];
    if (!panel) panel.emplace(step);
    panel->rank_runs(step.panels[task]);
    panel->add_pairs();
  };
  step.across.run(step.panels.size(), one_panel, true);
}

// Threads share out first a batch of panels, then the pairings. Each tally so
// adds its centres in one order, whatever the number of threads.
void ball_tallies(const Comparison& comparison, const Balls& balls, Simd simd,
                  const Workers& workers, Span<double> means,
                  const PerAnchor& per_anchor) {
  const Step step(comparison.pairings, balls, simd, workers, kNarrowPanel,
                  means);
  const size_t panels = step.panels.size();
  std::vector<Panel> batch(std::min<size_t>(step.across.count(), panels),
                           Panel(step));
  std::vector<LevelMeter> meters(workers.count(), LevelMeter(simd));
  for (size_t first = 0; first < panels; first += batch.size()) {
    const size_t count = std::min(batch.size(), panels - first);
    step.across.run(count, [&](size_t b, int /*worker*/) {
      batch[b].rank_runs(step.panels[first + b]);
    });
    workers.run(comparison.pairings.size(), [&](size_t i, int worker) {
      for (size_t b = 0; b < count; ++b) {
        batch[b].tally_pairs(i, meters[worker], comparison.tallies[i],
                             per_anchor[i]);
      }
    });
    workers.report(static_cast<double>(first + count) /
                   static_cast<double>(panels));
  }
}

}  // namespace ws

#include "kernel_gaps.h"
#include "survey.h"

namespace ws {
namespace {

// Threads take either a panel each or, if it is shared, parts of one.
struct Teams {
  Teams(const Metric& metric, const Workers& workers)
      : across(Survey::is_shared(metric) ? workers.single() : workers),
        within(Survey::is_shared(metric) ? workers : Workers::within_task()) {}

  Workers across;
  Workers within;
};

// Finds the means of one panel after another.
class PanelMeans {
 public:
  PanelMeans(const std::vector<Pairing>& pairings,
             const std::vector<std::vector<int>>& crowds, const Balls& balls,
             Simd simd, const Workers& team)
      : pairings_(pairings),
        crowds_(crowds),
        balls_(balls),
        simd_(simd),
        team_(team),
        survey_(balls, simd, team),
        meters_(team.count(), LevelMeter(simd)),
        pieces_(cut_into_pieces(pairings, 32768)),
        gaps_(pieces_.size()) {}

  void find(const std::vector<int>& panel, Span<double> means) {
    const auto mean = [&](size_t i, size_t c) -> double& {
      return means[i * balls_.centres.size() + panel[c]];
    };
    const bool leaving_out = balls_.radii.rows > 0;
    survey_.run(panel, [&](size_t c, Span<const int> order, int worker) {
      const Levels& levels = survey_.levels()[c];
      LevelMeter& meter = meters_[worker];
      for (size_t i = 0; i < pairings_.size(); ++i) {
        mean(i, c) =
            leaving_out
                ? meter.mean_leaving_out(pairings_[i], levels,
                                         balls_.centres[panel[c]])
                : meter.crowd_gaps(pairings_[i], levels, order, crowds_[i]);
      }
    });
    if (leaving_out) return;
    measure_pieces();
    for (size_t c = 0; c < panel.size(); ++c) {
      for (size_t k = 0; k < pieces_.size(); ++k) {
        mean(pieces_[k].pairing, c) += gaps_[k][c];
      }
      for (size_t i = 0; i < pairings_.size(); ++i) {
        mean(i, c) = mean_delta(mean(i, c), pairings_[i], balls_.radii);
      }
    }
  }

 private:
  void measure_pieces() {
    const int* levels = survey_.levels_by_run();
    team_.run(pieces_.size(), [&](size_t k, int /*worker*/) {
      const Piece& piece = pieces_[k];
      gaps_[k] =
          panel_gaps(simd_, {levels, balls_.radii.count,
                             &pairings_[piece.pairing], piece.from, piece.to});
    });
  }

  const std::vector<Pairing>& pairings_;
  const std::vector<std::vector<int>>& crowds_;
  const Balls& balls_;
  Simd simd_;
  const Workers& team_;
  Survey survey_;
  std::vector<LevelMeter> meters_;
  std::vector<Piece> pieces_;
  std::vector<ByCentre> gaps_;  // by piece
};

}  // namespace

// Each panel writes only its own centres' rows.
void ball_means(const std::vector<Pairing>& pairings, const Balls& balls,
                Simd simd, const Workers& workers, Span<double> means) {
  std::vector<std::vector<int>> crowds(pairings.size());
  for (size_t i = 0; i < pairings.size(); ++i) {
    crowds[i] = crowds_by_run(pairings[i], balls.metric.runs());
  }
  const Teams teams(balls.metric, workers);
  const auto panels = balls.metric.panels(balls.centres);
  std::vector<std::optional<PanelMeans>> finders(teams.across.count());
  const auto one_panel = [&](size_t task, int worker) {
    std::optional<PanelMeans>& finder = finders[worker];
    if (!finder) finder.emplace(pairings, crowds, balls, simd, teams.within);
    finder->find(panels[task], means);
  };
  teams.across.run(panels.size(), one_panel, true);
}

// Threads share out first a batch of panels, then the pairings. Each tally so
// adds its centres in one order, whatever the number of threads.
void ball_tallies(const Comparison& comparison, const Balls& balls, Simd simd,
                  const Workers& workers, const Roles& roles) {
  const Teams teams(balls.metric, workers);
  // Half a panel, where memory counts, leaves room for the tallies.
  const auto panels = balls.metric.panels(
      balls.centres, kPanelWidth / (Survey::is_shared(balls.metric) ? 2 : 1));
  const double weight = 1 / static_cast<double>(balls.centres.size());
  std::vector<Survey> batch(
      std::min<size_t>(teams.across.count(), panels.size()),
      Survey(balls, simd, teams.within));
  std::vector<LevelMeter> meters(workers.count(), LevelMeter(simd));
  for (size_t first = 0; first < panels.size(); first += batch.size()) {
    const size_t count = std::min(batch.size(), panels.size() - first);
    teams.across.run(count, [&](size_t b, int /*worker*/) {
      batch[b].run(panels[first + b]);
    });
    workers.run(comparison.pairings.size(), [&](size_t i, int worker) {
      for (size_t b = 0; b < count; ++b) {
        for (const Levels& levels : batch[b].levels()) {
          meters[worker].tally(comparison.pairings[i], levels, weight,
                               comparison.tallies[i], roles[i]);
        }
      }
    });
  }
}

}  // namespace ws

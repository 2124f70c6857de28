// The solution that errors are measured against, where no formula gives it.
#pragma once

#include <array>
#include <atomic>
#include <deque>
#include <mutex>

#include "solver/run/controller.hpp"
#include "solver/run/plan.hpp"

namespace convstudy::solver {

/// A sequence of ever finer runs, each compared with the one before and computed only when it is
/// needed. They have the highest degree on ever finer meshes. If `run` asks only for the time
/// error, they keep its mesh and its scheme.
class Reference {
 public:
  Reference(const Problem& problem, const Run& run);

  /// The errors that are wanted, by time and by order of derivative.
  using Wanted = std::vector<std::vector<double>>;

  /// For each time, the first level that has converged and is as good as wanted, or else the best
  /// within the budget. Until it converges, a level may take `time_budget` seconds.
  [[nodiscard]] ComputedSolutions solutions(const Wanted& wanted, double time_budget);

 private:
  struct Level {
    Run run;
    Effort effort;
    double steps = 0, seconds = 0;  ///< The latter as estimated.
    /// It repeats an earlier level with more digits, for the next one to be compared with, and
    /// takes that level's place in the sequence.
    bool is_repeated = false;
    const Level* below = nullptr;   ///< The level that its distances are from.
    ComputedSolutions solutions{};  ///< As far as it got.
    std::vector<std::vector<double>>
        distances{};  ///< From the level before, by time and derivative.
  };

  static constexpr std::size_t most_levels = 24;

  /// Null if it would take more seconds than the budget.
  [[nodiscard]] const Level* reach(std::size_t i, double budget);
  [[nodiscard]] std::optional<Level> plan_level();
  [[nodiscard]] Effort next_effort() const;
  void refine(Level& level);
  /// The distance of the level `back` before the last; negative if it has none.
  [[nodiscard]] double distance_before(std::size_t back, std::size_t time) const;
  [[nodiscard]] double amplification(std::size_t time) const {
    return amplifications_.empty() ? 1 : amplifications_[time];
  }

  [[nodiscard]] bool converges(std::size_t time) const;

  std::mutex mutex_;
  Model model_;
  Run first_;
  double size_ = 0;
  /// The amplification of round-off, by time. It is a bound until it matters, and is then measured.
  std::vector<double> amplifications_;
  bool is_measured_ = false;
  std::deque<Level> levels_;
  std::array<std::atomic<const Level*>, most_levels> finished_{};
  std::shared_ptr<const ComputedSolution> missing_ =
      std::make_shared<ComputedSolution>();  ///< Where no level arrived.
  bool has_finest_level_ = false;
};

}  // namespace convstudy::solver

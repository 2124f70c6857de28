// The solution that errors are measured against, where no formula gives it.
#pragma once

#include <array>
#include <atomic>
#include <deque>
#include <mutex>

#include "solver/run/controller.hpp"
#include "solver/run/plan.hpp"

namespace convstudy::solver {

/// The solution at each time that the run reaches, with the error that no comparison would show.
[[nodiscard]] std::vector<ComputedSolution> march_through(const Plan& plan, const Effort& effort,
                                                          Outcome& outcome);

/// The largest difference of each derivative, at the ends and inside of every cell of `fine`.
[[nodiscard]] std::vector<double> distances_between(const ComputedSolution& fine,
                                                    const ComputedSolution& coarse, int unknowns,
                                                    Precision precision);

/// A ladder of ever better runs, each compared with the one before, and climbed only as far as is
/// asked. Its runs have the highest degree on ever finer meshes. If `run` asks only for the time
/// error, they keep its mesh and its scheme.
class Reference {
 public:
  Reference(const Problem& problem, const Run& run);

  /// The errors that are wanted, by time and by order of derivative.
  using Wanted = std::vector<std::vector<double>>;

  /// For each time, the first rung that has converged and is as good as wanted. Failing that within
  /// the budget, the best one. `patience` is the seconds to spend on a rung without convergence.
  [[nodiscard]] ComputedSolutions solutions(const Wanted& wanted, double patience);

 private:
  struct Rung {
    Run run;
    Effort effort;
    double steps = 0, seconds = 0;  ///< The latter as estimated.
    /// An earlier rung with more digits, for the next one to be compared with. It takes that rung's
    /// place in the history of distances.
    bool is_repeated = false;
    const Rung* below = nullptr;    ///< The rung that its distances are from.
    ComputedSolutions solutions{};  ///< As far as it got.
    std::vector<std::vector<double>>
        distances{};  ///< From the rung before, by time and derivative.
  };

  static constexpr std::size_t most_rungs = 24;

  /// Null if it would take more seconds than the budget.
  [[nodiscard]] const Rung* reach(std::size_t i, double budget);
  [[nodiscard]] std::optional<Rung> plan_rung();
  [[nodiscard]] Effort next_effort() const;
  void climb(Rung& rung);
  /// Of the rung so far back from the last; negative if it has none.
  [[nodiscard]] double distance_before(std::size_t back, std::size_t time) const;
  [[nodiscard]] double amplification(std::size_t time) const {
    return amplifications_.empty() ? 1 : amplifications_[time];
  }
  [[nodiscard]] bool is_last_in_vain() const;
  [[nodiscard]] bool converges(std::size_t time) const;

  std::mutex mutex_;
  Model model_;
  KnownSizes sizes_;
  Run first_;
  double size_ = 0;
  /// By time. They are bounds, until one matters and they are measured in this precision.
  std::vector<double> amplifications_;
  bool is_measured_ = false;
  std::deque<Rung> rungs_;
  std::array<std::atomic<const Rung*>, most_rungs> finished_{};
  std::shared_ptr<const ComputedSolution> missing_ =
      std::make_shared<ComputedSolution>();  ///< Where no rung arrived.
  bool is_at_the_top_ = false;
};

}  // namespace convstudy::solver

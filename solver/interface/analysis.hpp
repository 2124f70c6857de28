// What those who plan and judge runs may ask about a problem.
#pragma once

#include <complex>
#include <convstudy/solver.hpp>
#include <map>
#include <memory>
#include <mutex>

#include "solver/plain/description.hpp"

namespace convstudy::solver {

class Model;

/// Whether a problem that has no ends in y names that coordinate.
[[nodiscard]] bool needs_y(const Problem& problem);

/// It belongs to one thread, but the members for waves may be called from several.
class Analysis {
 public:
  /// The runs that it is asked about must have the formulas of this method.
  /// @throws std::invalid_argument if they or the problem are malformed, or it is ill-posed.
  explicit Analysis(const Problem& problem, const Method& method = {});

  [[nodiscard]] const Description& description() const { return description_; }

  /// @throws std::invalid_argument naming the value, the cause and the remedy.
  void validate(const Run& run) const;
  /// The same, if the solution is not finite or the equation turns ill-posed up to that time.
  void require_regular(double final_time) const;

  /// The method's initial condition, or the one that suits the problem if it names none.
  [[nodiscard]] std::string initial_condition(const Method& method) const;
  /// The places of a run's variables in `Description::variables`.
  [[nodiscard]] std::vector<int> variables(const Run& run) const;

  /// Whether the highest derivatives damp every short wave.
  [[nodiscard]] bool is_parabolic() const;

  /// By depth, and then by unknown.
  [[nodiscard]] std::vector<double> weights(const Run& run) const;
  /// Whether the run has what this norm of this variable needs.
  [[nodiscard]] bool offers(const Norm& norm, const Run& run, int variable) const;
  /// The longest step, if the method has a step rule.
  [[nodiscard]] std::optional<double> longest_step(const Run& run) const;

  /// How fast the scheme's worst mode outgrows the equation; 0 if it is stable.
  [[nodiscard]] double excess_growth(const Run& run) const;
  /// What would make an unstable scheme stable, in words.
  [[nodiscard]] std::string remedy_for_instability(const Run& run) const;
  [[nodiscard]] Usage usage(const Run& run) const;
  /// The width of the narrowest feature of the exact solution at a time, if it is far below h.
  [[nodiscard]] std::optional<double> layer_thinner_than(double h, double time) const;

  /// The equations as they were read, if their text is in shorthand such as LaTeX.
  [[nodiscard]] std::vector<std::string> reading() const;
  /// The same for the exact solution and the initial value.
  [[nodiscard]] std::vector<std::string> reading_of_data() const;
  /// The scheme of a run, with its weights as expressions.
  [[nodiscard]] std::vector<WrittenStage> written_scheme(const Run& run) const;

  /// Whether it is proved that the exact solution needs no source.
  [[nodiscard]] bool solves_the_equation() const;
  [[nodiscard]] Residual residual(double final_time) const;
  /// A jump or a kink of the exact solution that no solution of the equation has, in words.
  [[nodiscard]] std::optional<std::string> stray_jump(double final_time) const;

  /// By how much u or one of the scheme's derivatives differs between the two ends; 0 if by
  /// rounding.
  [[nodiscard]] double periodicity_defect(double final_time) const;

  // Waves, for constant coefficients on a uniform periodic mesh:

  /// The magnitudes of the waves 2 pi m / length at a time, from m = 0. Not for several threads.
  [[nodiscard]] std::vector<double> amplitudes(double time) const;
  [[nodiscard]] std::complex<double> exact_eigenvalue(double kappa) const;

  /// To six digits or more; nothing if even quad-double cannot tell.
  [[nodiscard]] std::optional<EigenvalueError> eigenvalue_error(const Run& run, double kappa) const;
  /// From every wave of the mesh. Past 128 cells, from the 32 longest and 32 spread over the rest.
  [[nodiscard]] Stability stability(const Run& run) const;

 private:
  std::shared_ptr<const Model> model_;
  Description description_;
};

// Computed solutions that stand in for the exact one, shared by the runs of one problem.

class Reference;

/// All of its runs must have one method, but for the time steps and the measuring.
class References {
 public:
  explicit References(Problem problem) : problem_(std::move(problem)) {}

  /// Like `convstudy::solve`, and with the same result whatever has been solved before.
  /// Safe in several threads.
  [[nodiscard]] Solution solve(const Run& run);

  /// About a fifth of the time that it would take on one core. It is counted, and not timed.
  [[nodiscard]] double estimated_seconds(const Run& run);

 private:
  /// Each run works on a copy of it.
  const Model& first_model(const Run& run);
  Reference& reference_for(const Model& model, Run run);

  Problem problem_;

  std::mutex mutex_;
  std::map<std::pair<double, std::string>, std::shared_ptr<const Model>>
      models_;  ///< By final time and formulas.
  std::map<std::vector<double>, std::shared_ptr<Reference>> known_;
};

}  // namespace convstudy::solver

// Tries conventions on a printed table mesh by mesh, with every way to measure at once.
#pragma once

#include <convstudy/study.hpp>

#include "solver/interface/analysis.hpp"
#include "study/against/against.hpp"
#include "study/common/execution.hpp"

namespace convstudy::study {

/// A key of a study file, with a value other than its default.
struct Convention {
  std::string key, value;

  bool operator==(const Convention&) const = default;
};

using Conventions = std::vector<Convention>;

[[nodiscard]] Study with_conventions(Study study, const Conventions& conventions);

/// For each open key that changes the numerical solution, its other values. `prepared` has the
/// defaults filled in.
[[nodiscard]] std::vector<Conventions> ways_to_solve(const Study& study, const Study& prepared,
                                                     const solver::Analysis& problem);

// Tries ways to solve on a printed table, mesh by mesh, with every way to measure at once.

/// One way to measure, and how well it has done so far.
struct MeasureTrial {
  std::size_t rule = 0, scaling = 0;  ///< Both are 0 for the study's own.
  double worst = 0;                   ///< In units of the last digit.
  double misfit = 0;                  ///< Grows with the digits that are wrong.
  std::size_t outcome = 0;            ///< Equal for fits whose first row has the same digits.
  int values = 0, close_values = 0;

  [[nodiscard]] bool is_near() const { return 2 * close_values >= values; }
};

struct SolveTrial {
  Conventions conventions;           ///< Of solving.
  std::vector<MeasureTrial> fits{};  ///< Empty once the trial cannot be run.
  std::size_t rows = 0;              ///< How many meshes it has been tried on.

  [[nodiscard]] bool still_matches() const;
};

class Trials {
 public:
  Trials(const Study& prepared, const std::vector<PrintedError>& table, const Execution& execution);

  [[nodiscard]] std::size_t rows() const { return rows_.size(); }
  [[nodiscard]] const solver::Analysis& problem() const { return problem_; }

  /// Without fits if the problem cannot be solved in this way.
  [[nodiscard]] SolveTrial start(Conventions conventions) const;
  /// Tries each on its next mesh; the coarsest come first.
  void advance(const std::vector<SolveTrial*>& trials);
  /// Those of solving and of measuring.
  [[nodiscard]] Conventions conventions_of(const SolveTrial& trial, const MeasureTrial& fit) const;

 private:
  /// By rule, variable and norm.
  using Errors = std::map<std::tuple<std::string, std::string, std::string>, MeasuredError>;

  struct Row {
    int k, cells;
    std::vector<PrintedError> values{};
    /// Relative errors over absolute ones, which is the same for every way to solve.
    std::optional<Errors> relative{};
  };

  [[nodiscard]] Run run_for(const Conventions& conventions, const Row& row) const;
  [[nodiscard]] Errors solve(const Run& run);
  [[nodiscard]] Errors relative_scales(const Row& row);
  [[nodiscard]] std::optional<double> scale(const Row& row, const MeasureTrial& fit,
                                            const Errors::key_type& key) const;
  void try_row(SolveTrial& trial);

  const Study& study_;
  const Execution& execution_;
  solver::Analysis problem_;
  solver::References references_;
  std::vector<std::string> rules_, scalings_;
  std::vector<Row> rows_;
};

}  // namespace convstudy::study

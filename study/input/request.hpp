// A study file and the options that override it, read into one struct.
#pragma once

#include <convstudy/study.hpp>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "solver/interface/analysis.hpp"
#include "solver/plain/description.hpp"
#include "study/common/execution.hpp"
#include "study/common/number.hpp"
#include "study/input/values.hpp"

namespace convstudy::study {

struct Sampling {
  int samples = 100;
  bool logarithmic = false;
};

/// Each is a key with its value as typed; "true" for a flag.
using Overrides = std::vector<std::pair<std::string, std::string>>;

/// Where the meshes of a table lie.
enum class Layout { rows, columns, log };

/// The options of `convstudy orders`. A column is given by its name, or by its number from 1.
struct TableOptions {
  std::string h{}, cells{};
  std::optional<double> ratio{};  ///< Of each row's h to the next one's.
  std::optional<int> dimension{};
  std::vector<std::string> columns{};
  /// Expressions in a block's labels: one for all columns, one for each, or each as NAME=P.
  std::vector<std::string> expected{};
  bool quantity = false;
  std::optional<Decimal> decimal{};
  std::string points{}, degree{}, sheet{};
  std::string skip{};  ///< Lines that hold this text are left out.
  std::string order_in{};
  int first_line = 1, last_line = std::numeric_limits<int>::max();
  std::optional<Layout> layout{};
  bool fit = false;
  Criteria criteria{};
  std::map<std::string, double> limit{};  ///< What a quantity converges to, by name or for "*".
  bool takes_single_rows = false;         ///< No orders are needed.
  /// Turns the options that a question offers into those of another command.
  Overrides (*respell)(Overrides) = nullptr;
};

struct Request {
  Study study{};
  std::string description{};
  Execution execution{};
  bool check = false, all_variables = false, all_norms = false;
  std::vector<double> thetas{}, lambdas{};  ///< If given, they stand for `study.flux`.
  Sampling sampling{};                      ///< For growth.
  std::vector<double> wavenumbers{};        ///< For a flux map.
  TableOptions table{};
  /// For a flux map: the parameters that take the place of the weights, with their values.
  std::vector<std::pair<std::string, std::vector<double>>> over{};
};

/// @throws std::invalid_argument naming the key, the value and the remedy.
[[nodiscard]] Request read_study_file(std::string_view text);

[[nodiscard]] Request read_example(std::string_view name);

/// A periodic problem on (0, 2 pi), whose other settings are still to come.
[[nodiscard]] Request request_without_a_file();

/// Turns `thetas` and `lambdas` into every pair of them, and words like "all" and "upwind" into
/// what they mean for the problem.
void finish_request(Request& request);

inline bool is_outside(const Study& study) { return study.solver || !study.command.empty(); }

inline bool has_exact(const Study& study) {
  return !study.problem.exact.empty() || !study.problem.exact_of.empty();
}

[[nodiscard]] Flux upwind_flux(const solver::Description& problem);

/// Whether each unit of what is refined halves h: it is said to, or has a name like "level".
[[nodiscard]] bool is_level(const Refinement& refine);

/// The problem with these values of the parameters.
[[nodiscard]] Problem problem_of(
    const Study& study, const std::vector<std::pair<std::string, std::string>>& parameters);

/// Of each parameter.
[[nodiscard]] std::vector<std::pair<std::string, std::string>> first_values(const Study& study);

/// The problem with those.
[[nodiscard]] Problem first_problem(const Study& study);
[[nodiscard]] inline solver::Analysis first_analysis(const Study& study) {
  return solver::Analysis(first_problem(study), study.method);
}

/// The name of its preset, or "typed"; empty for LDG.
[[nodiscard]] std::string label_of(const Method& method);

/// One of the schemes that a study compares.
struct Variant {
  Study study;
  decltype(Series::choices) choices{};

  [[nodiscard]] std::string label() const;
};
/// One for each combination of the study's alternatives, or else the study itself.
[[nodiscard]] std::vector<Variant> variants_of(const Study& study);

}  // namespace convstudy::study

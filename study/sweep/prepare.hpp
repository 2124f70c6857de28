// From a study as given to the series that it asks for.
#pragma once

#include <convstudy/results.hpp>
#include <convstudy/study.hpp>
#include <optional>
#include <string>
#include <vector>

#include "solver/interface/analysis.hpp"
#include "study/common/files.hpp"
#include "study/input/request.hpp"

namespace convstudy::study {

/// The study with every default filled in, and `cells_for_k` holding exactly its degrees. A steady
/// problem has the final time 0.
/// @throws std::invalid_argument if it is malformed or past a limit.
[[nodiscard]] Study prepare(Study study);

/// Those of a prepared study, each prepared itself. A study with alternatives is complete only
/// through these.
[[nodiscard]] std::vector<Variant> prepared_variants(const Study& study);

/// The results of the variants as those of the one study.
[[nodiscard]] Results combined(const Study& study, const std::vector<Variant>& variants,
                               std::vector<Results> parts);

/// Each series of a prepared study, with the cells and h of its levels but no errors.
[[nodiscard]] std::vector<Series> series_of(const Study& study);

/// `refined` is the value of what the study refines, if that is not the cells.
[[nodiscard]] Level planned_level(const Study& study, const Series& series, int cells,
                                  std::optional<double> refined = {});

/// Analyses each of a study's problems once.
class Analyses {
 public:
  explicit Analyses(const Study& study) : study_(study) {}

  const solver::Analysis& of(const Series& series);
  /// With the first value of each parameter.
  const solver::Analysis& first();

 private:
  const Study& study_;
  std::map<decltype(Series::parameters), solver::Analysis> known_;
};

/// What the built-in solver is asked for at one level.
[[nodiscard]] Run run_of(const Study& study, const Series& series, const Level& level);

/// The settings that take part in the first run of a prepared study.
[[nodiscard]] solver::Usage usage_in(const Study& study, Analyses& problems);

/// Results with the name, version and settings of a prepared study.
[[nodiscard]] Results empty_results(const Study& study, Analyses& problems, ResultKind kind);

/// For a prepared study: each norm's definition, and under "*" what holds
/// for all of them.
[[nodiscard]] decltype(Results::definitions) definitions_of(const Study& study,
                                                            const std::vector<Series>& series = {});

// The order that the built-in solver should reach. docs/accuracy.md gives the grounds.

/// The study's own entry for this name, or else its entry for "*".
/// @throws std::invalid_argument if the expression is malformed.
[[nodiscard]] std::optional<double> users_expectation(const Study& study, const Series& series,
                                                      const std::string& norm,
                                                      const std::string& variable = "");

/// Sets `order_in` of a series and of its levels.
void set_spacings(const Study& study, Series& series);

/// Sets `orders` of each series to its columns with their expectations, and no verdicts yet.
void set_expectations(const Study& study, Analyses& problems, std::vector<Series>& all);

}  // namespace convstudy::study

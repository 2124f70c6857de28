// From a study as given to the series that it asks for.
#pragma once

#include <convstudy/study.hpp>
#include <string>
#include <vector>

namespace convstudy::study {

inline bool is_outside(const Study& study) { return study.solver || !study.command.empty(); }

/// Without a fourth derivative the weights must follow the wind, and so lie below 1/2 for this one.
inline bool has_leftward_wind(const Equation& equation) {
  return equation.u_xxxx.value() == 0 && equation.u_x.value() < 0;
}

/// The study with every default filled in, and `cells_for_k` holding exactly its degrees.
/// @throws std::invalid_argument if it is malformed or past a limit.
[[nodiscard]] Study prepare(Study study);

/// Each series of a prepared study, with the cells and h of its levels but no errors.
[[nodiscard]] std::vector<Series> series_of(const Study& study);

[[nodiscard]] Level planned_level(const Study& study, int cells);

/// What the built-in solver is asked for at one level.
[[nodiscard]] Run run_of(const Study& study, const Series& series, int cells);

/// Results with the name, version and settings of a prepared study.
[[nodiscard]] Results empty_results(const Study& study, ResultKind kind);

[[nodiscard]] std::string program_version();

}  // namespace convstudy::study

// Which order each column should reach, and on what grounds.
#pragma once

#include <convstudy/study.hpp>
#include <optional>
#include <string>
#include <vector>

#include "study/sweep/prepare.hpp"

namespace convstudy::study {

/// The study's own entry for this name, or else its entry for "*".
/// @throws std::invalid_argument if the expression is malformed.
[[nodiscard]] std::optional<double> users_expectation(const Study& study, const Series& series,
                                                      const std::string& name);

/// Sets `orders` of each series to its columns with their expectations, and no verdicts yet.
void set_expectations(const Study& study, Analyses& problems, std::vector<Series>& all);

}  // namespace convstudy::study

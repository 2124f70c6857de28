// Which of the numbers that a run gave are its errors.
#pragma once

#include "study/outside/output.hpp"
#include "study/outside/placeholders.hpp"

namespace convstudy::study {

/// Sets the errors and the cost of a level, and says in its notices what was left out.
/// Returns what is missing, if the run cannot count.
[[nodiscard]] std::string record_outputs(const Study& study, const Placeholders& values,
                                         const OutputReader& reader, Level& level);

/// The same for a function, whose names are errors unless `columns` or `cost` says otherwise.
[[nodiscard]] std::string record_outputs(const Study& study, const NamedErrors& errors,
                                         Level& level);

}  // namespace convstudy::study

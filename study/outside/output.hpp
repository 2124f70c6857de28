#pragma once

#include <convstudy/study.hpp>
#include <string_view>

namespace convstudy::study {

/// The numbers of the last JSON object in a solver's output, or else of its `name = value` lines,
/// or else of its `name: value` lines. Of a repeated name the last value counts.
[[nodiscard]] NamedErrors read_errors(std::string_view output);

}  // namespace convstudy::study

// How a study's errors are measured, in words for its tables.
#pragma once

#include <convstudy/study.hpp>

namespace convstudy::study {

/// For a prepared study: each norm's definition, and under "*" what holds
/// for all of them.
[[nodiscard]] decltype(Results::definitions) definitions_of(const Study& study);

}  // namespace convstudy::study

#pragma once

#include <convstudy/study.hpp>
#include <string>
#include <vector>

namespace convstudy::study {

/// What may spoil a prepared study whose smallest error is `smallest_error`, with the reasons.
/// Sorted, and free of computed values, so that the warnings of shards add up to the whole's.
[[nodiscard]] std::vector<std::string> warnings_for(const Study& study, double smallest_error);

/// The smallest positive error, or infinity.
[[nodiscard]] double smallest_error(const std::vector<Series>& all);

}  // namespace convstudy::study

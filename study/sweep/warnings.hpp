#pragma once

#include <convstudy/study.hpp>
#include <string>
#include <vector>

namespace convstudy::study {

/// What may spoil these series of a prepared study, with the reasons. Sorted, and free of computed
/// values, so that the warnings of shards add up to the whole's.
[[nodiscard]] std::vector<std::string> warnings_for(const Study& study,
                                                    const std::vector<Series>& all);

}  // namespace convstudy::study

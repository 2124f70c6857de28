#pragma once

#include <convstudy/results.hpp>

namespace convstudy::study {

/// What `--check` has against results, apart from runs that failed.
[[nodiscard]] std::vector<std::string> check_of(const Results& results);

/// What the command that made these results holds against them, with `--check` if it has that.
[[nodiscard]] std::vector<std::string> failures_of(const Results& results);

}  // namespace convstudy::study

// Records as JSON. `read_results` is declared in <convstudy/reports.hpp>.
#pragma once

#include <convstudy/results.hpp>
#include <string>
#include <string_view>

namespace convstudy::reports {

[[nodiscard]] std::string write_json(const Results& results);

/// One run on one line, for a journal.
[[nodiscard]] std::string write_level(const Level& level);

/// @throws std::invalid_argument if the line is damaged.
[[nodiscard]] Level read_level(std::string_view line);

}  // namespace convstudy::reports

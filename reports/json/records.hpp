// Records as JSON. `read_results` is declared in <convstudy/reports.hpp>.
#pragma once

#include <convstudy/results.hpp>
#include <string>
#include <string_view>

namespace convstudy::reports {

[[nodiscard]] std::string write_json(const Results& results);

struct SavedRun {
  Level level;
  std::optional<Picture> picture{};
};

/// On one line, for a journal.
[[nodiscard]] std::string write_run(const SavedRun& run);

/// @throws std::invalid_argument if the line is damaged.
[[nodiscard]] SavedRun read_run(std::string_view line);

}  // namespace convstudy::reports

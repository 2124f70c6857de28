// JSON text in and out, within limits.
#pragma once

#include <convstudy/results.hpp>
#include <nlohmann/json.hpp>
#include <string>
#include <string_view>

namespace convstudy::reports {

using Json = nlohmann::ordered_json;

/// Allows comments. Refuses a repeated key and more than 200 levels of nesting.
/// @throws std::invalid_argument with the line at fault.
[[nodiscard]] Json parse_json(std::string_view text);

/// Indented, with each innermost object or list on one line, and null for NaN.
[[nodiscard]] std::string dump_json(const Json& json);

/// The same on a single line.
[[nodiscard]] std::string dump_json_line(const Json& json);

// Records as JSON. `read_results` is declared in <convstudy/reports.hpp>.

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

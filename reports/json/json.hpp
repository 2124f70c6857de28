// JSON text in and out, within limits.
#pragma once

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

}  // namespace convstudy::reports

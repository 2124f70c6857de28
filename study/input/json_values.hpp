// The values of a study file's keys. An option's value is a JSON string.
#pragma once

#include <convstudy/solver.hpp>
#include <string>
#include <vector>

#include "reports/json/json.hpp"

namespace convstudy::study {

using reports::Json;

[[nodiscard]] std::string scalar(const Json& value);
/// The items of a list, or a single value.
[[nodiscard]] std::vector<std::string> scalars(const Json& value);
/// A JSON list means the same as its items between commas.
[[nodiscard]] std::string list(const Json& value);
/// The items of a list, or of a text between commas.
[[nodiscard]] std::vector<std::string> items(const Json& value);
/// The same for expressions, whose text may stand in square brackets and have quotes.
[[nodiscard]] std::vector<std::string> bracketed_items(const Json& value);
[[nodiscard]] bool flag(const Json& value);
/// `sample` shows in the refusal how to write one.
const Json& object(const Json& value, std::string_view sample);
/// The JSON that an option spells out, or else the value itself.
[[nodiscard]] Json unfolded(const Json& value);

// A null leaves a key out of the saved settings.

template <class Value>
Json unless_empty(const Value& value) {
  return value.empty() ? Json() : Json(value);
}

template <class Value>
Json if_set(const std::optional<Value>& value) {
  return value ? Json(*value) : Json();
}

/// A number if that spells it the same way, and else text.
[[nodiscard]] Json to_json(const Constant& number);

}  // namespace convstudy::study

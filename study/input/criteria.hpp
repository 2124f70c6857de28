// What a user asks of each column: for all of them, or by name.
#pragma once

#include <algorithm>
#include <convstudy/study.hpp>
#include <map>

#include "study/common/messages.hpp"
#include "study/input/values.hpp"

namespace convstudy::study {

/// Adds an object's members, or the items of a text like "l2=3,h1=2". A value alone is for "*".
void read_texts_by_name(const Json& given, std::map<std::string, std::string>& texts);

/// The same for numbers.
void read_numbers_by_name(const Json& value, std::map<std::string, double>& numbers);

/// The same for positive ones.
void read_sizes_by_name(const Json& value, std::map<std::string, double>& numbers);

/// The entry for this name in any letter case, or else that for "*", or null.
template <class Value>
const Value* entry_for(const std::map<std::string, Value>& entries, const std::string& name) {
  auto entry = entries.find(name);
  if (entry == entries.end()) {
    entry = std::ranges::find(entries, lower_case(name),
                              [](const auto& other) { return lower_case(other.first); });
  }
  if (entry == entries.end()) entry = entries.find("*");
  return entry == entries.end() ? nullptr : &entry->second;
}

/// The value of an expected order's expression.
/// @throws std::invalid_argument unless it is positive.
[[nodiscard]] double expected_order(const std::string& text,
                                    const std::map<std::string, double, std::less<>>& names);

/// The names that are singled out.
[[nodiscard]] std::vector<std::string> names_judged(
    const std::map<std::string, std::string>& expected, const Criteria& criteria);

void apply_criteria(const Criteria& criteria, const std::string& name, Assessment& column);

}  // namespace convstudy::study

#include "study/outside/output.hpp"

#include <algorithm>
#include <limits>

#include "reports/escape.hpp"
#include "reports/json/json.hpp"
#include "study/common/number.hpp"
#include "study/common/text.hpp"

namespace convstudy::study {
namespace {

constexpr std::size_t max_names = 100;

void set(NamedErrors& errors, std::string_view given_name, double value) {
  const std::string name = reports::printable(trim(given_name));
  if (name.empty() || name.size() > 60) return;
  const auto found = std::ranges::find(errors, name, &NamedErrors::value_type::first);
  if (found != errors.end()) {
    found->second = value;
  } else if (errors.size() < max_names) {
    errors.emplace_back(name, value);
  }
}

void set_if_number(NamedErrors& errors, std::string_view name, std::string_view text) {
  const Number number = read_number(trim(text, " \t\r,;"), Decimal::point_only);
  if (number.is_value()) set(errors, name, number.value);
}

NamedErrors from_object(std::string text) {
  // Python and C print these where JSON has no spelling.
  for (const char* word : {"NaN", "nan", "Infinity", "inf"}) {
    for (const char* before : {":", ": ", ":-", ": -"}) {
      replace_all(text, std::string(before) + word, ":null");
    }
  }
  NamedErrors errors;
  try {
    const reports::Json json = reports::parse_json(text);
    const reports::Json& object =
        json.contains("errors") && json["errors"].is_object() ? json["errors"] : json;
    for (const auto& member : object.items()) {
      const reports::Json& value = member.value();
      if (value.is_number()) set(errors, member.key(), value.get<double>());
      if (value.is_null()) set(errors, member.key(), std::numeric_limits<double>::quiet_NaN());
      if (value.is_string()) set_if_number(errors, member.key(), value.get<std::string>());
    }
  } catch (const std::invalid_argument&) {
    return {};  // it was some other text in braces
  }
  return errors;
}

/// Tries each stretch that starts with a brace at the start of a line and ends where that closes.
NamedErrors from_json(const std::vector<std::string_view>& lines) {
  NamedErrors errors;
  std::string object;
  std::ptrdiff_t depth = 0;
  for (const std::string_view line : lines) {
    if (depth <= 0 || (line.starts_with('{') && trim(line).ends_with('}'))) {
      if (!trim(line).starts_with('{')) continue;
      object.clear();
      depth = 0;
    }
    object.append(line) += '\n';
    depth += std::ranges::count(line, '{') - std::ranges::count(line, '}');
    if (depth > 0) continue;
    if (NamedErrors found = from_object(object); !found.empty()) errors = std::move(found);
  }
  return errors;
}

/// A line may hold several pairs between commas or semicolons.
NamedErrors from_lines(const std::vector<std::string_view>& lines, char separator) {
  NamedErrors errors;
  for (const std::string_view line : lines) {
    std::string text(line);
    replace_all(text, ", ", ";");
    for (const std::string_view pair : split(text, ';')) {
      const std::vector<std::string_view> sides = split(pair, separator);
      if (sides.size() == 2) set_if_number(errors, sides[0], sides[1]);
    }
  }
  return errors;
}

}  // namespace

NamedErrors read_errors(std::string_view output) {
  if (output.starts_with("\uFEFF")) output.remove_prefix(3);
  const std::vector<std::string_view> lines = split(output, '\n');
  NamedErrors errors = from_json(lines);
  if (errors.empty()) errors = from_lines(lines, '=');
  if (errors.empty()) errors = from_lines(lines, ':');
  return errors;
}

}  // namespace convstudy::study

// Looking up what a user has named, and refusing bad input.
//
// A message advises a setting as `name = value`. The program shows that as its option.
#pragma once

#include <optional>
#include <stdexcept>
#include <string>
#include <string_view>

#include "solver/plain/lists.hpp"

namespace convstudy::solver {

/// The message names the value, the cause and the remedy.
template <class... Values>
[[noreturn]] void refuse(fmt::format_string<Values...> message, Values&&... values) {
  throw std::invalid_argument(fmt::format(message, std::forward<Values>(values)...));
}

/// Returns read(), or refuses with `place` and `link` before the message.
template <class Read>
auto within(std::string_view place, Read read, std::string_view link = ": ") {
  try {
    return read();
  } catch (const std::invalid_argument& error) {
    refuse("{}{}{}", place, link, error.what());
  }
}

template <class Parse>
auto parse_field(std::string_view field, Parse parse) {
  return within(fmt::format("in \"{}\"", field), parse, ", ");
}

[[nodiscard]] std::string lower_case(std::string_view text);

/// A user's text in quotes, cut short and free of control characters, for a message.
[[nodiscard]] std::string quote(std::string_view text);

/// The candidate that takes the fewest edits to reach, or nothing if even that is no typo.
[[nodiscard]] std::string nearest_name(std::string_view name,
                                       const std::vector<std::string>& candidates);

/// In lower case, and with our name in place of another usual one, like "rusanov".
[[nodiscard]] std::string usual_name(std::string_view name);

/// What to do instead, if this names something that convstudy does not have.
[[nodiscard]] std::optional<std::string> not_built(std::string_view name);

/// "unknown KIND 'name'; did you mean ...", with the choices if they are few.
[[nodiscard]] std::string unknown_name(std::string_view kind, std::string_view name,
                                       const std::vector<std::string>& candidates);

/// The `name` of each row of a table.
template <class Rows>
std::vector<std::string> names_of(const Rows& rows) {
  std::vector<std::string> names;
  names.reserve(std::size(rows));
  for (const auto& row : rows) names.emplace_back(row.name);
  return names;
}

/// The row with this name, in any letter case, or with another usual name for it.
/// @throws std::invalid_argument with the nearest name.
template <class Rows>
const auto& find_named(const Rows& rows, std::string_view kind, std::string_view name) {
  for (const auto spelling : {lower_case, usual_name}) {
    const std::string wanted = spelling(name);
    for (const auto& row : rows) {
      if (row.name == wanted) return row;
    }
  }
  throw std::invalid_argument(unknown_name(kind, name, names_of(rows)));
}

}  // namespace convstudy::solver

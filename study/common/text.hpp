// Refusing bad input, and reading a user's text however it was saved.
#pragma once

#include <cstddef>
#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "solver/plain/names.hpp"

namespace convstudy::study {

using solver::add_once;
using solver::find_named;
using solver::is_in;
using solver::joined;
using solver::lower_case;
using solver::names_of;
using solver::quote;
using solver::refuse;
using solver::sort_distinct;
using solver::unknown_name;
using solver::within;

struct SizeLimit {
  std::size_t megabytes;
  std::string_view kind;  ///< Such as "a study file".
};

inline constexpr SizeLimit study_file_limit{1, "a study file"}, table_limit{64, "a table"},
    template_limit{64, "a template"}, results_limit{1024, "saved results"};

/// The bytes of a file, or of standard input for "-".
/// @throws std::invalid_argument if it cannot be read, or is past the limit.
[[nodiscard]] std::string read_file(const std::string& path, SizeLimit limit);

struct DecodedText {
  std::string text;       ///< UTF-8, with \n between lines.
  std::string warning{};  ///< If the encoding had to be guessed.
};

/// Reads UTF-8, UTF-16 and UTF-32 with or without a byte-order mark, and else Windows-1252.
/// @throws std::invalid_argument if the bytes are not text.
[[nodiscard]] DecodedText decode(std::string bytes);

[[nodiscard]] std::string_view trim(std::string_view text, std::string_view blanks = " \t\r\n");

/// The parts between separators, untrimmed. There is always at least one.
[[nodiscard]] std::vector<std::string_view> split(std::string_view text, char separator);

void replace_all(std::string& text, std::string_view from, std::string_view to);

/// In quotes, unless a shell would take it as it is.
[[nodiscard]] std::string shell_word(std::string word);

/// The item with this name, or else with it in another letter case, or the end.
template <class Items, class NameOf = std::identity>
auto find_in_any_case(Items& items, std::string_view name, NameOf name_of = {}) {
  const auto same = std::ranges::find(items, name, name_of);
  if (same != items.end()) return same;
  return std::ranges::find(items, lower_case(name), [&](const auto& item) {
    return lower_case(std::invoke(name_of, item));
  });
}

inline bool is_digit(char c) { return c >= '0' && c <= '9'; }
inline bool is_letter(char c) { return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z'); }

inline bool contains(std::string_view text, std::string_view part) {
  return text.find(part) != std::string_view::npos;
}

}  // namespace convstudy::study

// Mathematics as it is pasted from LaTeX or from a PDF, turned into the parser's plain spelling.
#pragma once

#include <functional>
#include <string>
#include <string_view>
#include <vector>

namespace convstudy::solver {

/// Stands for the curly d of a partial derivative.
inline constexpr char partial_sign = '\x01';

struct PlainText {
  std::string text;
  std::vector<std::size_t> origins;  ///< Of each byte, and then of the end, in what was typed.
};

/// `is_defined` tells the user's own names, which stay as they are. A Greek letter becomes
/// whichever of its two spellings is one of them, or else its Latin name.
[[nodiscard]] PlainText plain_spelling(
    std::string_view typed, const std::function<bool(std::string_view)>& is_defined = {});

/// Part of a character beyond ASCII.
inline bool is_wide(char c) { return static_cast<unsigned char>(c) >= 0x80; }
inline bool is_digit(char c) { return c >= '0' && c <= '9'; }
inline bool is_latin(char c) { return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z'); }
inline bool is_in_a_name(char c) { return is_latin(c) || is_digit(c) || c == '_' || is_wide(c); }

/// Refuses with a caret under the byte `at` of what was typed.
[[noreturn]] void refuse_at(std::string_view typed, std::size_t at, std::string_view cause);

}  // namespace convstudy::solver

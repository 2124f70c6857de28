// Numbers as solvers, spreadsheets and LaTeX write them.
#pragma once

#include <optional>
#include <string_view>
#include <vector>

namespace convstudy::study {

enum class Decimal {
  point_only,  ///< A comma is no part of a number.
  point,       ///< A comma may group thousands.
  comma        ///< A point may group thousands.
};

struct Number {
  enum Kind : char {
    text,
    blank,  ///< Empty, or a placeholder such as -- or n/a.
    finite,
    not_finite
  };

  double value = 0;
  float last_digit = 0;  ///< The unit of the last printed digit, relative to the value.
  Kind kind = text;
  bool whole = false;  ///< Written without a point or an exponent.
  char factors = 1;    ///< 2 for a mesh written as 16x16, whose value is the product.

  [[nodiscard]] bool is_value() const { return kind == finite || kind == not_finite; }
};

/// The value, if the whole text is a number as C writes it, within double's range.
[[nodiscard]] std::optional<double> plain_number(std::string_view text);

/// The value of a word in any form that `read_number` takes, with a point. Plain ones are read
/// quickly.
[[nodiscard]] std::optional<double> value_of(std::string_view word);

/// Takes the next word off a text, and the blanks and separators before it. It is empty at the end.
[[nodiscard]] std::string_view take_word(std::string_view& text);

/// Sets `row` to the values of a line's words. Returns false if one is no number.
[[nodiscard]] bool read_row(std::string_view line, std::vector<double>& row);

/// Reads 1.6e-2, 1.6D-02, 4.0-104, 1.6(-2), 1.6x10^-2, 2^-3, 1/16, pi/10, 16x16 and 2 %, and
/// passes over an order in brackets after the number.
[[nodiscard]] Number read_number(std::string_view text, Decimal decimal);

/// What one cell shows of the decimal mark. 1.024 shows nothing, and 1,024 may be either.
enum class DecimalClue { none, point, comma, comma_or_thousands };

[[nodiscard]] DecimalClue decimal_clue(std::string_view text);

/// A number under either decimal mark.
[[nodiscard]] Number::Kind kind_of(std::string_view text);

}  // namespace convstudy::study

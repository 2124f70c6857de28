// The columns of a grid: their names, their decimal marks and their logarithms.
#include <re2/re2.h>
#include <cmath>
#include <map>

#include "study/common/names.hpp"
#include "study/common/text.hpp"
#include "study/table/readers/grid.hpp"

namespace convstudy::study {
namespace {

/// Of a logarithm that does not name it, from the mesh: halving h steps by 0.301 or by 0.693.
double unnamed_base(const GridColumn& column) {
  const double step =
      std::abs(column.numbers[column.numbers.size() > 1 ? 1 : 0].value - column.numbers[0].value);
  for (const double base : {2.0, 10.0}) {
    if (std::abs(std::pow(base, step) - 2) < 0.02) return base;
  }
  return std::exp(1.0);
}

/// Where a column first gives each kind of clue to its decimal mark.
using Clues = std::map<DecimalClue, std::string>;

Clues clues_in(const Grid& grid, const GridColumn& column) {
  Clues clues;
  for (std::size_t row = 0; row < column.texts.size(); ++row) {
    const auto [clue, is_new] = clues.try_emplace(decimal_clue(column.texts[row]));
    if (!is_new) continue;
    clue->second = fmt::format("{} on line {}", quote(column.texts[row]), grid.rows[row].line);
  }
  return clues;
}

/// A column that does not settle it follows the others.
Decimal decimal_mark(const Clues& own, bool any_point, bool any_comma, char separator) {
  using enum DecimalClue;
  if (own.contains(point) && own.contains(comma)) {
    refuse("{} has a decimal point, but {} a decimal comma; use one of them", own.at(point),
           own.at(comma));
  }
  if (own.contains(point)) return Decimal::point;
  if (own.contains(comma)) return Decimal::comma;
  if (any_point != any_comma) return any_point ? Decimal::point : Decimal::comma;
  if (!own.contains(comma_or_thousands)) return Decimal::point;
  if (separator == ';' && !any_point) return Decimal::comma;
  refuse(
      "the comma in {} may be a decimal mark or group thousands; give --decimal comma or --decimal "
      "point",
      own.at(comma_or_thousands));
}

}  // namespace

std::vector<std::string> column_names(const Grid& grid) {
  std::map<std::string, int> uses, numbered;
  for (const GridColumn& column : grid.columns) ++uses[column.name];
  std::vector<std::string> names;
  for (const GridColumn& column : grid.columns) {
    std::string name =
        column.name.empty() ? fmt::format("column {}", names.size() + 1) : column.name;
    if (uses[column.name] > 1 && !column.name.empty() && !column.group.empty()) {
      const std::string word = lower_case(name);
      name = word == "error" || word == "err" || word == "errors" ? column.group
                                                                  : column.group + " " + name;
    }
    if (const int count = ++numbered[name]; count > 1) name += fmt::format(" ({})", count);
    names.push_back(std::move(name));
  }
  return names;
}

std::optional<std::size_t> find_column(const std::vector<std::string>& names,
                                       const std::string& wanted) {
  const auto found = find_in_any_case(names, wanted);
  if (found != names.end()) return found - names.begin();
  const Number number = read_number(wanted, Decimal::point_only);
  if (!number.whole || number.value < 1 || number.value > static_cast<double>(names.size())) {
    return std::nullopt;
  }
  return static_cast<std::size_t>(number.value) - 1;
}

std::string option_for(const Grid& grid, std::size_t column) {
  const std::string name = column_names(grid)[column];
  const bool is_listable = !grid.columns[column].name.empty() &&
                           name.find_first_of(",=") == std::string::npos && name[0] != '-' &&
                           name != "true";
  return is_listable ? name : std::to_string(column + 1);
}

void undo_logarithms(Grid& grid) {
  static const re2::RE2 logarithm(R"((?i)(-?) ?l(n|og_?(?:2|10)?)(?: ?\(([^/]+)\)|[ _]([^/(]+)))");
  std::optional<double> unnamed;
  for (GridColumn& column : grid.columns) {
    std::string sign, kind, inner, bare;
    if (!re2::RE2::FullMatch(column.name, logarithm, &sign, &kind, &inner, &bare)) continue;
    const bool is_mesh = is_resolution(meaning_of(inner += bare));
    if (!is_mesh && meaning_of(inner) != Meaning::error) continue;
    const bool is_beside_its_value = is_in(inner, grid.columns, &GridColumn::name);
    double base = kind.ends_with('2') ? 2 : kind.ends_with('0') ? 10 : std::exp(1.0);
    if (lower_case(kind) == "og" && !is_beside_its_value) {
      if (!is_mesh && !unnamed) {
        refuse("the base of {0} is unknown; name it log10({1}), log2({1}) or ln({1})",
               quote(column.name), inner);
      }
      base = unnamed.emplace(unnamed.value_or(unnamed_base(column)));
    }
    for (Number& number : column.numbers) {
      if (number.kind != Number::finite) continue;
      const double unit = number.whole ? 0 : number.last_digit * std::abs(number.value);
      number = {std::pow(base, sign.empty() ? number.value : -number.value),
                static_cast<float>(unit * std::log(base)), Number::finite};
      if (is_beside_its_value) number = {.kind = Number::blank};
    }
    column.name = is_beside_its_value ? "" : inner;
  }
}

bool read_numbers(Grid& grid, char separator, std::optional<Decimal> given) {
  std::vector<Clues> clues;
  bool any_point = false, any_comma = false, used_comma = false;
  for (const GridColumn& column : grid.columns) {
    any_point |= clues.emplace_back(clues_in(grid, column)).contains(DecimalClue::point);
    any_comma |= clues.back().contains(DecimalClue::comma);
  }
  for (std::size_t c = 0; c < clues.size(); ++c) {
    const Decimal decimal =
        given ? *given : decimal_mark(clues[c], any_point, any_comma, separator);
    used_comma |= decimal == Decimal::comma;
    GridColumn& column = grid.columns[c];
    column.numbers.reserve(column.texts.size());
    for (const std::string_view cell : column.texts) {
      column.numbers.push_back(read_number(cell, decimal));
    }
  }
  return used_comma;
}

}  // namespace convstudy::study

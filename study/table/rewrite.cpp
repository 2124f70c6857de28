#include "study/table/rewrite.hpp"

#include <re2/re2.h>

#include "reports/json/json.hpp"
#include "study/common/messages.hpp"
#include "study/common/text.hpp"

namespace convstudy::study {
namespace {

using re2::RE2;
using reports::Json;

/// Nested objects give columns like "errors.l2". pandas numbers the rows of a column from "0".
void add_cells(const Json& value, const std::string& name, Json& columns) {
  if (!value.is_structured()) return columns[name].push_back(value);
  const bool is_list = value.is_array() || value.contains("0");
  for (const auto& member : value.items()) {
    add_cells(member.value(), is_list ? name : name + (name.empty() ? "" : ".") + member.key(),
              columns);
  }
}

void apply_common_factors(std::string& text) {
  static const RE2 factor(R"(\s*1\.0+(e[-+]\d+) \*\s*)"), entry(R"(([\d.]*\d))"),
      row(R"([-\d.\s]*(?:NaN[-\d.\s]*)*)");
  std::string scaled, power;
  for (const std::string_view given : split(text, '\n')) {
    std::string line(given);
    if (RE2::FullMatch(line, factor, &power)) line.clear();
    if (!RE2::FullMatch(line, row) && !contains(line, "Column")) power.clear();
    if (!power.empty() && !contains(line, "Column")) {
      RE2::GlobalReplace(&line, entry, "\\1" + power);
    }
    scaled.append(line) += '\n';
  }
  text = std::move(scaled);
}

void plain_superscripts(std::string& text) {
  static const RE2 exponent("(\\d)([⁻⁰¹²³⁴⁵⁶⁷⁸⁹]+)");
  constexpr std::string_view raised[] = {"⁰", "¹", "²", "³", "⁴", "⁵", "⁶", "⁷", "⁸", "⁹", "⁻"};
  if (RE2::GlobalReplace(&text, exponent, "\\1^\\2") == 0) return;
  for (std::size_t i = 0; i < std::size(raised); ++i) {
    replace_all(text, raised[i], {&"0123456789-"[i], 1});
  }
}

}  // namespace

std::optional<std::string> rewrite_json(std::string_view given) {
  // Python writes NaN bare, and people add comments, fences and last commas.
  static const RE2 opens(R"(^\s*((```|//).*\s*)*[\[{])"),
      not_finite(R"(([\[,:]\s*)(NaN|-?Infinity))"), extra(R"((?m)^\s*(?:```|//).*|,(\s*[\]}]))");
  if (!RE2::PartialMatch(std::string(given.substr(0, 1000)), opens)) return std::nullopt;
  std::string text(given);
  RE2::GlobalReplace(&text, not_finite, R"(\1"\2")");
  RE2::GlobalReplace(&text, extra, "\\1");
  if (!Json::accept(text)) return std::nullopt;
  Json table = reports::parse_json(text), columns = Json::object();
  if (table.contains("format_version")) {
    refuse("it holds saved results; show them with: convstudy report FILE");
  }
  const Json names =
      table.contains("data") && table.contains("columns") ? table["columns"] : Json();
  const Json& rows = table.contains("data") && table["data"].is_array() ? table["data"] : table;
  if (!rows.is_array()) add_cells(rows, "", columns);
  for (std::size_t i = 0; rows.is_array() && i < rows.size(); ++i) {
    Json record = rows[i].is_object() ? rows[i] : Json::object(), cells = Json::object();
    for (std::size_t c = 0; !rows[i].is_object() && c < rows[i].size(); ++c) {
      record[c < names.size() && names.is_array() && names[c].is_string()
                 ? names[c].get<std::string>()
                 : fmt::format("column {}", c + 1)] = rows[i].is_array() ? rows[i][c] : rows[i];
    }
    add_cells(record, "", cells);
    // A record that lacks a key leaves a blank.
    for (const auto& cell : cells.items()) {
      columns[cell.key()][i] = cell.value().size() == 1 ? cell.value()[0] : Json("list");
    }
    if (columns.size() > 2000) {
      refuse("it has more than the limit of 2,000 columns; keep those that you need");
    }
  }
  std::vector<std::string> lines(1);
  std::size_t place = 0;
  for (const auto& column : columns.items()) {
    if (column.value().size() < 2) continue;
    lines.resize(std::max(lines.size(), column.value().size() + 1), std::string(place++, '\t'));
    for (std::size_t i = 0; i < lines.size(); ++i) {
      const Json cell = i == 0                       ? Json(column.key())
                        : i <= column.value().size() ? column.value()[i - 1]
                                                     : Json();
      lines[i] +=
          (cell.is_string()
               ? fmt::format("{}", fmt::join(split(cell.get_ref<const std::string&>(), '\n'), " "))
               : cell.dump()) +
          '\t';
    }
  }
  return lines.size() > 2 ? std::optional(fmt::format("{}", fmt::join(lines, "\n"))) : std::nullopt;
}

std::optional<std::string> rewrite_list_table(std::string_view text) {
  if (!contains(text, ".. list-table::")) return std::nullopt;
  static const RE2 cell(R"(\s+(\* )?\s*-(?: +(.*))?)"), math(":math:`([^`]*)`");
  std::string rows;
  for (const std::string_view line : split(text, '\n')) {
    std::string starts_row, content;
    if (!RE2::FullMatch({line.data(), line.size()}, cell, &starts_row, &content)) continue;
    RE2::GlobalReplace(&content, math, "$\\1$");
    rows += (starts_row.empty() ? "\t" : "\n") + content;
  }
  return rows;
}

void simplify(std::string& text) {
  static const RE2 colour("\x1B\\[[0-9;]*[A-Za-z]"), box("[\\x{2500}-\\x{257F}]"),
      broken(R"(((?m:^)|[,;\t])("[^"\n,;]+)\n([^"\n,;]+"))"),
      pair(R"(((?m:^)|[\s|",;])\((\d+), ?(\d+)\))"),
      triple(R"(((?m:^)|[\s|",;])\((\d+), ?(\d+), ?(\d+)\))"), matlab_name(R"((?m)^(\w+) =$)"),
      variables(R"((?im)^ *variables *= *([^\n]*))");
  if (contains(text, "\x1B[")) RE2::GlobalReplace(&text, colour, "");
  if (contains(text, "\"")) RE2::GlobalReplace(&text, broken, "\\1\\2 \\3");
  if (contains(text, "(")) {
    RE2::GlobalReplace(&text, pair, R"(\1\2x\3)");
    RE2::GlobalReplace(&text, triple, R"(\1\2x\3x\4)");
  }
  if (contains(text, " *")) apply_common_factors(text);
  if (contains(text, " =\n")) RE2::GlobalReplace(&text, matlab_name, "\\1");
  if (std::string names; RE2::PartialMatch(text.substr(0, 10'000), variables, &names)) {
    replace_all(names, ",", "  ");
    std::erase(names, '\\');
    RE2::Replace(&text, variables, names);
  }
  if (std::ranges::none_of(text, [](unsigned char c) { return c >= 0x80; })) return;
  constexpr std::pair<std::string_view, std::string_view> spellings[] = {
      {"│", "|"},     {"┃", "|"},  {"║", "|"},      {"–", "-"},      {"—", "-"},    {"×", "x"},
      {"·10", "x10"}, {"π", "pi"}, {"\u202F", " "}, {"\u2009", " "}, {"\u200B", ""}};
  for (const auto& [from, to] : spellings) replace_all(text, from, to);
  plain_superscripts(text);
  RE2::GlobalReplace(&text, box, "-");
}

}  // namespace convstudy::study

// Tables as programs print their data: JSON, notebooks, and the lists of Python, Julia and MATLAB.
#include <re2/re2.h>
#include <set>

#include "reports/json/json.hpp"
#include "study/common/names.hpp"
#include "study/common/text.hpp"
#include "study/table/readers/grid.hpp"
#include "study/table/readers/rewrite.hpp"

namespace convstudy::study {
namespace {

using re2::RE2;
using reports::Json;

std::string path_to(const std::string& name, const std::string& key) {
  return name + (name.empty() ? "" : ".") + key;
}

/// Nested objects give columns like "errors.l2". pandas numbers the rows of a column from "0".
void add_cells(const Json& value, const std::string& name, Json& columns) {
  if (!value.is_structured()) return columns[name].push_back(value);
  const bool is_list = value.is_array() || value.contains("0");
  for (const auto& member : value.items()) {
    add_cells(member.value(), is_list ? name : path_to(name, member.key()), columns);
  }
}

/// The name and the value of the mesh in a key like "16" or "N=16".
std::optional<std::pair<std::string, std::string>> mesh_in(const std::string& key) {
  static const RE2 pattern(R"(([A-Za-z]*) ?[=_]? ?([\d.].*))");
  std::string name, value;
  const bool is_mesh = RE2::FullMatch(key, pattern, &name, &value) &&
                       kind_of(value) == Number::finite && value != "0" &&
                       (name.empty() || (is_resolution(meaning_of(name)) && key != "H1"));
  return is_mesh ? std::optional(std::pair(name.empty() ? "mesh" : name, value)) : std::nullopt;
}

/// Adds a record for each key of the innermost objects whose keys are all meshes.
bool add_records_by_mesh(const Json& value, const std::string& name, Json& records) {
  if (!value.is_object()) return false;
  bool has_inner = false, is_keyed = value.size() > 1;
  for (const auto& member : value.items()) {
    has_inner |= add_records_by_mesh(member.value(), path_to(name, member.key()), records);
    is_keyed &= mesh_in(member.key()).has_value();
  }
  if (has_inner || !is_keyed) return has_inner;
  for (const auto& member : value.items()) {
    const auto mesh = mesh_in(member.key());
    Json& record = records[member.key()];
    if (mesh) record[mesh->first] = mesh->second;
    if (name.empty() && member.value().is_object()) {
      record.update(member.value());
    } else {
      record[name.empty() ? "value" : name] = member.value();
    }
  }
  return true;
}

/// A notebook keeps a text whole, or as a list of lines.
std::string text_in(const Json& parent, const char* key) {
  std::string text;
  for (const Json& part : parent.is_object() ? parent.value(key, Json()) : Json()) {
    if (part.is_string()) text += part.get<std::string>();
  }
  return text;
}

/// Each output has a separator of its own, so all are respelt in aligned columns.
std::string with_wide_gaps(const std::string& output) {
  const char separator = detect_separator(output);
  if (separator == spaces || contains(output, "[")) return output;
  std::string text;
  for (const Line& line : cut_lines(output, separator)) {
    for (const Cell& cell : line.cells) text += fmt::format("{:24}  ", cell.text);
    text += '\n';
  }
  return text;
}

std::string text_of_output(const Json& output) {
  const Json data = output.is_object() ? output.value("data", Json()) : Json();
  const std::string plain = text_in(data, "text/plain");
  // A data frame's plain text may be cut short or wrapped, and other objects give only their type.
  if (!plain.empty() && !plain.starts_with('<') &&
      !contains(text_in(data, "text/html"), "<table")) {
    return plain;
  }
  return rewrite_html(text_in(data, "text/html"))
      .value_or(text_in(data, "text/markdown") + text_in(output, "text"));
}

struct PrintedList {
  std::string name;
  std::vector<std::string> items{};
};

/// Takes the lists of numbers out of the text.
std::vector<PrintedList> take_lists(std::string& text) {
  static const re2::RE2 wrapper(R"((?:np|numpy)\.(?:float|int)\d*\(([^()]*)\))"),
      list(
          R"(([^\n\[\]=:,;{}]*?)[ '"]*[=:]?\s*(?:(?:\w+\.)?array\(|Any|Float64|Int64)?\[([^\[\]]*)\]\)?)"),
      item(R"(([^\s,;]+))");
  re2::RE2::GlobalReplace(&text, wrapper, "\\1");
  std::vector<PrintedList> lists;
  std::string others, name, inside;
  re2::StringPiece rest(text);
  for (const char* done = rest.data(); re2::RE2::FindAndConsume(&rest, list, &name, &inside);
       done = rest.data()) {
    PrintedList found{std::string(trim(name, " \t'\"#"))};
    re2::StringPiece words(inside);
    for (std::string word; re2::RE2::FindAndConsume(&words, item, &word);) {
      found.items.push_back(word);
    }
    const bool is_numbers = found.items.size() > 1 && !is_in(Number::text, found.items, kind_of);
    const std::string_view passed(done, rest.data() - done);
    others += is_numbers ? passed.substr(0, passed.rfind('[')) : passed;
    if (is_numbers) lists.push_back(std::move(found));
  }
  text = others.append(rest.data(), rest.size());
  return lists;
}

void append_columns(std::vector<PrintedList> lists, std::string& cells) {
  std::size_t length = 0;
  for (const PrintedList& list : lists) length = std::max(length, list.items.size());
  // Orders lie between the meshes, and a pair among longer lists is a domain or the like.
  std::erase_if(lists, [&](const PrintedList& list) {
    return list.items.size() == 2 && length > 2 && meaning_of(list.name) != Meaning::error &&
           meaning_of(list.name) != Meaning::order;
  });
  std::vector<std::string> rows(length + 1);
  for (PrintedList& list : lists) {
    if (list.items.size() + 1 == length && meaning_of(list.name) == Meaning::order) {
      list.items.insert(list.items.begin(), "-");
    }
    if (list.items.size() != length) {
      refuse("the list {} has {} values, and another has {}; give one for each mesh",
             quote(list.name), list.items.size(), length);
    }
    rows[0] += list.name + '\t';
    for (std::size_t i = 0; i < length; ++i) rows[i + 1] += list.items[i] + '\t';
  }
  cells += fmt::format("{}\n\n", fmt::join(rows, "\n"));
}

}  // namespace

std::optional<std::string> outputs_of_notebook(std::string_view text) {
  if (!trim(text).starts_with('{') || !contains(text, "\"nbformat\"") || !Json::accept(text)) {
    return std::nullopt;
  }
  std::string outputs;
  for (const Json& cell : reports::parse_json(text).value("cells", Json())) {
    std::string of_cell;
    for (const Json& output : cell.is_object() ? cell.value("outputs", Json()) : Json()) {
      // A stream comes in pieces, and anything else stands by itself.
      of_cell += text_of_output(output) + (output.contains("text") ? "" : "\n\n");
    }
    simplify(of_cell);
    outputs += with_wide_gaps(of_cell) + '\n';
  }
  if (std::ranges::none_of(outputs, is_digit)) {
    refuse("the notebook has no outputs with numbers; run it, and save it again");
  }
  return outputs;
}

void undo_json_escapes(std::string& text) {
  static const RE2 escaped(R"(("(?:[^"\\\n]|\\.)*"))");
  if (!contains(text, "\\u")) return;
  std::string plain;
  re2::StringPiece rest(text), found;
  for (const char* done = text.data();; done = rest.data()) {
    if (!RE2::FindAndConsume(&rest, escaped, &found)) return void(text = plain + done);
    const std::string word(found.data(), found.size());
    plain.append(done, found.data()) += Json::accept(word) ? Json::parse(word).dump() : word;
  }
}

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
  Json keyed = Json::object();
  if (add_records_by_mesh(table, "", keyed)) table = Json::array_t(keyed.begin(), keyed.end());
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
    if (table.is_object() && table.value("index", Json()).size() == rows.size()) {
      add_cells(table["index"][i], "index", cells);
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
      lines[i] += (cell.is_string() ? joined(split(cell.get_ref<const std::string&>(), '\n'), " ")
                                    : cell.dump()) +
                  '\t';
    }
  }
  return lines.size() > 2 ? std::optional(joined(lines, "\n")) : std::nullopt;
}

std::optional<std::string> rewrite_lists(std::string_view text) {
  if (!contains(text, "[")) return std::nullopt;
  // Lists in comments count only if there are no others.
  static const re2::RE2 comment(R"((?m)^\s*(?:#|%|//|;).*)");
  std::string others(text), cells;
  re2::RE2::GlobalReplace(&others, comment, "");
  std::vector<PrintedList> lists = take_lists(others);
  if (lists.empty()) lists = take_lists(others = text);
  std::set<std::string> names;
  for (const PrintedList& list : lists) names.insert(list.name);
  // Lists of one name are entries of a log, and those beside rows of numbers are remarks.
  if (lists.empty() || (names.size() == 1 && lists.size() > 1 && !lists[0].name.empty()) ||
      std::ranges::count(cut_lines(others, detect_separator(others)), Line::data, &Line::kind) >
          1) {
    return std::nullopt;
  }
  // Where the meshes are listed again, another table starts.
  for (auto first = lists.begin(); first != lists.end();) {
    const auto end = std::find_if(first + 1, lists.end(), [&](const PrintedList& list) {
      return list.name == first->name && is_resolution(meaning_of(list.name));
    });
    append_columns({first, end}, cells);
    first = end;
  }
  return cells;
}

}  // namespace convstudy::study

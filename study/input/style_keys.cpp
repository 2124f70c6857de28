// The keys that shape tables, and change no result.
#include "reports/common/document.hpp"
#include "reports/formats.hpp"
#include "reports/layout/layout.hpp"
#include "study/input/key_rows.hpp"

namespace convstudy::study {
namespace {

/// A double holds no more.
constexpr int most_digits = 15, most_order_digits = 12;

constexpr Named<Notation> notation_names[] = {{"e", Notation::lower_e},
                                              {"E", Notation::upper_e},
                                              {"times", Notation::times},
                                              {"siunitx", Notation::siunitx}};

Notation read_notation(const Json& value) {
  const std::string name = scalar(value);
  return name == "E" ? Notation::upper_e : find_named(notation_names, "notation", name).value;
}

std::string read_label(const Json& value) {
  std::string label = scalar(value);
  if (!std::ranges::all_of(label, reports::is_in_a_label)) {
    refuse("{} is no label for LaTeX; use only letters, digits and : - _ . + /", quote(label));
  }
  return label;
}

/// A comma starts the next name only if an equals sign follows it.
void read_heads(const Json& given, std::map<std::string, std::string>& names) {
  const Json value = parse_if_json(given);
  if (value.is_object()) {
    for (const auto& member : value.items()) names[member.key()] = scalar(member.value());
    return;
  }
  for (const std::string& text : scalars(value)) {
    std::string* last = nullptr;
    for (const std::string_view item : split(text, ',')) {
      if (const std::size_t equals = item.find('='); equals != std::string_view::npos) {
        last = &(names[std::string(trim(item.substr(0, equals)))] = trim(item.substr(equals + 1)));
      } else if (last != nullptr) {
        last->append(", ").append(trim(item));
      } else {
        refuse("{} names no column; write it like 'l2=Energy error'", quote(text));
      }
    }
  }
}

std::vector<std::string> file_choices() {
  return or_all({std::begin(reports::kinds_of_files), std::end(reports::kinds_of_files)});
}

void read_kinds_of_files(const Json& value, std::vector<std::string>& files) {
  const std::vector<std::string> choices = file_choices();
  files.clear();
  for (const std::string& item : items(value)) {
    if (!is_in(files.emplace_back(lower_case(item)), choices)) {
      refuse("{}", unknown_name("kind of file", item, choices));
    }
  }
  if (is_in("all", files)) files.clear();
}

}  // namespace

// clang-format off
std::vector<Key> style_keys() {
  constexpr unsigned refinements = for_study | for_paper | for_orders | for_report,
                     tables = refinements | for_growth | for_fluxmap | for_diff;
  return {
    {"digits", any, on_nothing, {tables, "N", "significant digits of errors (3); a run works until they are certain"},
     member(&Style::digits, whole_number(1, most_digits))},
    {"order_digits", any, on_nothing, {tables, "N", "decimals of orders (2)"}, member(&Style::order_digits, whole_number(0, most_order_digits))},
    {"notation", any, on_nothing, {tables, "NAME", "of errors (E)"},
     with_choices(member(&Style::notation, read_notation), names_of(notation_names))},
    {"caption", any, on_nothing, {tables, "TEXT", "in place of the default; it stays text"}, member(&Style::caption, scalar)},
    {"caption_tex", any, on_nothing, {tables, "LATEX", "a caption that LaTeX gets as it is"}, member(&Style::caption_tex, scalar)},
    {"label", any, on_nothing, {tables, "LABEL", "for \\ref, such as tab:kdv; later tables add -2, -3 and so on"},
     member(&Style::label, read_label)},
    {"side_by_side", any, on_nothing, {refinements, "NAME", "k, flux or a parameter: its values become groups of columns"},
     member(&Style::side_by_side, scalar)},
    {"names", any, on_nothing, {tables, "HEAD=TEXT", "a new head for a column, such as 'l2=Energy error'; repeatable", repeatable},
     member(&Style::names, read_heads)},
    {"files", any, on_nothing, {tables, "LIST", "what to write (all)", repeatable},
     with_choices(member(&Style::files, read_kinds_of_files), file_choices())},
  };
}
// clang-format on

}  // namespace convstudy::study

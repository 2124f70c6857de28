#include "study/input/style_keys.hpp"

#include "reports/formats.hpp"
#include "reports/layout/layout.hpp"
#include "study/common/messages.hpp"
#include "study/common/text.hpp"
#include "study/input/json_values.hpp"

namespace convstudy::study {
namespace {

/// A double holds no more.
constexpr int most_digits = 15, most_order_digits = 12;
constexpr Named<Notation> notation_names[] = {{"e", Notation::lower_e},
                                              {"E", Notation::upper_e},
                                              {"times", Notation::times},
                                              {"siunitx", Notation::siunitx}};

std::vector<std::string> file_choices() {
  std::vector<std::string> names(std::begin(reports::kinds_of_files),
                                 std::end(reports::kinds_of_files));
  names.emplace_back("all");
  return names;
}

void read_notation(const Json& value, Request& request) {
  const std::string name = scalar(value);
  request.study.style.notation =
      trim(name) == "E" ? Notation::upper_e : find_named(notation_names, "notation", name).value;
}

void read_label(const Json& value, Request& request) {
  const std::string label = scalar(value);
  if (!std::ranges::all_of(label, reports::is_in_a_label)) {
    refuse("{} is no label for LaTeX; use only letters, digits and : - _ . + /", quote(label));
  }
  request.study.style.label = label;
}

void read_side_by_side(const Json& value, Request& request) {
  request.study.style.side_by_side = trim(scalar(value));
}

/// A comma starts the next name only if an equals sign follows it.
void read_heads(const Json& given, Request& request) {
  std::map<std::string, std::string>& names = request.study.style.names;
  const Json value = unfolded(given);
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

void read_kinds_of_files(const Json& value, Request& request) {
  std::vector<std::string>& files = request.study.style.files;
  const std::vector<std::string> choices = file_choices();
  files.clear();
  for (const std::string& item : items(value)) {
    if (std::ranges::count(choices, files.emplace_back(lower_case(item))) == 0) {
      refuse("{}", unknown_name("kind of file", item, choices));
    }
  }
  if (std::ranges::count(files, "all") > 0) files.clear();
}

}  // namespace

std::vector<Key> style_keys() {
  constexpr unsigned refinements = for_study | for_paper | for_orders | for_report,
                     tables = refinements | for_growth | for_fluxmap | for_diff;
  // clang-format off
  return {
    {"digits", Key::any, Key::on_nothing, {tables, "N", "significant digits of errors (3); a run works until they are certain"},
     [](const Json& v, Request& r) { r.study.style.digits = parse_integer(scalar(v), 1, most_digits); }},
    {"order_digits", Key::any, Key::on_nothing, {tables, "N", "decimals of orders (2)"},
     [](const Json& v, Request& r) { r.study.style.order_digits = parse_integer(scalar(v), 0, most_order_digits); }},
    {"notation", Key::any, Key::on_nothing, {tables, "NAME", "of errors (E)", false, names_of(notation_names)},
     read_notation},
    {"caption", Key::any, Key::on_nothing, {tables, "TEXT", "in place of the default; it stays text"},
     [](const Json& v, Request& r) { r.study.style.caption = scalar(v); }},
    {"caption_tex", Key::any, Key::on_nothing, {tables, "LATEX", "a caption that LaTeX gets as it is"},
     [](const Json& v, Request& r) { r.study.style.caption_tex = scalar(v); }},
    {"label", Key::any, Key::on_nothing, {tables, "LABEL", "for \\ref, such as tab:kdv; later tables add -2, -3 and so on"},
     read_label},
    {"side_by_side", Key::any, Key::on_nothing, {refinements, "NAME", "k, flux or a parameter: its values become groups of columns"},
     read_side_by_side},
    {"names", Key::any, Key::on_nothing, {tables, "HEAD=TEXT", "a new head for a column, such as 'l2=Energy error'; repeatable", true},
     read_heads},
    {"files", Key::any, Key::on_nothing, {tables, "LIST", "what to write (all)", true, file_choices()},
     read_kinds_of_files},
  };
  // clang-format on
}

}  // namespace convstudy::study

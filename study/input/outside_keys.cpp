// The keys for other people's solvers and tables.
#include "solver/interface/manufactured.hpp"
#include "study/common/names.hpp"
#include "study/input/key_rows.hpp"

namespace convstudy::study {
namespace {

bool counts_by_ones(const Refinement& refine) {
  return refine.kind == Refinement::Kind::degree || is_level(refine);
}

/// Such as a.msh, and not 1/8, pi/10 or 8..64.
bool is_a_name(const std::string& item) {
  try {
    static_cast<void>(parse_number(item.substr(0, item.find(".."))));
    return false;
  } catch (const std::invalid_argument&) {
    return std::ranges::any_of(item, is_letter);
  }
}

/// A range is read once "refine_as" is known, which is read first.
void read_refine(const Json& value, Request& request) {
  constexpr std::string_view sample = R"({"N": [8, 16, 32]})";
  const auto all = members(parse_if_json(value), sample);
  if (all.size() != 1) {
    refuse("it has {} names; refine one, like {}, and compute the others from it, like {{=0.5/N}}",
           all.size(), sample);
  }
  Refinement& refine = request.study.refine;
  refine.name = all[0].first;
  const std::string text = list(all[0].second);
  refine.labels = items(all[0].second);
  if (std::ranges::any_of(refine.labels, is_a_name)) return refine.values.clear();
  refine.labels.clear();
  if (counts_by_ones(refine) && contains(text, "..")) {
    const std::vector<int> degrees = parse_integers(text, false);
    refine.values.assign(degrees.begin(), degrees.end());
  } else if (contains(text, "..")) {
    refine.values = parse_geometric(text);
  } else {
    refine.values.clear();
    for (const std::string_view item : parse_list(text)) {
      refine.values.push_back(parse_number(item));
    }
  }
}

Json write_refine(const Study& study) {
  Json refine;
  if (!study.refine.labels.empty()) return Json::object({{study.refine.name, study.refine.labels}});
  for (const double value : study.refine.values) {
    refine[study.refine.name].push_back(as_json(Constant(value)));
  }
  return refine;
}

void read_columns(const Json& given, Request& request) {
  const Json value = parse_if_json(given);
  auto& columns = request.study.columns = {};
  if (value.is_object()) {
    for (const auto& member : value.items()) {
      const Json& pattern = member.value();
      columns.emplace_back(trim(member.key()),
                           pattern.is_string() ? pattern.get<std::string>() : scalar(pattern));
    }
    return;
  }
  for (const std::string& name : items(value)) add_once(columns, {name, ""});
}

Json write_columns(const Study& study) {
  if (!is_outside(study)) return {};
  Json names, patterns;
  for (const auto& [name, pattern] : study.columns) {
    if (pattern.empty()) names.push_back(name);
    patterns[name] = pattern;
  }
  return names.size() == patterns.size() ? names : patterns;
}

void read_texts(const Json& value, std::map<std::string, std::string>& texts) {
  for (const auto& [name, text] :
       members(parse_if_json(value), R"(NAME=TEXT, or in JSON {"NAME": "TEXT"})")) {
    texts[name] = scalar(text);
  }
}

std::string read_language(const Json& value) {
  const std::vector<std::string> names = solver::language_names();
  const std::string typed = lower_case(scalar(value)), name = typed == "c++"      ? "cpp"
                                                              : typed == "octave" ? "matlab"
                                                                                  : typed;
  if (!is_in(name, names)) refuse("{}", unknown_name("language", typed, names));
  return name;
}

std::string read_source_of_errors(const Json& value) {
  return scalar(value) == "stdout" ? "" : scalar(value);
}

bool refines_a_name(const Study& study) { return !study.refine.name.empty(); }

bool writes_a_source(const Study& study) { return is_outside(study) && has_exact(study); }

// The options of `orders`.

constexpr Named<Layout> layout_names[] = {
    {"rows", Layout::rows}, {"columns", Layout::columns}, {"log", Layout::log}};
constexpr Named<Decimal> decimal_names[] = {{"point", Decimal::point}, {"comma", Decimal::comma}};

double read_ratio(const Json& value) {
  const double ratio = number(value);
  if (ratio <= 0) refuse("{} is not positive; give a number above 0", quote(scalar(value)));
  if (ratio == 1) refuse("1 is no refinement; give 2 if each row halves h");
  return ratio;
}

void read_lines(const Json& value, Request& request) {
  const std::string range = scalar(value);
  const std::size_t dots = range.find("..");
  if (dots == std::string::npos) refuse("{} is no range; write one like 3..9", quote(range));
  int &first = request.table.first_line, &last = request.table.last_line;
  if (dots > 0) first = parse_integer(range.substr(0, dots), 1, last);
  if (dots + 2 < range.size()) last = parse_integer(range.substr(dots + 2), first, last);
}

Json write_lines(Request& request) {
  const TableOptions& table = request.table;
  const bool has_range = table.first_line > 1 || table.last_line < TableOptions().last_line;
  return has_range ? Json(fmt::format("{}..{}", table.first_line, table.last_line)) : Json();
}

}  // namespace

// clang-format off
std::vector<Key> outside_keys() {
  return {
    {"refine_as", outside, on_each_run, {for_study, "NAME", "what the refined values are"},
     choice(&Refinement::kind, refinement_names, "kind of refinement", refines_a_name)},
    {"refine", outside, on_study, {for_study, "NAME=LIST", "a placeholder and its values, in place of the cells"}, by(read_refine, write_refine)},
    {"ratio", any, on_each_run, {for_study, "R", "each value of --refine divides h by R; they may then be text. With --against, of its rows"},
     member(&Refinement::ratio, number)},
    {"language", any, on_each_run, {for_study | for_source, "NAME", "of a manufactured source"},
     with_choices(member(&Study::language, read_language, writes_a_source), solver::language_names())},
    {"h", any, on_each_run, {for_study, "NAME", "the output that holds the mesh size, or field for that of its cells; with --against, its column"}, member(&Study::h, scalar)},
    {"dimension", any, on_each_run, {for_study, "D", "of a command's meshes: h = cells^(-1/D)"},
     member(&Study::dimension, whole_number(1, 10), is_outside)},
    {"templates", outside, on_each_run, {for_study, "FILE=TEMPLATE", "a file to write for each run; repeatable", repeatable},
     member(&Study::templates, read_texts)},
    {"isolate", outside, on_each_run, {for_study, "", "give each run a folder of its own, with its log"}, member(&Study::isolate, flag)},
    {"env", outside, on_each_run, {for_study, "NAME=TEXT", "a variable to set; repeatable", repeatable}, member(&Study::env, read_texts)},
    {"inputs", outside, on_each_run, {for_study, "LIST", "more files whose change makes saved runs stale", repeatable},
     member(&Study::inputs, items)},
    {"read", outside, on_each_run, {for_study, "FILE", "the file that holds the errors, or stderr"}, member(&Study::read, read_source_of_errors)},
    {"columns", any, on_each_run, {for_study, "LIST", "the outputs that are errors, or in JSON a pattern for each; with --against, like err2=l2", repeatable},
     by(read_columns, write_columns)},
    {"quantity", outside, on_each_run, {for_study, "", "the outputs converge to an unknown limit: extrapolate"}, member(&Study::quantity, flag)},
    {"field", outside, on_each_run, {for_study, "FILE", "a solution as text, .npy or VTK, to compare with --exact or between levels"},
     member(&Study::field, scalar)},
    {"field_as", outside, on_each_run, {for_study, "NAME", "compare a field at its nodes, or integrate over its cells"},
     with_choices(member(&Study::field_as, lower_text), {"points", "elements"})},
    {"arrays", outside, on_each_run, {for_study, "UNKNOWN=NAME", "a field's name for an unknown, like u=velocity0; repeatable", repeatable},
     member(&Study::arrays, read_texts_by_name)},
    {"fit", outside, on_study, {for_study, "", "the fitted order decides the verdict, as for unstructured meshes"}, member(&Study::fit, flag)},
    {"cost", outside, on_each_run, {for_study, "NAME", "seconds or an output, for a work-precision plot"}, member(&Study::cost, scalar)},
    {"timeout", outside, on_study, {for_study, "SECONDS", "for each run of a command"}, member(&Study::timeout, number)},
  };
}

std::vector<Key> table_keys() {
  using Table = TableOptions;
  return {
    {"h", any, on_study, {for_orders, "COLUMN", "the column of mesh widths, by name or number"}, member(&Table::h, scalar)},
    {"cells", any, on_study, {for_orders, "COLUMN", "the column of cell counts"}, member(&Table::cells, scalar)},
    {"points", any, on_study, {for_orders, "COLUMN", "the column of grid points: h = 1/(points - 1)"}, member(&Table::points, scalar)},
    {"degree", any, on_study, {for_orders, "COLUMN", "the column of degrees, for exponential convergence"}, member(&Table::degree, scalar)},
    {"ratio", any, on_study, {for_orders, "R", "without such a column: each row refines the last by R"}, member(&Table::ratio, read_ratio)},
    {"dimension", any, on_study, {for_orders, "D", "h = cells^(-1/D) (1)"}, member(&Table::dimension, whole_number(1, 10))},
    {"columns", any, on_study, {for_orders, "LIST", "the columns to study", repeatable}, member(&Table::columns, items, always)},
    {"expected", any, on_study, {for_orders, "P", "such as 2, or 3,2 or l2=3,h1=2; k+1 takes k from a block's label", repeatable},
     member(&Table::expected, items, always)},
    {"quantity", any, on_study, {for_orders, "", "the values converge to an unknown limit: extrapolate"}, member(&Table::quantity, flag, always)},
    {"limit", any, on_study, {for_orders, "[NAME=]L", "their limit is known, such as pi/4: study the distance from it", repeatable},
     member(&Table::limit, read_numbers_by_name)},
    {"order_in", any, on_study, {for_orders, "FORMULA", "what orders are taken against in place of h, such as log(N)/N"}, member(&Table::order_in, scalar)},
      {"fit", any, on_study, {for_orders, "", "the fitted order decides the verdict, as for adaptive meshes"}, member(&Table::fit, flag)},
    {"layout", any, on_study, {for_orders, "NAME", "where the meshes are"}, choice(&Table::layout, layout_names, "layout")},
    {"transpose", any, on_study, {for_orders, "", "the meshes run along a row"},
     {[](const Json& /*flag*/, Request& request) { request.table.layout = Layout::columns; }}},
    {"lines", any, on_study, {for_orders, "FROM..TO", "read only these lines"}, {read_lines, write_lines}},
    {"skip", any, on_study, {for_orders, "TEXT", "leave out the lines that hold this text"},
     member(&Table::skip, [](const Json& text) { return text.get<std::string>(); })},
    {"sheet", any, on_study, {for_orders, "NAME", "of an .xlsx workbook, by name or number"}, member(&Table::sheet, scalar)},
    {"decimal", any, on_study, {for_orders, "MARK", "where 1,024 is ambiguous"}, choice(&Table::decimal, decimal_names, "decimal mark")},
  };
}
// clang-format on

std::vector<Key> against_keys() {
  std::vector<Key> rows;
  for (const Key& key : table_keys()) {
    const std::string name(key.name);
    if (!contains(" transpose layout lines skip sheet decimal ", ' ' + name + ' ')) continue;
    Key& row = rows.emplace_back(key);
    row.scope = built_in;
    row.usage.commands = for_study;
    row.access.read = [name](const Json& value, Request& request) {
      if (value != false) {
        request.study.table_options[name] = value == true ? "true" : scalar(value);
      }
    };
    row.access.write = [name](Request& request) {
      const auto found = request.study.table_options.find(name);
      return found == request.study.table_options.end() ? Json() : Json(found->second);
    };
  }
  return rows;
}

}  // namespace convstudy::study

// The problem, the method and the scheme in words.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include "reports/common/document.hpp"
#include "reports/json/json.hpp"
#include "reports/layout/parts.hpp"
#include "reports/layout/series.hpp"

namespace convstudy::reports {
namespace {

/// A text as it is, and a list with its items between separators.
std::string words_of(const Json& value, std::string_view separator = ", ") {
  if (!value.is_array()) {
    return value.is_string() ? value.get<std::string>() : dump_json_line(value);
  }
  std::vector<std::string> items;
  for (const Json& item : value) items.push_back(words_of(item));
  return fmt::format("{}", fmt::join(items, separator));
}

Text equation_of(const Json& equation) {
  if (!equation.is_object()) return formula(words_of(equation));
  std::string text = "u_t";
  for (const auto& term : equation.items()) {
    std::string factor = words_of(term.value());
    if (factor.find_first_of("+-", 1) != std::string::npos) factor = fmt::format("({})", factor);
    const bool is_negative = factor.starts_with('-');
    factor.erase(0, is_negative ? 1 : 0);
    if (factor == "0") continue;
    text += fmt::format(" {} {}{}", is_negative ? '-' : '+', factor == "1" ? "" : factor + '*',
                        term.key());
  }
  return formula(text + " = 0");
}

Text domain_of(const Json& domain) {
  const auto interval = [](const Json& ends) { return formula('(' + words_of(ends) + ')'); };
  const bool is_plane = domain.is_array() && domain.size() == 2 && domain[0].is_array();
  return is_plane ? interval(domain[0]) + " × " + interval(domain[1]) : interval(domain);
}

Text boundary_of(const Json& boundary) {
  if (!boundary.is_object()) return words_of(boundary);
  Text all;
  for (const auto& end : boundary.items()) {
    if (end.value().is_string()) {
      all = all + (all.plain.empty() ? "" : "; ") + (words_of(end.value()) + " in ") +
            formula(end.key());
      continue;
    }
    std::vector<std::string> given;
    for (const auto& one : end.value().items()) {
      const bool has_data = end.value().is_object() && !one.value().is_null();
      given.push_back(has_data                  ? one.key() + " = " + words_of(one.value())
                      : end.value().is_object() ? one.key()
                                                : words_of(one.value()));
    }
    all = all + (all.plain.empty() ? "" : "; ") +
          (given.empty() ? Text("nothing") : formula(fmt::format("{}", fmt::join(given, ", ")))) +
          (" at the " + end.key());
  }
  return all;
}

Text solution_of(const Json& value) {
  if (value.is_object()) {
    Text all;
    for (const auto& one : value.items()) {
      all = all + (all.plain.empty() ? "" : "; ") +
            formula(one.key() + " = " + words_of(one.value()));
    }
    return all;
  }
  const std::string text = words_of(value);
  return formula(text.find('=') == std::string::npos ? "u = " + text : text);
}

Text parameters_of(const Json& parameters) {
  Text all;
  for (const auto& one : parameters.items()) {
    all = all + ((all.plain.empty() ? "" : "; ") + one.key() + " = " + words_of(one.value()));
  }
  return all;
}

Text as_words(const Json& value) { return words_of(value); }
Text as_formula(const Json& value) { return formula(words_of(value)); }

struct Statement {
  const char *key, *label;
  Text (*show)(const Json&);
};

constexpr Statement statements[] = {
    {"command", "Command", [](const Json& words) { return Text(words_of(words, " ")); }},
    {"where", "Where", solution_of},
    {"domain", "Domain", domain_of},
    {"boundary", "Boundary", boundary_of},
    {"exact", "Exact solution", solution_of},
    {"initial_value", "Initial value", solution_of},
    {"source", "Source",
     [](const Json& source) {
       return Text(source == "none" ? "none" : "added on the right, to make that solution exact");
     }},
    {"parameters", "Parameters", parameters_of},
    {"final_time", "Final time", as_formula},
    {"scheme", "Scheme", as_words},
    {"penalty", "Penalty", as_formula},
    {"initial", "Initial data", as_words},
    {"quadrature", "Quadrature", as_words},
    {"mesh", "Mesh", as_words},
    {"stepper", "Stepper", as_words},
    {"implicit", "Implicit part",
     [](const Json& part) { return part.is_object() ? parameters_of(part) : as_formula(part); }},
    {"dt", "Time step", as_formula}};

std::vector<Text> equations_of(const Results& results, const Json& settings) {
  std::vector<Text> equations;
  if (!settings.contains("equation")) return equations;
  const Json given = results.reading.empty() ? settings["equation"] : Json(results.reading);
  for (const Json& equation : given.is_array() ? given : Json::array({given})) {
    equations.push_back(equation_of(equation));
  }
  return equations;
}

/// TeX breaks a formula only at its outer signs, so a longer one may not fit the lines of a
/// caption.
constexpr std::size_t longest_in_a_caption = 120;

bool has_source(const Results& results) {
  return std::ranges::any_of(results.scheme, [](const SchemeLine& line) {
    return line.definition.find(" s(x") != std::string::npos;
  });
}

Text problem_in_words(const Results& results, const Json& settings) {
  const Text equations = listed(equations_of(results, settings));
  const bool is_stated = !equations.plain.empty() && equations.plain.size() <= longest_in_a_caption;
  const Text problem = is_stated ? equations : Text(title_of(results));
  std::vector<Text> data;
  if (has_source(results)) data.emplace_back("a manufactured source");
  if (settings.contains("boundary")) {
    std::string kind = words_of(settings["boundary"]);
    if (kind == "dirichlet" || kind == "neumann") kind[0] = kind[0] == 'd' ? 'D' : 'N';
    const bool is_named = settings["boundary"].is_string();
    data.emplace_back(is_named ? kind + " boundary conditions" : "boundary data");
  }
  return data.empty() ? problem : problem + " with " + listed(data, " and ");
}

Text method_in_words(const Results& results, const Json& settings) {
  const auto words = [&](const char* key) {
    return settings.contains(key) ? words_of(settings[key]) : "";
  };
  Text text;
  if (const std::string mesh = words("mesh"); !mesh.empty() && mesh != "uniform") {
    text = mesh.starts_with("random")      ? ", on random meshes"
           : mesh.starts_with("smooth")    ? ", on smoothly graded meshes"
           : mesh.starts_with("shishkin")  ? ", on Shishkin meshes"
           : mesh.starts_with("bakhvalov") ? ", on Bakhvalov-Shishkin meshes"
                                           : ", on graded meshes";
  }
  const std::string stepper = words("stepper");
  if (stepper == "rk3" ||
      (settings.contains("dt") && !stepper.empty() && !settings["stepper"].is_array())) {
    const std::string part = is_unused(results, "explicit_part")   ? "the implicit part of "
                             : is_unused(results, "implicit_part") ? "the explicit part of "
                                                                   : "";
    text =
        text + (", stepped by " + part + (settings["stepper"].is_string() ? stepper : "a tableau"));
    if (settings.contains("dt") && !settings["dt"].is_array()) {
      text = text + " with " + Text("dt = ", "$\\Delta t=$ ") + formula(words("dt"));
    }
    if (settings.value("implicit", Json()).is_string()) {
      text = text + ", taking " + formula(words("implicit")) + " implicitly";
    }
  }
  return text;
}

}  // namespace

void add_problem(Document& document, const Results& results) {
  const Json settings = parse_json(results.settings);
  for (Text& equation : equations_of(results, settings)) {
    document.items.emplace_back(Paragraph{std::move(equation), true});
  }
  Block block;
  for (const auto& [key, label, show] : statements) {
    if (!settings.contains("equation") && !settings.contains("command")) return;
    const bool applies = key == std::string_view("initial")
                             ? settings.contains("final_time")
                             : settings.contains("exact") || key != std::string_view("source");
    if (applies && settings.contains(key) && !settings[key].empty()) {
      block.rows.push_back({label, show(settings[key])});
    }
  }
  document.items.emplace_back(Table{"", "", "ll", {std::move(block)}});
}

std::string title_of(const Results& results) {
  if (results.name != "equation") return results.name;
  const std::string equations = listed(equations_of(results, parse_json(results.settings))).plain;
  return equations.empty() || equations.size() > longest_in_a_caption / 2 ? "the problem"
                                                                          : equations;
}

CaptionParts caption_parts(const Results& results) {
  const Json settings = parse_json(results.settings);
  CaptionParts wording{"", problem_in_words(results, settings), "",
                       method_in_words(results, settings)};
  const bool is_a_word = results.name.find_first_not_of(
                             "abcdefghijklmnopqrstuvwxyz0123456789_-.") == std::string::npos;
  if (!is_a_word && !wording.problem.plain.starts_with(results.name)) {
    wording.title = results.name + ". ";
  }
  const Json convection = settings.value("convection_flux", Json()),
             preset = settings.value("scheme", Json());
  const bool is_typed = !results.series.empty() && !results.series[0].scheme.empty();
  if (is_unused(results, "theta") && convection.is_string() && !is_typed) {
    wording.weights = "the convection flux " + words_of(convection);
  }
  wording.scheme = !is_typed ? "the LDG scheme"
                   : preset.is_string() && !settings.contains("hats")
                       ? "the " + words_of(preset) + " scheme"
                       : "the DG scheme";
  if (settings.contains("weights") && !is_unused(results, "weights")) {
    const std::string given = words_of(settings["weights"]);
    if (given.find("theta") == std::string::npos && given.find("lambda") == std::string::npos) {
      wording.weights = Text("the flux weights ") + formula(given);
    }
  }
  return wording;
}

namespace {

void add_one_scheme(Document& document, const Results& results,
                    const std::vector<const SchemeLine*>& lines) {
  const bool bounded =
      std::ranges::any_of(lines, [](const SchemeLine* line) { return !line->at_left.empty(); });
  const auto mentions = [&](const char* word) {
    return std::ranges::any_of(lines, [&](const SchemeLine* line) {
      return (line->flux + line->at_left + line->at_right).find(word) != std::string::npos;
    });
  };
  const std::string& label = lines[0]->scheme;
  const bool is_first = lines[0] == results.scheme.data(),
             is_named = label != "typed" && label.find_first_of("(^") == std::string::npos;
  Text caption = Text(label.empty() ? "The LDG scheme"
                      : is_named    ? "The scheme " + label
                                    : "The scheme") +
                 conditions_of_first(results) + " is " + formula(lines[0]->definition) +
                 ", with these variables and fluxes. The traces " + formula("u^-") + " and " +
                 formula("u^+") +
                 (is_on_plane(results) ? " are from the left or below, and from the right or above"
                                       : " are from the left and from the right") +
                 (bounded ? ", and a bar marks boundary data." : ".");
  if (mentions("jump(") || mentions("mean(")) {
    caption = caption + " Here " + formula("jump(v) = v^+ - v^-") + " and " +
              formula("mean(v) = (v^+ + v^-)/2") + ".";
  }
  if (!label.empty()) {
    caption = caption + " In a flux, a subscript is a derivative within the cell.";
  }
  Table table{is_first ? "scheme" : "scheme" + name_part(label), std::move(caption), "ll",
              std::vector<Block>(bounded ? 2 : 1)};
  table.role = Table::display;
  table.blocks[0].head = {"Variables", "Flux"};
  if (bounded) {
    table.blocks[1].head = {is_on_plane(results) ? "At the left or bottom" : "At the left end",
                            is_on_plane(results) ? "At the right or top" : "At the right end"};
  }
  for (const SchemeLine* stage : std::span(lines).subspan(1)) {
    table.blocks[0].rows.push_back({formula(stage->definition), formula(stage->flux)});
    if (!stage->at_left.empty()) {
      table.blocks[1].rows.push_back({formula(stage->at_left), formula(stage->at_right)});
    }
  }
  document.items.emplace_back(std::move(table));
}

}  // namespace

void add_scheme(Document& document, const Results& results) {
  for (const auto& lines :
       group_by(pointers_to(results.scheme), [](const SchemeLine& line) { return line.scheme; })) {
    add_one_scheme(document, results, lines);
  }
}

}  // namespace convstudy::reports

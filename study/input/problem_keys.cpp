// The keys that state a problem.
#include <re2/re2.h>
#include <set>

#include "study/input/key_rows.hpp"

namespace convstudy::study {
namespace {

constexpr Named<Boundary> boundary_names[] = {{"periodic", Boundary::periodic},
                                              {"mixed", Boundary::mixed},
                                              {"dirichlet", Boundary::dirichlet},
                                              {"neumann", Boundary::neumann},
                                              {"inflow", Boundary::inflow}};

constexpr Named<bool> source_names[] = {{"none", false}, {"derived", true}};

using Texts = std::map<std::string, std::string>;

struct Term {
  std::string_view name;
  Constant Equation::*coefficient;
};

constexpr Term terms[] = {{"u*u_x", &Equation::u_u_x},
                          {"u_x", &Equation::u_x},
                          {"u_xx", &Equation::u_xx},
                          {"u_xxx", &Equation::u_xxx},
                          {"u_xxxx", &Equation::u_xxxx}};

struct End {
  std::string_view name;
  std::vector<Condition> Problem::*conditions;
  char across;
};

constexpr End ends[] = {{"left", &Problem::left_conditions, 'x'},
                        {"right", &Problem::right_conditions, 'x'},
                        {"bottom", &Problem::bottom_conditions, 'y'},
                        {"top", &Problem::top_conditions, 'y'}};

/// One text for the only unknown, or one under each name.
void read_functions(const Json& given, Request& request, std::string& only, Texts& by_name) {
  const Json value = parse_if_json_of_texts(given);
  const std::string text = value.is_structured() ? "" : scalar(value);
  const bool is_system = request.study.problem.equations.size() > 1;
  const bool is_named =
      contains(text, "=") && (is_system || lower_case(trim(split(text, '=')[0])) != "u");
  if (value.is_structured() || is_named) {
    only.clear();
    read_named_texts(value, by_name);
  } else {
    only = text;
    by_name.clear();
  }
}

/// Such as "u", "rho_xx" or "u_x + 3*u".
Condition condition_of(std::string_view typed, const End& end, const Problem& problem) {
  static const re2::RE2 derivative(R"(([^\s+*/()=-]+?)(?:_\{?([xyXY]+)\}?)?)");
  std::string unknown, letters;
  if (!re2::RE2::FullMatch(trim(typed), derivative, &unknown, &letters)) {
    return {.combination = std::string(trim(typed))};
  }
  if (lower_case(letters).find_first_not_of(end.across) != std::string::npos) {
    refuse("{} is no derivative across the {} end; name one like {}_{}", quote(typed), end.name,
           unknown, end.across);
  }
  const bool is_first = problem.equations.empty() && lower_case(unknown) == "u";
  return {static_cast<int>(letters.size()), "", is_first ? "" : unknown};
}

void read_equation(const Json& given, Request& request) {
  const Json value = parse_if_json_of_texts(given);
  Problem& problem = request.study.problem;
  problem.equation = {};
  problem.equations = value.is_object() ? std::vector<std::string>() : scalars(value);
  problem.equation_text.clear();
  if (problem.equations.size() == 1) {
    problem.equation_text = std::exchange(problem.equations, {})[0];
  }
  if (value.is_string() || (value.is_array() && !value.empty())) return;
  std::set<std::string_view> seen;
  for (const auto& member :
       object(value, R"("u_t + u_x + u_xxxx = 0" or {"u_x": 1, "u_xxxx": 1})").items()) {
    const Term& term = find_named(terms, "term", trim(member.key()));
    if (!seen.insert(term.name).second) refuse("the term {} is given twice; keep one", term.name);
    problem.equation.*term.coefficient = scalar(member.value());
  }
}

Json write_equation(const Study& study) {
  if (!study.problem.equations.empty()) return study.problem.equations;
  if (!study.problem.equation_text.empty()) return study.problem.equation_text;
  Json equation;
  if (is_outside(study)) return equation;
  for (const Term& term : terms) {
    equation[std::string(term.name)] = as_json(study.problem.equation.*term.coefficient);
  }
  return equation;
}

void read_domain(const Json& value, Request& request) {
  const bool is_nested =
      value.is_array() && !value.empty() && value[0].is_array() && value[0].size() == 2;
  std::vector<std::string> axes;
  for (const Json& axis : is_nested ? value : Json::array()) axes.push_back(list(axis));
  const std::vector<std::string> places = bracketed_items(is_nested ? Json(list(axes)) : value);
  if (places.size() == 6) {
    refuse("three dimensions are not built; use a rectangle, or study your own solver");
  }
  if (places.size() != 2 && places.size() != 4) {
    refuse(R"({} is not two ends; write it like [0, "2*pi"], or for a rectangle [[0, 1], [0, 2]])",
           quote(dump_json_line(value)));
  }
  request.study.problem.left = places[0];
  request.study.problem.right = places[1];
  request.study.problem.y_ends.assign(places.begin() + 2, places.end());
}

Json write_domain(const Study& study) {
  const Problem& problem = study.problem;
  Json in_x = Json::array({as_json(problem.left), as_json(problem.right)});
  if (problem.y_ends.size() != 2) return in_x;
  return Json::array({in_x, Json::array({as_json(problem.y_ends[0]), as_json(problem.y_ends[1])})});
}

void read_boundary(const Json& given, Request& request) {
  const Json value = parse_if_json(given);
  Problem& problem = request.study.problem;
  for (const End& end : ends) (problem.*end.conditions).clear();
  problem.boundary_along.clear();
  const auto named = [](const Json& name) {
    return find_named(boundary_names, "boundary", scalar(name)).value;
  };
  const std::vector<std::string> names =
      value.is_object() ? std::vector<std::string>() : items(value);
  problem.boundary = names.size() == 1 ? named(names[0]) : Boundary::custom;
  if (names.size() == 2) problem.boundary_along = {{"x", named(names[0])}, {"y", named(names[1])}};
  if (names.size() == 1 || names.size() == 2) return;
  for (const auto& side :
       object(value, R"("dirichlet", or {"x": "periodic", "bottom": ["u"], "top": ["u_y"]})")
           .items()) {
    if (side.key() == "x" || side.key() == "y") {
      problem.boundary_along[side.key()] = named(side.value());
      continue;
    }
    const End& end = find_named(ends, "end", trim(side.key()));
    if (side.value() == "periodic" || side.value() == Json::array({"periodic"})) {
      problem.boundary_along[{end.across}] = Boundary::periodic;
      continue;
    }
    const auto add = [&](const std::string& name, const std::string& data) {
      (problem.*end.conditions).emplace_back(condition_of(name, end, problem)).data = data;
    };
    if (!side.value().is_object()) {
      for (const Json& item : formulas_in(side.value())) {
        const std::string text = scalar(item);
        const std::size_t equals = text.find('=');
        add(text.substr(0, equals),
            equals == std::string::npos ? "" : std::string(trim(text.substr(equals + 1))));
      }
      continue;
    }
    for (const auto& member : side.value().items()) {
      add(member.key(), member.value().is_null() ? "" : scalar(member.value()));
    }
  }
}

Json write_boundary(const Study& study) {
  if (study.problem.boundary != Boundary::custom) {
    return name_of(boundary_names, study.problem.boundary);
  }
  Json sides;
  for (const End& end : std::span(ends).first(study.problem.y_ends.empty() ? 2 : 4)) {
    const auto named = study.problem.boundary_along.find({end.across});
    if (named != study.problem.boundary_along.end()) {
      sides[named->first] = name_of(boundary_names, named->second);
      continue;
    }
    Json names = Json::array(), data = Json::object();
    for (const auto& [order, text, unknown, combination] : study.problem.*end.conditions) {
      const std::string name = !combination.empty()
                                   ? combination
                                   : (unknown.empty() ? "u" : unknown) +
                                         (order > 0 ? '_' + std::string(order, end.across) : "");
      if (text.empty()) names.push_back(name);
      data[name] = text.empty() ? Json() : Json(text);
    }
    sides[std::string(end.name)] = names.size() == data.size() ? names : data;
  }
  return sides;
}

void read_exact(const Json& given, Request& request) {
  read_functions(given, request, request.study.problem.exact, request.study.problem.exact_of);
}

Json write_exact(const Study& study) {
  return study.problem.exact.empty() ? unless_empty(study.problem.exact_of)
                                     : Json(study.problem.exact);
}

void read_initial_value(const Json& given, Request& request) {
  Problem& problem = request.study.problem;
  read_functions(given, request, problem.initial_value, problem.initial_value_of);
}

Json write_initial_value(const Study& study) {
  const Problem& problem = study.problem;
  return problem.initial_value.empty() ? unless_empty(problem.initial_value_of)
                                       : Json(problem.initial_value);
}

std::vector<Constant> read_constants(const Json& value) {
  const std::vector<std::string> texts = bracketed_items(value);
  return {texts.begin(), texts.end()};
}

void read_command(const Json& value, std::vector<std::string>& words) {
  if (!value.is_array() || value.empty()) {
    refuse(
        R"(it is run without a shell, so give a list of words, like ["./solver", "--cells", "{{cells}}"])");
  }
  for (const Json& word : value) {
    words.push_back(word.is_string() ? word.get<std::string>() : scalar(word));
  }
}

bool has_final_time(const Study& study) {
  return is_outside(study) ? has_exact(study) : study.final_time > 0;
}

}  // namespace

// clang-format off
std::vector<Key> problem_keys() {
  constexpr unsigned for_formulas = for_problems | for_source;
  return {
    {"name", any, on_study, {for_problems, "TEXT", "of the study, and of its output folder"},
     member(&Study::name, scalar, always), "execution"},
    {"description", any, on_nothing, {}, member(&Request::description, scalar)},
    {"command", any, on_each_run, {}, member(&Study::command, read_command)},
    {"equation", any, on_each_run, {for_formulas, "A=B", "such as \"u_t + 6*u*u_x + u_xxx = 0\"; repeat it for a system", repeatable, as_a_list},
     by(read_equation, write_equation)},
    {"where", any, on_each_run, {for_formulas, "NAME=TEXT", "a name for an expression; repeatable", repeatable, as_a_list},
     member(&Problem::where, read_named_texts)},
    {"domain", built_in, on_each_run, {for_problems, "A,B", "its two ends, or A,B,C,D for a rectangle (0,2*pi)"},
     by(read_domain, write_domain)},
    {"boundary", built_in, on_each_run, {for_problems, "ENDS", R"(periodic, dirichlet, neumann, inflow, mixed, one for each axis, or {"left": ["u"], "right": ["u_x + 3*u"]})"},
     by(read_boundary, write_boundary)},
    {"exact", any, on_each_run, {for_formulas, "[U=]F", "the solution as a formula, if it is known; it may be implicit", repeatable, as_a_list},
     by(read_exact, write_exact)},
    {"source", built_in, on_each_run, {for_problems, "NAME"}, choice(&Problem::derive_source, source_names, "source", always)},
    {"initial_value", built_in, on_each_run, {for_problems, "[U=]F", "at t = 0, if that is not the exact solution's", repeatable, as_a_list},
     by(read_initial_value, write_initial_value)},
    {"breakpoints", built_in, on_each_run, {for_runs, "LIST", "where the initial value is not smooth"},
     member(&Problem::breakpoints, read_constants), "method"},
    {"final_time", any, on_each_run, {for_problems, "T", "when the errors are measured"},
     member(&Study::final_time, number, has_final_time)},
  };
}
// clang-format on

}  // namespace convstudy::study

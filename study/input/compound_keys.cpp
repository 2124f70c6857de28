#include "study/input/compound_keys.hpp"

#include "solver/interface/catalogue.hpp"
#include "study/common/messages.hpp"
#include "study/common/text.hpp"

namespace convstudy::study {
namespace {

struct Term {
  std::string_view name;
  Constant Equation::*coefficient;
};

constexpr Term terms[] = {{"u*u_x", &Equation::u_u_x},
                          {"u_x", &Equation::u_x},
                          {"u_xx", &Equation::u_xx},
                          {"u_xxx", &Equation::u_xxx},
                          {"u_xxxx", &Equation::u_xxxx}};

constexpr Named<std::vector<Condition> Problem::*> end_names[] = {
    {"left", &Problem::left_conditions}, {"right", &Problem::right_conditions}};

template <class Item>
void add_once(std::vector<Item>& all, const Item& item) {
  if (std::ranges::find(all, item) == all.end()) all.push_back(item);
}

}  // namespace

void read_equation(const Json& given, Request& request) {
  const Json value = unfolded(given);
  request.study.problem.equation = {};
  request.study.problem.equation_text = value.is_string() ? scalar(value) : "";
  if (value.is_string()) return;
  std::set<std::string_view> seen;
  for (const auto& member :
       object(value, R"("u_t + u_x + u_xxxx = 0" or {"u_x": 1, "u_xxxx": 1})").items()) {
    const Term& term = find_named(terms, "term", trim(member.key()));
    if (!seen.insert(term.name).second) refuse("the term {} is given twice; keep one", term.name);
    request.study.problem.equation.*term.coefficient = scalar(member.value());
  }
}

Json write_equation(const Study& study) {
  if (!study.problem.equation_text.empty()) return study.problem.equation_text;
  Json equation;
  for (const Term& term : terms) {
    equation[std::string(term.name)] = to_json(study.problem.equation.*term.coefficient);
  }
  return equation;
}

void read_domain(const Json& value, Request& request) {
  const bool is_nested =
      value.is_array() && value.size() == 2 && value[0].is_array() && value[0].size() == 2;
  const std::vector<std::string> ends =
      bracketed_items(is_nested ? Json(list(value[0]) + ',' + list(value[1])) : value);
  if (ends.size() != 2 && ends.size() != 4) {
    refuse(R"({} is not two ends; write it like [0, "2*pi"], or for a rectangle [[0, 1], [0, 2]])",
           quote(reports::dump_json_line(value)));
  }
  request.study.problem.left = ends[0];
  request.study.problem.right = ends[1];
  request.study.problem.y_ends.assign(ends.begin() + 2, ends.end());
}

Json write_domain(const Study& study) {
  const Problem& problem = study.problem;
  Json in_x = Json::array({to_json(problem.left), to_json(problem.right)});
  if (problem.y_ends.size() != 2) return in_x;
  return Json::array({in_x, Json::array({to_json(problem.y_ends[0]), to_json(problem.y_ends[1])})});
}

void read_boundary(const Json& given, Request& request) {
  const Json value = unfolded(given);
  Problem& problem = request.study.problem;
  problem.left_conditions = problem.right_conditions = {};
  if (!value.is_object()) {
    problem.boundary = find_named(boundary_names, "boundary", scalar(value)).value;
    return;
  }
  problem.boundary = Boundary::custom;
  for (const auto& end : value.items()) {
    std::vector<Condition>& conditions =
        problem.*find_named(end_names, "end", trim(end.key())).value;
    const auto add = [&](const std::string& name, const std::string& data) {
      const std::optional<int> order = derivative_order(name);
      if (!order) refuse("{} is no derivative of u; name one like u or u_xx", quote(name));
      conditions.push_back({*order, data});
    };
    if (!end.value().is_object()) {
      for (const std::string& name : items(end.value())) add(name, "");
      continue;
    }
    for (const auto& member : end.value().items()) {
      add(member.key(), member.value().is_null() ? "" : scalar(member.value()));
    }
  }
}

Json write_boundary(const Study& study) {
  if (study.problem.boundary != Boundary::custom) {
    return name_of(boundary_names, study.problem.boundary);
  }
  Json ends;
  for (const auto& [end, member] : end_names) {
    Json names = Json::array(), data = Json::object();
    for (const auto& [order, text] : study.problem.*member) {
      const std::string name = order == 0 ? "u" : "u_" + std::string(order, 'x');
      if (text.empty()) names.push_back(name);
      data[name] = text.empty() ? Json() : Json(text);
    }
    ends[std::string(end)] = names.size() == data.size() ? names : data;
  }
  return ends;
}

void read_breakpoints(const Json& value, Request& request) {
  const std::vector<std::string> points = bracketed_items(value);
  request.study.problem.breakpoints.assign(points.begin(), points.end());
}

Json write_breakpoints(const Study& study) {
  Json points;
  for (const Constant& point : study.problem.breakpoints) points.push_back(to_json(point));
  return points;
}

void read_cells(const Json& value, Request& request) {
  Study& study = request.study;
  study.cells.clear();
  study.cells_for_k.clear();
  if (!value.is_object()) {
    study.cells = parse_integers(list(value), true);
    return;
  }
  for (const auto& member : value.items()) {
    for (const int k : parse_integers(member.key(), false)) {
      if (study.cells_for_k.size() > 100) {
        refuse("it lists over 100 degrees; the limit for k is 0 to 12");
      }
      study.cells_for_k[k] = parse_integers(list(member.value()), true);
    }
  }
}

Json write_cells(const Study& study) {
  if (!study.refine.name.empty()) return {};
  Json cells = study.k.empty() ? Json(study.cells) : Json::object();
  for (const int k : study.k) cells[std::to_string(k)] = study.cells_for_k.at(k);
  return cells;
}

void read_flux(const Json& value, Request& request) {
  std::vector<std::string> pairs;
  for (const Json& item : value.is_array() ? value : Json::array({value})) {
    pairs.push_back(fmt::format("{}", fmt::join(scalars(item), ":")));
  }
  request.study.flux = parse_fluxes(fmt::format("{}", fmt::join(pairs, ",")));
}

Json write_flux(const Study& study) {
  Json pairs;
  for (const Flux& pair : study.flux) {
    pairs.push_back(fmt::format("{}:{}", pair.theta, pair.lambda));
  }
  return pairs;
}

void read_variables(const Json& value, Request& request) {
  request.study.variables.clear();
  request.all_variables = false;
  for (const std::string& name : items(list(value))) {
    if (lower_case(name) == "all") {
      request.all_variables = true;
    } else if (const auto order = derivative_order(name);
               order && *order < std::ssize(variable_names)) {
      add_once(request.study.variables, variable_names[*order].value);
    } else {
      add_once(request.study.variables, find_named(variable_names, "variable", name).value);
    }
  }
}

Json write_variables(const Study& study) {
  Json names;
  for (const Variable variable : study.variables) {
    names.push_back(name_of(variable_names, variable));
  }
  return names;
}

void read_norms(const Json& value, Request& request) {
  std::vector<std::string>& norms = request.study.norms = {};
  for (const std::string& name : items(list(value))) {
    if (lower_case(name) == "all" && !request.study.problem.y_ends.empty()) {
      for (const solver::Norm& norm : solver::norms()) {
        if (norm.on_a_rectangle) add_once(norms, std::string(norm.name));
      }
    } else if (lower_case(name) == "all") {
      // Scripts compare the columns of "all" with saved ones, so it does not grow.
      for (const std::string& norm : names_of(solver::norms())) {
        add_once(norms, norm);
        if (norm == "jump") break;
      }
    } else {
      add_once(norms, std::string(find_named(solver::norms(), "norm", name).name));
    }
  }
}

Json write_mesh(const Study& study) {
  const MeshShape& mesh = study.method.mesh;
  const std::string name = name_of(mesh_names, mesh.kind);
  return mesh.kind == MeshKind::uniform ? name : fmt::format("{}:{}", name, mesh.amplitude);
}

void read_parameters(const Json& given, Request& request) {
  const Json value = unfolded(given);
  if (value.is_object()) {
    for (const auto& member : value.items()) {
      request.study.parameters[std::string(trim(member.key()))] = scalars(member.value());
    }
    return;
  }
  const std::string text = scalar(value);
  const std::size_t equals = text.find('=');
  if (equals == std::string::npos) refuse("{} has no name; write NAME=A,B", quote(text));
  request.study.parameters[std::string(trim(text.substr(0, equals)))] =
      items(text.substr(equals + 1));
}

void read_command(const Json& value, Request& request) {
  if (!value.is_array() || value.empty()) {
    refuse(
        R"(it is run without a shell, so give a list of words, like ["./solver", "--cells", "{{cells}}"])");
  }
  for (const Json& word : value) {
    request.study.command.push_back(word.is_string() ? word.get<std::string>() : scalar(word));
  }
}

}  // namespace convstudy::study

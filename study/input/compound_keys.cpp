#include "study/input/compound_keys.hpp"

#include "solver/plain/description.hpp"
#include "study/common/messages.hpp"
#include "study/common/text.hpp"

namespace convstudy::study {
namespace {

template <class Item>
void add_once(std::vector<Item>& all, const Item& item) {
  if (std::ranges::find(all, item) == all.end()) all.push_back(item);
}

}  // namespace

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
  Study& study = request.study;
  study.variables.clear();
  study.variable_names.clear();
  request.all_variables = false;
  bool are_the_papers = study.problem.equations.empty();
  for (const std::string& name : items(list(value))) {
    if (lower_case(name) == "all") {
      request.all_variables = true;
      continue;
    }
    add_once(study.variable_names, name);
    const auto order = static_cast<std::size_t>(derivative_order(name).value_or(static_cast<int>(
        std::ranges::find(variable_names, lower_case(name), &Named<Variable>::name) -
        variable_names)));
    const bool is_the_users =
        name.size() == 1 && order > 0 && contains(study.problem.equation_text, name + '_');
    are_the_papers &= order < std::size(variable_names) && !is_the_users;
    if (are_the_papers) add_once(study.variables, variable_names[order].value);
  }
  if (are_the_papers) {
    study.variable_names.clear();
  } else {
    study.variables.clear();
  }
}

void read_weights(const Json& value, Request& request) {
  Method& method = request.study.method;
  method.weights.clear();
  method.weights_by_equation.clear();
  const Json lists = value.is_string() && scalar(value).starts_with("[[") ? unfolded(value) : value;
  if (!lists.is_array() || lists.empty() || !lists[0].is_array()) {
    method.weights = bracketed_items(value);
    return;
  }
  for (const Json& one : lists) method.weights_by_equation.push_back(bracketed_items(one));
}

Json write_weights(const Study& study) {
  const Method& method = study.method;
  return method.weights.empty() ? unless_empty(method.weights_by_equation) : Json(method.weights);
}

void read_convection_flux(const Json& value, Request& request) {
  Method& method = request.study.method;
  const std::string text = scalar(value);
  const std::size_t colon = text.find(':');
  method.convection_flux =
      find_named(solver::convection_fluxes(), "convection flux", trim(text.substr(0, colon))).value;
  method.flux_speed.reset();
  if (method.convection_flux == ConvectionFlux::godunov &&
      request.study.problem.equations.size() > 1) {
    refuse("godunov is not built for a system; use upwind or lax_friedrichs");
  }
  if (colon == std::string::npos) return;
  if (method.convection_flux != ConvectionFlux::lax_friedrichs) {
    refuse("{} takes no speed; only lax_friedrichs:S does", quote(text));
  }
  method.flux_speed = parse_number(text.substr(colon + 1));
}

Json write_convection_flux(const Study& study) {
  const std::string name = name_of(solver::convection_fluxes(), study.method.convection_flux);
  return study.method.flux_speed ? fmt::format("{}:{}", name, *study.method.flux_speed) : name;
}

void read_norms(const Json& value, Request& request) {
  std::vector<std::string>& norms = request.study.norms = {};
  request.all_norms = false;
  for (const std::string& name : items(list(value))) {
    if (lower_case(name) == "all") {
      request.all_norms = true;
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

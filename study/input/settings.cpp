#include "study/input/settings.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <map>
#include <set>

#include "reports/json/json.hpp"
#include "study/input/values.hpp"
#include "study/sweep/prepare.hpp"

namespace convstudy::study {
namespace {

using reports::Json;

class Collector {
 public:
  void add(const char* key, const Json& value) {
    settings.emplace_back(key, reports::dump_json_line(value));
  }

  template <class Value>
  void add_if_set(const char* key, const std::optional<Value>& value) {
    if (value) add(key, *value);
  }

  Settings settings;
};

/// A number if that spells it the same way.
Json constant(const Constant& number) {
  const Json parsed = Json::parse(number.text(), nullptr, false);
  return parsed.is_number() && reports::dump_json_line(parsed) == number.text()
             ? parsed
             : Json(number.text());
}

void add_problem(Collector& out, const Problem& problem) {
  const Equation& terms = problem.equation;
  out.add("equation", {{"u*u_x", constant(terms.u_u_x)},
                       {"u_x", constant(terms.u_x)},
                       {"u_xx", constant(terms.u_xx)},
                       {"u_xxx", constant(terms.u_xxx)},
                       {"u_xxxx", constant(terms.u_xxxx)}});
  out.add("domain", Json::array({constant(problem.left), constant(problem.right)}));
  out.add("boundary", name_of(boundary_names, problem.boundary));
  out.add("exact", problem.exact);
  out.add("source", problem.derive_source ? "derived" : "none");
  if (!problem.initial_value.empty()) out.add("initial_value", problem.initial_value);
  Json breakpoints;
  for (const Constant& point : problem.breakpoints) breakpoints.push_back(constant(point));
  if (!breakpoints.empty()) out.add("breakpoints", breakpoints);
}

void add_method(Collector& out, const Method& method) {
  out.add("initial", method.initial);
  out.add_if_set("corrections", method.corrections);
  out.add("convection_flux", name_of(convection_flux_names, method.convection_flux));
  const std::string mesh = name_of(mesh_names, method.mesh.kind);
  out.add("mesh", method.mesh.kind == MeshKind::uniform
                      ? mesh
                      : fmt::format("{}:{}", mesh, method.mesh.amplitude));
  if (method.mesh.kind == MeshKind::random) out.add("seed", method.mesh.seed);
  out.add("precision", name_of(precision_names, method.precision));
  out.add("stepper", name_of(stepper_names, method.stepper));
  out.add_if_set("cfl", method.cfl);
}

void unite(Json& into, const Json& other) {
  if (into.is_object() && other.is_object()) {
    for (const auto& member : other.items()) {
      if (!into.contains(member.key())) into[member.key()] = member.value();
      unite(into[member.key()], member.value());
    }
  } else if (into.is_array() && other.is_array() && into != other) {
    std::set<Json> present(into.begin(), into.end());
    for (const Json& item : other) {
      if (present.insert(item).second) into.push_back(item);
    }
    const auto is_number = [](const Json& item) { return item.is_number(); };
    if (std::ranges::all_of(present, is_number)) into = present;
  }
}

}  // namespace

Settings run_settings(const Study& study) {
  Collector out;
  if (is_outside(study)) {
    if (!study.command.empty()) out.add("command", study.command);
    out.add("dimension", study.dimension);
    return out.settings;
  }
  add_problem(out, study.problem);
  out.add("final_time", study.final_time);
  Json variables;
  for (const Variable variable : study.variables) {
    variables.push_back(name_of(variable_names, variable));
  }
  out.add("variables", variables);
  out.add("norms", study.norms);
  add_method(out, study.method);
  return out.settings;
}

Settings study_settings(const Study& study) {
  Collector out{run_settings(study)};
  out.settings.emplace(out.settings.begin(), "name", json_string(study.name));
  Json cells = study.k.empty() ? Json(study.cells) : Json::object(), flux;
  for (const int k : study.k) cells[std::to_string(k)] = study.cells_for_k.at(k);
  for (const Flux& pair : study.flux) flux.push_back(fmt::format("{}:{}", pair.theta, pair.lambda));
  if (!study.k.empty()) out.add("k", study.k);
  out.add("cells", cells);
  if (!flux.empty()) out.add("flux", flux);
  if (!study.parameters.empty()) out.add("parameters", study.parameters);
  out.add_if_set("timeout", study.timeout);
  if (!study.expected.empty()) out.add("expected", study.expected);
  out.add("settle", study.settle);
  return out.settings;
}

std::string to_json(const Settings& settings) {
  std::vector<std::string> members;
  for (const auto& [key, value] : settings) {
    members.push_back(fmt::format("{}: {}", json_string(key), value));
  }
  return fmt::format("{{{}}}", fmt::join(members, ", "));
}

Settings settings_from_json(std::string_view json) {
  const Json object = reports::parse_json(json);
  Collector out;
  for (const auto& member : object.items()) out.add(member.key().c_str(), member.value());
  return out.settings;
}

std::string json_string(std::string_view text) { return reports::dump_json_line(text); }

std::vector<std::string> differing_keys(const Settings& a, const Settings& b) {
  std::map<std::string, std::pair<std::string, std::string>> both;
  for (const auto& [key, value] : a) both[key].first = value;
  for (const auto& [key, value] : b) both[key].second = value;
  std::vector<std::string> keys;
  for (const auto& [key, values] : both) {
    if (values.first != values.second) keys.push_back(key);
  }
  return keys;
}

std::string unite_settings(std::string_view settings, std::string_view other) {
  Json united = reports::parse_json(settings);
  unite(united, reports::parse_json(other));
  return reports::dump_json_line(united);
}

}  // namespace convstudy::study

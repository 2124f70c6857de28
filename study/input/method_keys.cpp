// The keys that choose the scheme, its mesh and its time steps.
#include "study/input/key_rows.hpp"

namespace convstudy::study {
namespace {

constexpr Named<Ends> ends_names[] = {
    {"auto", Ends::automatic}, {"paper", Ends::paper}, {"weights", Ends::weights}};

constexpr Named<MeshKind> mesh_names[] = {
    {"uniform", MeshKind::uniform}, {"smooth", MeshKind::smooth}, {"random", MeshKind::random}};

/// Those that a name alone gives.
constexpr auto named_steppers = std::span(stepper_names).first<std::size(stepper_names) - 1>();

constexpr Named<bool> last_step_names[] = {{"equal", false}, {"shorten", true}};

void read_weights(const Json& value, Request& request) {
  Method& method = request.study.method;
  method.weights.clear();
  method.weights_by_equation.clear();
  const Json lists =
      value.is_string() && scalar(value).starts_with("[[") ? parse_if_json(value) : value;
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

Json write_mesh(const Study& study) {
  const MeshShape& mesh = study.method.mesh;
  const std::string name = name_of(mesh_names, mesh.kind);
  return mesh.kind == MeshKind::uniform ? name : fmt::format("{}:{}", name, mesh.amplitude);
}

constexpr std::string_view sample_tableau = R"({"a": [[], [1]], "b": ["1/2", "1/2"]})";

constexpr Named<std::vector<Constant> Tableau::*> parts[] = {
    {"a", nullptr}, {"b", &Tableau::b}, {"c", &Tableau::c}};

const Json& list_in_tableau(const Json& value) {
  if (!value.is_array()) {
    refuse("{} in the tableau is not a list; write it like {}", quote(dump_json_line(value)),
           sample_tableau);
  }
  return value;
}

std::vector<Constant> row_of(const Json& value) {
  const std::vector<std::string> entries = scalars(list_in_tableau(value));
  return {entries.begin(), entries.end()};
}

void read_stepper(const Json& given, Request& request) {
  const Json value = parse_if_json(given);
  Method& method = request.study.method;
  method.tableau = {};
  method.stepper = value.is_structured()
                       ? Stepper::tableau
                       : find_named(named_steppers, "stepper", scalar(value)).value;
  if (method.stepper != Stepper::rk3) method.cfl.reset();
  if (method.stepper == Stepper::implicit || method.stepper == Stepper::fourier) {
    method.shorten_last_step = false;
    method.dt.clear();
    request.study.dt.clear();
  }
  if (method.stepper != Stepper::tableau) return;
  for (const auto& member : object(value, sample_tableau).items()) {
    if (const auto row = find_named(parts, "part of a tableau", member.key()).value) {
      method.tableau.*row = row_of(member.value());
      continue;
    }
    for (const Json& row : list_in_tableau(member.value())) method.tableau.a.push_back(row_of(row));
  }
}

Json write_stepper(const Study& study) {
  const Method& method = study.method;
  if (study.final_time == 0) return {};
  if (method.stepper != Stepper::tableau) return name_of(stepper_names, method.stepper);
  Json tableau;
  tableau["a"] = as_json(method.tableau.a);
  tableau["b"] = as_json(method.tableau.b);
  return tableau;
}

void read_dt(const Json& value, Request& request) {
  Study& study = request.study;
  study.dt.clear();
  study.method.dt.clear();
  study.method.cfl.reset();
  const std::vector<std::string> steps = bracketed_items(value);
  if (steps.size() == 1 && !contains(steps[0], "..")) {
    study.method.dt = steps[0];
    return;
  }
  if (steps.empty()) refuse("it lists no step; give a rule like 0.1*h, or steps like 0.1..0.0125");
  study.dt = parse_geometric(joined(steps, ","));
}

Json write_dt(const Study& study) {
  if (!study.dt.empty()) return study.dt;
  return study.method.dt.empty() ? Json() : Json(study.method.dt);
}

void read_mesh(const Json& value, Request& request) {
  const std::string text = scalar(value);
  MeshShape& mesh = request.study.method.mesh;
  const std::size_t colon = text.find(':');
  mesh.kind = find_named(mesh_names, "mesh", trim(text.substr(0, colon))).value;
  if ((mesh.kind == MeshKind::uniform) != (colon == std::string_view::npos)) {
    refuse("{} is not a mesh; write uniform, or add an amplitude as in smooth:0.3 or random:0.2",
           quote(text));
  }
  mesh.amplitude = mesh.kind == MeshKind::uniform ? 0 : parse_number(text.substr(colon + 1));
}

std::string read_initial(const Json& value) {
  return std::string(solver::initial_named(scalar(value)).name);
}

bool has_random_mesh(const Study& study) { return study.method.mesh.kind == MeshKind::random; }

}  // namespace

// clang-format off
std::vector<Key> method_keys() {
  return {
    {"weights", built_in, on_each_run, {for_problems, "LIST", "of the fluxes, one for each depth; may use theta and lambda"},
     by(read_weights, write_weights)},
    {"ends", built_in, on_each_run, {for_runs, "RULE", "which side each flux takes at the ends"},
     choice(&Problem::ends, ends_names, "rule for the ends")},
    {"initial", built_in, on_each_run, {for_methods | for_fluxmap, "NAME"},
     with_choices(member(&Method::initial, read_initial, always), names_of(solver::initial_conditions()))},
    {"corrections", built_in, on_each_run, {for_methods, "L", "correction functions (k)"}, member(&Method::corrections, whole_number(0, 12))},
    {"convection_flux", built_in, on_each_run, {for_methods, "NAME"},
     by(read_convection_flux, write_convection_flux, names_of(solver::convection_fluxes()))},
    {"quadrature", built_in, on_each_run, {for_runs, "RULE", "gauss:N or lobatto:N for the scheme's integrals, such as lobatto:k+1"},
     member(&Method::quadrature, lower_text), "conventions"},
    {"mesh", built_in, on_each_run, {for_problems, "SHAPE", "uniform, smooth:A or random:A"}, by(read_mesh, write_mesh)},
    {"seed", built_in, on_each_run, {for_runs, "N", "of a random mesh (1)"},
     member(&MeshShape::seed, whole_number(0, std::numeric_limits<int>::max()), has_random_mesh)},
    {"precision", built_in, on_each_run, {for_methods, "NAME"}, choice(&Method::precision, precision_names, "precision", always)},
    {"stepper", built_in, on_each_run, {for_methods, "NAME", "a tableau in JSON, or one of"},
     by(read_stepper, write_stepper, names_of(named_steppers))},
    {"dt", built_in, on_each_run, {for_runs, "RULE", "the step, such as 0.1*h; or 0.1..0.0125 for the order in time"}, by(read_dt, write_dt)},
    {"last_step", built_in, on_each_run, {for_runs, "NAME"}, choice(&Method::shorten_last_step, last_step_names, "last step"), "conventions"},
    {"cfl", built_in, on_each_run, {for_methods, "C", "rk3's step is C h^order"}, member(&Method::cfl, number)},
  };
}
// clang-format on

}  // namespace convstudy::study

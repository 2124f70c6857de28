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

/// Whether the schemes to compare are sets of keys, and no list of presets.
bool has_named_schemes(const Study& study) {
  const auto found = study.alternatives.find("scheme");
  return found != study.alternatives.end() &&
         (found->second.size() == 1 || std::ranges::any_of(found->second, [](const auto& choice) {
            return parse_json(choice.second) != Json::object({{"scheme", choice.first}});
          }));
}

/// A key that may list several choices, which the study then compares.
Access one_or_several(const char* key, void (*read)(const Json&, Request&),
                      Json (*write)(const Study&), std::vector<std::string> choices) {
  const auto read_all = [=](const Json& value, Request& request) {
    std::vector<Json> all = formulas_in(value);
    const auto is_named = [](const Json& item) {
      return item.is_string() && contains(scalar(item), "=");
    };
    if (all.empty()) refuse("it lists nothing; give a value, or remove it");
    if (std::ranges::all_of(all, is_named)) all = std::vector<Json>(1, Json(all));
    request.study.alternatives.erase(key);
    if (all.size() == 1) return read(all[0], request);
    auto& listed = request.study.alternatives[key];
    for (const Json& item : all) {
      const std::string label =
          item.is_structured() ? fmt::format("{} {}", key, listed.size() + 1) : scalar(item);
      add_once(listed, {label, dump_json_line(Json::object({{key, item}}))});
    }
  };
  const auto write_all = [=](const Request& request) {
    const auto found = request.study.alternatives.find(key);
    if (found == request.study.alternatives.end()) return write(request.study);
    Json all = Json::array();
    for (const auto& choice : found->second) {
      all.push_back(parse_json(choice.second).value(key, Json()));
    }
    return has_named_schemes(request.study) && key == std::string_view("scheme")
               ? write(request.study)
               : all;
  };
  return {read_all, write_all, std::move(choices)};
}

std::vector<std::string> scheme_names() {
  std::vector<std::string> names = names_of(solver::presets());
  names.insert(names.begin(), "ldg");
  return names;
}

void read_scheme(const Json& value, Request& request) {
  const std::string name = solver::usual_name(scalar(value));
  if (!is_in(name, scheme_names())) {
    refuse("{}", unknown_name("scheme", scalar(value), scheme_names()));
  }
  request.study.method.scheme = name == "ldg" ? "" : name;
}

void read_schemes(const Json& given, Request& request) {
  constexpr std::string_view sample = R"({"ours": {"hats": {"u": "u^-"}}, "upwind": {}})";
  const Json value = parse_if_json(given);
  if (object(value, sample).empty()) refuse("it names no scheme; write it like {}", sample);
  auto& listed = request.study.alternatives["scheme"] = {};
  for (const auto& member : value.items()) {
    listed.emplace_back(member.key(), dump_json_line(object(member.value(), sample)));
  }
}

Json write_schemes(const Study& study) {
  Json schemes;
  if (!has_named_schemes(study)) return schemes;
  for (const auto& [label, keys] : study.alternatives.at("scheme")) {
    schemes[label] = parse_json(keys);
  }
  return schemes;
}

/// An end's formulas stand in an object of their own.
void read_hats(const Json& given, std::map<std::string, std::string>& hats) {
  Json flat = parse_if_json_of_texts(given);
  for (const char* end : {"left", "right", "bottom", "top"}) {
    if (!flat.is_object() || !flat.contains(end) || !flat[end].is_object()) continue;
    const Json own = flat[end];
    flat.erase(end);
    for (const auto& member : own.items()) flat[end + ('.' + member.key())] = member.value();
  }
  read_named_texts(flat, hats);
}

void read_convection_flux(const Json& value, Request& request) {
  Method& method = request.study.method;
  method.convection_formulas.clear();
  if (value.is_structured()) return read_named_texts(value, method.convection_formulas);
  const std::string text = scalar(value);
  const std::size_t colon = text.find(':');
  const auto is_in_a_name = [](char c) { return is_letter(c) || c == '_' || c == '-' || c == ' '; };
  if (!std::ranges::all_of(text.substr(0, colon), is_in_a_name) ||
      request.study.problem.where.contains(text)) {
    method.convection_formulas["*"] = text;
    return;
  }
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

/// One formula for all unknowns is written without a name.
Json by_unknown(const std::map<std::string, std::string>& formulas) {
  return formulas.size() == 1 && formulas.contains("*") ? Json(formulas.at("*"))
                                                        : unless_empty(formulas);
}

Json write_convection_flux(const Study& study) {
  if (!study.method.convection_formulas.empty()) {
    return by_unknown(study.method.convection_formulas);
  }
  const std::string name = name_of(solver::convection_fluxes(), study.method.convection_flux);
  return study.method.flux_speed ? fmt::format("{}:{}", name, *study.method.flux_speed) : name;
}

Json write_mesh(const Study& study) {
  const MeshShape& mesh = study.method.mesh;
  if (mesh.kind == MeshKind::formula) {
    return mesh.formulas.size() == 1 ? Json(mesh.formulas[0]) : Json(mesh.formulas);
  }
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

Tableau read_tableau(const Json& value) {
  Tableau tableau;
  for (const auto& member : object(value, sample_tableau).items()) {
    if (const auto row = find_named(parts, "part of a tableau", member.key()).value) {
      tableau.*row = row_of(member.value());
      continue;
    }
    for (const Json& row : list_in_tableau(member.value())) tableau.a.push_back(row_of(row));
  }
  return tableau;
}

void read_stepper(const Json& given, Request& request) {
  const Json value = parse_if_json(given);
  Method& method = request.study.method;
  method.tableau = method.implicit_tableau = {};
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
  const bool is_pair = value.contains("explicit") || value.contains("implicit");
  if (is_pair && (value.size() != 2 || !value.contains("explicit") ||
                  !value.value("implicit", Json()).contains("b"))) {
    refuse(R"(a pair has two tableaus; write it like {{"explicit": {0}, "implicit": {0}}})",
           R"({"a": ..., "b": ...})");
  }
  method.tableau = read_tableau(is_pair ? value["explicit"] : value);
  if (is_pair) method.implicit_tableau = read_tableau(value["implicit"]);
}

Json write_stepper(const Study& study) {
  const Method& method = study.method;
  if (study.final_time == 0) return {};
  if (method.stepper != Stepper::tableau) return name_of(stepper_names, method.stepper);
  const auto written = [](const Tableau& tableau) {
    return Json::object({{"a", as_json(tableau.a)}, {"b", as_json(tableau.b)}});
  };
  if (method.implicit_tableau.b.empty()) return written(method.tableau);
  return Json::object(
      {{"explicit", written(method.tableau)}, {"implicit", written(method.implicit_tableau)}});
}

void read_implicit(const Json& value, Request& request) {
  auto& parts_by_name = request.study.method.implicit = {};
  if (value.is_structured() || contains(scalar(value), "=") || scalar(value).starts_with("{\"")) {
    return read_named_texts(value, parts_by_name);
  }
  parts_by_name["*"] = scalar(value);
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

void read_mesh(const Json& given, Request& request) {
  const Json value = parse_if_json_of_texts(given);
  MeshShape& mesh = request.study.method.mesh;
  mesh = {.kind = MeshKind::formula, .seed = mesh.seed};
  for (const Json& item : value.is_object() ? std::vector{value.value("x", Json("uniform")),
                                                          value.value("y", Json("uniform"))}
                                            : formulas_in(value)) {
    mesh.formulas.push_back(scalar(item));
  }
  for (auto axis = value.begin(); value.is_object() && axis != value.end(); ++axis) {
    if (axis.key() != "x" && axis.key() != "y") {
      refuse("{}", unknown_name("axis", axis.key(), {"x", "y"}));
    }
  }
  if (mesh.formulas.size() != 1) return;
  // A word names a mesh, unless it is a formula's own.
  const std::string text = mesh.formulas[0], word(trim(text.substr(0, text.find(':'))));
  const bool is_a_word = word == text && word != "s" && std::ranges::all_of(word, is_letter) &&
                         !request.study.problem.where.contains(word);
  if (!is_a_word && !is_in(lower_case(word), mesh_names, &Named<MeshKind>::name)) return;
  if (is_in(word, std::array{"shishkin", "bakhvalov", "graded"})) return;
  mesh.formulas.clear();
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
    {"scheme", built_in, on_each_run, {for_problems, "LIST", "one, or several to compare", repeatable},
   one_or_several("scheme", read_scheme, [](const Study& study) { return unless_empty(study.method.scheme); }, scheme_names())},
  {"penalty", built_in, on_each_run, {for_problems, "SIGMA", "of such a scheme (2*(k+1)^2/h)"}, member(&Method::penalty, scalar)},
  {"hats", built_in, on_each_run, {for_problems, "G=FLUX", "such as \"p=mean(u_x) + 20/h*jump(u)\", or left.p=... at an end; repeatable", repeatable, as_a_list},
   member(&Method::hats, read_hats)},
  {"schemes", built_in, on_study, {for_runs, "JSON", R"(named sets of keys to compare, like {"ours": {"hats": ...}, "upwind": {}})"},
   by(read_schemes, write_schemes)},
  {"weights", built_in, on_each_run, {for_problems, "LIST", "of the fluxes, one for each depth; may use theta and lambda"},
     by(read_weights, write_weights)},
    {"ends", built_in, on_each_run, {for_runs, "RULE", "which side each flux takes at the ends"},
     choice(&Problem::ends, ends_names, "rule for the ends")},
    {"initial", built_in, on_each_run, {for_methods | for_fluxmap, "NAME"},
     with_choices(member(&Method::initial, read_initial), names_of(solver::initial_conditions()))},
    {"corrections", built_in, on_each_run, {for_methods, "L", "correction functions (k)"}, member(&Method::corrections, whole_number(0, 12))},
    {"convection_flux", built_in, on_each_run, {for_methods | for_fluxmap, "LIST", "a formula in the traces, or", repeatable},
   one_or_several("convection_flux", read_convection_flux, write_convection_flux, names_of(solver::convection_fluxes()))},
    {"quadrature", built_in, on_each_run, {for_runs, "RULE", "gauss:N or lobatto:N for the scheme's integrals, such as lobatto:k+1"},
     member(&Method::quadrature, lower_text), "conventions"},
    {"mesh", built_in, on_each_run, {for_problems, "SHAPE", "uniform, smooth:A, random:A, graded:POWER, shishkin:SIDE:TAU, bakhvalov:SIDE:TAU, or a formula in s = j/N"}, by(read_mesh, write_mesh)},
    {"seed", built_in, on_each_run, {for_runs, "N", "of a random mesh (1)"},
     member(&MeshShape::seed, whole_number(0, std::numeric_limits<int>::max()), has_random_mesh)},
    {"precision", built_in, on_each_run, {for_methods, "NAME"}, choice(&Method::precision, precision_names, "precision", always)},
    {"stepper", built_in, on_each_run, {for_methods, "LIST", "a tableau in JSON, or", repeatable},
   one_or_several("stepper", read_stepper, write_stepper, names_of(named_steppers))},
    {"dt", built_in, on_each_run, {for_runs, "RULE", "the step, such as 0.1*h; or 0.1..0.0125 for the order in time"}, by(read_dt, write_dt)},
    {"implicit", built_in, on_each_run, {for_runs, "[U=]TERMS", "the part of the rate that an IMEX stepper takes implicitly", repeatable, as_a_list},
       by(read_implicit, [](const Study& study) { return by_unknown(study.method.implicit); })},
      {"last_step", built_in, on_each_run, {for_runs, "NAME"}, choice(&Method::shorten_last_step, last_step_names, "last step"), "conventions"},
    {"cfl", built_in, on_each_run, {for_methods, "C", "rk3's step is C h^order"}, member(&Method::cfl, number)},
  };
}
// clang-format on

}  // namespace convstudy::study

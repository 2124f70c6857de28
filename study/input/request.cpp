#include "study/input/request.hpp"

#include <algorithm>
#include <limits>

#include "reports/json/json.hpp"
#include "solver/ldg/catalogue.hpp"
#include "study/embedded.hpp"
#include "study/input/text.hpp"
#include "study/messages.hpp"

namespace convstudy {
namespace study {
namespace {

using reports::Json;

std::string scalar(const Json& value) {
  if (value.is_string()) return std::string(trim(value.get_ref<const std::string&>()));
  if (value.is_number() || value.is_boolean()) return reports::dump_json_line(value);
  refuse("{} is not a single value; give a number or a text in quotes",
         quote(reports::dump_json_line(value)));
}

std::vector<std::string> scalars(const Json& value) {
  if (!value.is_array()) return {scalar(value)};
  std::vector<std::string> items;
  for (const Json& item : value) items.push_back(scalar(item));
  return items;
}

/// A JSON list means the same as its items between commas.
std::string list(const Json& value) { return fmt::format("{}", fmt::join(scalars(value), ",")); }

bool flag(const Json& value) {
  const std::string word = lower_case(scalar(value));
  if (word != "true" && word != "false") {
    refuse("{} is neither true nor false; give one of them", quote(word));
  }
  return word == "true";
}

const Json& object(const Json& value, std::string_view sample) {
  if (!value.is_object()) {
    refuse("{} is not an object; write it like {}", quote(reports::dump_json_line(value)), sample);
  }
  return value;
}

void read_equation(const Json& value, Request& request) {
  struct Term {
    std::string_view name;
    Constant Equation::*coefficient;
  };
  constexpr Term terms[] = {{"u*u_x", &Equation::u_u_x},
                            {"u_x", &Equation::u_x},
                            {"u_xx", &Equation::u_xx},
                            {"u_xxx", &Equation::u_xxx},
                            {"u_xxxx", &Equation::u_xxxx}};
  std::set<std::string_view> seen;
  for (const auto& member : object(value, R"({"u_x": 1, "u_xxxx": 1})").items()) {
    const Term& term = find_named(terms, "term", trim(member.key()));
    if (!seen.insert(term.name).second) refuse("the term {} is given twice; keep one", term.name);
    request.study.problem.equation.*term.coefficient = scalar(member.value());
  }
}

void read_domain(const Json& value, Request& request) {
  const std::vector<std::string> ends = scalars(value);
  if (ends.size() != 2) {
    refuse(R"({} is not two ends; write it like [0, "2*pi"])",
           quote(reports::dump_json_line(value)));
  }
  request.study.problem.left = ends[0];
  request.study.problem.right = ends[1];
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
        refuse("it lists over 100 degrees; the limit for k is 1 to 12");
      }
      study.cells_for_k[k] = parse_integers(list(member.value()), true);
    }
  }
}

void read_flux(const Json& value, Request& request) {
  std::vector<std::string> pairs;
  for (const Json& item : value.is_array() ? value : Json::array({value})) {
    pairs.push_back(fmt::format("{}", fmt::join(scalars(item), ":")));
  }
  request.study.flux = parse_fluxes(fmt::format("{}", fmt::join(pairs, ",")));
}

/// The names in a list, each once, where "all" stands for all that are known.
std::vector<std::string> chosen(const Json& value, std::string_view kind, const auto& known) {
  const std::string text = list(value);
  std::vector<std::string> names;
  for (const std::string_view item : parse_list(text)) {
    if (lower_case(item) == "all") return names_of(known);
    const std::string name(find_named(known, kind, item).name);
    if (std::ranges::find(names, name) == names.end()) names.push_back(name);
  }
  return names;
}

void read_variables(const Json& value, Request& request) {
  request.study.variables.clear();
  for (const std::string& name : chosen(value, "variable", variable_names)) {
    request.study.variables.push_back(find_named(variable_names, "variable", name).value);
  }
  // An equation of lower order has fewer.
  if (lower_case(list(value)) == "all" && request.study.problem.equation.u_xxxx.value() == 0) {
    request.study.variables.resize(request.study.problem.equation.u_xx.value() == 0 ? 1 : 2);
  }
}

/// An object, or from the command line "name=value".
void read_named(const Json& value, auto store) {
  if (value.is_object()) {
    for (const auto& member : value.items()) store(std::string(trim(member.key())), member.value());
    return;
  }
  const std::string text = scalar(value);
  const std::size_t equals = text.find('=');
  store(equals == std::string::npos ? "*" : std::string(trim(text.substr(0, equals))),
        Json(text.substr(equals + 1)));
}

void read_parameters(const Json& value, Request& request) {
  read_named(value, [&](const std::string& name, const Json& values) {
    if (name == "*") refuse("{} has no name; write NAME=A,B", quote(scalar(values)));
    if (value.is_object()) {
      request.study.parameters[name] = scalars(values);
      return;
    }
    const std::string text = scalar(values);
    const std::vector<std::string_view> items = parse_list(text);
    request.study.parameters[name].assign(items.begin(), items.end());
  });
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

bool choose_second(const Json& value, std::string_view kind, std::string_view first,
                   std::string_view second) {
  const Named<bool> names[] = {{first, false}, {second, true}};
  return find_named(names, kind, scalar(value)).value;
}

enum class Scope { any, built_in, outside };

struct Key {
  std::string_view name;
  Scope scope;
  void (*read)(const Json& value, Request& request);
};

// Keys are read in this order.
// clang-format off
const Key keys[] = {
    {"name", Scope::any, [](const Json& v, Request& r) { r.study.name = scalar(v); }},
    {"description", Scope::any, [](const Json& v, Request& r) { r.description = scalar(v); }},
    {"command", Scope::any, read_command},
    {"equation", Scope::built_in, read_equation},
    {"domain", Scope::built_in, read_domain},
    {"boundary", Scope::built_in, [](const Json& v, Request& r) {
       r.study.problem.boundary = find_named(boundary_names, "boundary", scalar(v)).value; }},
    {"exact", Scope::built_in, [](const Json& v, Request& r) { r.study.problem.exact = scalar(v); }},
    {"source", Scope::built_in, [](const Json& v, Request& r) {
       r.study.problem.derive_source = choose_second(v, "source", "none", "derived"); }},
    {"initial_value", Scope::built_in, [](const Json& v, Request& r) {
       r.study.problem.initial_value = scalar(v); }},
    {"breakpoints", Scope::built_in, [](const Json& v, Request& r) {
       for (const std::string& point : scalars(v)) r.study.problem.breakpoints.emplace_back(point); }},
    {"final_time", Scope::built_in, [](const Json& v, Request& r) {
       r.study.final_time = parse_number(scalar(v)); }},
    {"k", Scope::any, [](const Json& v, Request& r) { r.study.k = parse_integers(list(v), false); }},
    {"cells", Scope::any, read_cells},
    {"flux", Scope::built_in, read_flux},
    {"theta", Scope::built_in, [](const Json& v, Request& r) { r.thetas = parse_numbers(list(v)); }},
    {"lambda", Scope::built_in, [](const Json& v, Request& r) { r.lambdas = parse_numbers(list(v)); }},
    {"variables", Scope::built_in, read_variables},
    {"norms", Scope::built_in, [](const Json& v, Request& r) {
       r.study.norms = chosen(v, "norm", solver::norms()); }},
    {"initial", Scope::built_in, [](const Json& v, Request& r) {
       r.study.method.initial = find_named(solver::initial_conditions(), "initial condition", scalar(v)).name; }},
    {"corrections", Scope::built_in, [](const Json& v, Request& r) {
       r.study.method.corrections = parse_integer(scalar(v), 0, 12); }},
    {"convection_flux", Scope::built_in, [](const Json& v, Request& r) {
       r.study.method.convection_flux = find_named(convection_flux_names, "convection flux", scalar(v)).value; }},
    {"mesh", Scope::built_in, [](const Json& v, Request& r) { parse_mesh(scalar(v), r.study.method.mesh); }},
    {"seed", Scope::built_in, [](const Json& v, Request& r) {
       r.study.method.mesh.seed = parse_integer(scalar(v), 0, std::numeric_limits<int>::max()); }},
    {"precision", Scope::built_in, [](const Json& v, Request& r) {
       r.study.method.precision = find_named(precision_names, "precision", scalar(v)).value; }},
    {"stepper", Scope::built_in, [](const Json& v, Request& r) {
       r.study.method.stepper = find_named(stepper_names, "stepper", scalar(v)).value;
       if (r.study.method.stepper != Stepper::rk3) r.study.method.cfl.reset(); }},
    {"cfl", Scope::built_in, [](const Json& v, Request& r) { r.study.method.cfl = parse_number(scalar(v)); }},
    {"samples", Scope::built_in, [](const Json& v, Request& r) {
       r.sampling.samples = parse_integer(scalar(v), 2, 10'000); }},
    {"spacing", Scope::built_in, [](const Json& v, Request& r) {
       r.sampling.logarithmic = choose_second(v, "spacing", "even", "log"); }},
    {"wavenumber", Scope::built_in, [](const Json& v, Request& r) { r.wavenumbers = parse_numbers(list(v)); }},
    {"dimension", Scope::outside, [](const Json& v, Request& r) {
       r.study.dimension = parse_integer(scalar(v), 1, 10); }},
    {"parameters", Scope::outside, read_parameters},
    {"timeout", Scope::outside, [](const Json& v, Request& r) { r.study.timeout = parse_number(scalar(v)); }},
    {"expected", Scope::any, [](const Json& v, Request& r) {
       read_named(v, [&](const std::string& name, const Json& order) { r.study.expected[name] = scalar(order); }); }},
    {"settle", Scope::any, [](const Json& v, Request& r) { r.study.settle = flag(v); }},
    {"check", Scope::any, [](const Json& v, Request& r) { r.check = flag(v); }},
    {"jobs", Scope::any, [](const Json& v, Request& r) { r.execution.jobs = parse_integer(scalar(v), 1, 4096); }},
    {"shard", Scope::any, [](const Json& v, Request& r) { r.execution.shard = parse_shard(scalar(v)); }},
    {"resume", Scope::any, [](const Json& v, Request& r) { r.execution.resume = flag(v); }},
    {"timings", Scope::any, [](const Json& v, Request& r) { r.execution.timings = flag(v); }},
};
// clang-format on

void set(Request& request, const Key& key, const Json& value) {
  const bool outside = !request.study.command.empty();
  if (key.scope == Scope::built_in && outside) {
    refuse(
        R"(it belongs to the built-in solver, and this study has a "command"; remove it, or sweep it under "parameters")");
  }
  if (key.scope == Scope::outside && !outside) {
    refuse(R"(it applies only to a study with a "command"; remove it)");
  }
  key.read(value, request);
  request.given.emplace(key.name);
}

void require_one_kind_of_weights(bool pairs, bool grid) {
  if (pairs && grid) {
    refuse("flux is given together with theta or lambda; give either the pairs or the two lists");
  }
}

}  // namespace

Request read_study_file(std::string_view text) {
  const Json file = reports::parse_json(text);
  if (file.is_object() && file.contains("format_version")) {
    refuse("it holds saved results, not a study; show them with: convstudy report FILE");
  }
  std::map<const Key*, const Json*> values;
  for (const auto& member : object(file, "the output of: convstudy examples periodic").items()) {
    std::string name(trim(member.key()));
    std::ranges::replace(name, '-', '_');
    const Key& key = find_named(keys, "key", name);
    if (!values.emplace(&key, &member.value()).second) {
      refuse("the key \"{}\" is given twice; keep one", key.name);
    }
  }
  Request request;
  for (const auto& entry : values) {
    if (entry.second->is_null()) continue;
    within(fmt::format("\"{}\"", entry.first->name),
           [&] { set(request, *entry.first, *entry.second); });
  }
  for (const char* key : {"equation", "domain", "boundary", "exact"}) {
    if (request.given.contains(key) || request.given.contains("command")) continue;
    refuse(
        R"(the key "{}" is missing. A study needs "equation", "domain", "boundary" and "exact", or else a )"
        R"("command"; for a model, see: convstudy examples periodic)",
        key);
  }
  require_one_kind_of_weights(request.given.contains("flux"),
                              !request.thetas.empty() || !request.lambdas.empty());
  return request;
}

Request read_example(std::string_view name) {
  const auto files = example_files();
  return read_study_file(find_named(files, "example", name).text);
}

void apply_overrides(Request& request, const Overrides& overrides) {
  const auto has = [&](std::string_view key) {
    return std::ranges::count(overrides, key, &Overrides::value_type::first) > 0;
  };
  require_one_kind_of_weights(has("flux"), has("theta") || has("lambda"));
  if (has("flux")) request.thetas = request.lambdas = {};
  for (const Key& key : keys) {
    for (const auto& entry : overrides) {
      if (entry.first != key.name) continue;
      std::string option = "--" + entry.first;
      std::ranges::replace(option, '_', '-');
      within(option, [&] { set(request, key, Json(entry.second)); });
    }
  }
}

void pair_weights(Request& request) {
  if (request.thetas.empty() && request.lambdas.empty()) return;
  // A list that is not given keeps the values of the study's own pairs.
  const auto complete = [&](std::vector<double>& weights, double Flux::*weight) {
    if (!weights.empty()) return;
    std::set<double> own;
    for (const Flux& flux : request.study.flux) own.insert(flux.*weight);
    if (own.empty()) own.insert(1);
    weights.assign(own.begin(), own.end());
  };
  complete(request.thetas, &Flux::theta);
  complete(request.lambdas, &Flux::lambda);
  const std::size_t pairs = request.thetas.size() * request.lambdas.size();
  if (pairs > max_runs) {
    refuse("{} flux pairs are past the limit of 100,000 runs; give fewer, or use fluxmap", pairs);
  }
  request.study.flux.clear();
  for (const double theta : request.thetas) {
    for (const double lambda : request.lambdas) request.study.flux.push_back({theta, lambda});
  }
}

}  // namespace study

Study parse_study(std::string_view text) {
  study::Request request = study::read_study_file(study::decode(std::string(text)).text);
  study::pair_weights(request);
  return request.study;
}

Study example(std::string_view name) { return study::read_example(name).study; }

}  // namespace convstudy

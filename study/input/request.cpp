#include "study/input/request.hpp"

#include <algorithm>

#include "solver/interface/analysis.hpp"
#include "study/common/files.hpp"
#include "study/common/names.hpp"
#include "study/common/text.hpp"
#include "study/input/keys.hpp"

namespace convstudy {
namespace study {
namespace {

void set(Request& request, const Key& key, const Json& value) {
  const bool outside = is_outside(request.study);
  if (key.scope == Key::built_in && outside) {
    refuse(
        R"(it belongs to the built-in solver, and this study has a "command"; remove it, or sweep it under "parameters")");
  }
  if (key.scope == Key::outside && !outside) {
    refuse(R"(it applies only to a study with a "command"; remove it)");
  }
  key.access.read(value, request);
  request.study.given.emplace(key.name);
}

void require_one_kind_of_weights(bool pairs, bool grid) {
  if (pairs && grid) {
    refuse("flux is given together with theta or lambda; give either the pairs or the two lists");
  }
}

/// Sets the default domain (0, 2 pi), or its square if the problem names y.
void choose_default_domain(Study& study) {
  Problem& problem = study.problem;
  if (problem.left.text() != "0" || problem.right.text() != "0" || study.given.contains("domain") ||
      !(study.given.contains("equation") || study.given.contains("exact") ||
        study.given.contains("initial_value"))) {
    return;
  }
  problem.right = "2*pi";
  if (!is_outside(study) && solver::needs_y(first_problem(study))) problem.y_ends = {0, "2*pi"};
}

/// What an option or a change asks of the errors replaces all that the file does.
void forget_judgement(Study& study, std::string_view key) {
  if (key == "expected") study.expected.clear();
  if (key == "at_most") study.criteria.at_most.clear();
  if (key == "floor") study.criteria.floor.clear();
}

void set_all(Request& request, const Json& file) {
  std::map<const Key*, const Json*> values;
  for (const auto& member : object(file, "the output of: convstudy examples periodic").items()) {
    std::string name(trim(member.key()));
    std::ranges::replace(name, '-', '_');
    const Key& key = find_named(keys(), "key", name);
    if (!values.emplace(&key, &member.value()).second) {
      refuse("the key \"{}\" is given twice; keep one", key.name);
    }
  }
  for (const auto& entry : values) {
    if (entry.second->is_null()) continue;
    forget_judgement(request.study, entry.first->name);
    within(fmt::format("\"{}\"", entry.first->name),
           [&] { set(request, *entry.first, *entry.second); });
  }
  choose_default_domain(request.study);
  require_one_kind_of_weights(file.contains("flux") && !file["flux"].is_null(),
                              !request.thetas.empty() || !request.lambdas.empty());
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

void take_all_variables(Study& study, const solver::Description& problem) {
  study.variables.clear();
  study.variable_names = problem.variables;
  if (problem.unknowns > 1) return;
  for (std::size_t d = 0; d < problem.variables.size(); ++d) {
    study.variables.push_back(static_cast<Variable>(d));
  }
  study.variable_names.clear();
}

void take_all_norms(Study& study, const solver::Analysis& problem) {
  const Run run{.method = study.method, .time_error_only = !study.dt.empty()};
  for (const solver::Norm& norm : solver::norms()) {
    const bool exists =
        solver::is_built(norm, problem.description()) &&
        ((norm.needs != solver::Needs::filter && problem.description().has_weighted_fluxes) ||
         problem.offers(norm, run, 0));
    if (exists) add_once(study.norms, std::string(norm.name));
  }
  for (const auto& entry : study.method.measures) add_once(study.norms, entry.first);
}

}  // namespace

Request read_study_file(std::string_view text) {
  const Json file = parse_json(text);
  if (file.is_object() && file.contains("format_version")) {
    refuse("it holds saved results, not a study; show them with: convstudy report FILE");
  }
  Request request;
  set_all(request, file);
  for (const char* key : {"equation", "domain", "boundary", "exact"}) {
    if (request.study.given.contains(key) || request.study.given.contains("command")) continue;
    if (key == std::string_view("exact") && request.study.given.contains("initial_value")) continue;
    refuse(
        R"(the key "{}" is missing. A study needs "equation", "domain", "boundary", and "exact" or "initial_value"; or else a )"
        R"("command"; for a model, see: convstudy examples periodic)",
        key);
  }
  return request;
}

Request read_example(std::string_view name) {
  const auto files = example_files();
  Request request = read_study_file(find_named(files, "example", name).text);
  // An example's degrees, meshes and norms are only defaults, so a printed table may replace them.
  for (const char* key : {"k", "cells", "norms"}) request.study.given.erase(key);
  return request;
}

Request request_without_a_file() {
  Request request;
  request.study.name = "equation";
  return request;
}

void apply_overrides(Request& request, const Overrides& overrides, const std::vector<Key>& rows) {
  const auto has = [&](std::string_view key) {
    return is_in(key, overrides, &Overrides::value_type::first);
  };
  require_one_kind_of_weights(has("flux"), has("theta") || has("lambda"));
  if (has("flux")) request.thetas = request.lambdas = {};
  for (const Key& key : rows) {
    Json values = Json::array();
    for (const auto& entry : overrides) {
      if (entry.first == key.name) values.push_back(entry.second);
    }
    if (!values.empty()) forget_judgement(request.study, key.name);
    if (key.usage.takes_a_list && values.size() > 1) values = Json::array({values});
    for (const Json& value : values) {
      within("--" + option_name(key.name), [&] { set(request, key, value); });
    }
  }
  choose_default_domain(request.study);
}

void finish_request(Request& request) {
  Study& study = request.study;
  const auto is_upwind = [](const Flux& flux) { return flux.theta == upwind_weight; };
  if (request.all_variables || request.all_norms || std::ranges::any_of(study.flux, is_upwind)) {
    const solver::Analysis problem = first_analysis(study);
    std::ranges::replace_if(study.flux, is_upwind, upwind_flux(problem.description()));
    if (request.all_variables) take_all_variables(study, problem.description());
    if (request.all_norms) take_all_norms(study, problem);
  }
  pair_weights(request);
}

Flux upwind_flux(const solver::Description& problem) {
  return problem.has_leftward_wind ? Flux{0, 0} : Flux{1, 1};
}

bool is_level(const Refinement& refine) {
  return refine.kind == Refinement::Kind::level ||
         (refine.kind == Refinement::Kind::automatic && meaning_of(refine.name) == Meaning::index);
}

Problem problem_of(const Study& study,
                   const std::vector<std::pair<std::string, std::string>>& parameters) {
  Problem problem = study.problem;
  for (const auto& [name, value] : parameters) problem.parameters[name] = value;
  return problem;
}

std::vector<std::pair<std::string, std::string>> first_values(const Study& study) {
  std::vector<std::pair<std::string, std::string>> firsts;
  for (const auto& [name, values] : study.parameters) {
    if (!values.empty()) firsts.emplace_back(name, values[0]);
  }
  return firsts;
}

Problem first_problem(const Study& study) { return problem_of(study, first_values(study)); }

std::string label_of(const Method& method) {
  if (!solver::has_typed_fluxes(method)) return "";
  return method.hats.empty() && method.convection_formulas.empty() ? method.scheme : "typed";
}

std::string Variant::label() const {
  std::vector<std::string> parts;
  for (const auto& choice : choices) parts.push_back(choice.second);
  return parts.empty() ? label_of(study.method) : joined(parts);
}

std::vector<Variant> variants_of(const Study& study) {
  // More would not fit any table, and each is analysed before the first run.
  constexpr std::size_t most_variants = 200;
  std::vector<Variant> variants{{study}};
  variants[0].study.alternatives.clear();
  for (const auto& [key, choices] : study.alternatives) {
    if (variants.size() * choices.size() > most_variants) {
      refuse("the study compares more than the limit of {} schemes; split it", most_variants);
    }
    for (const Variant& variant : std::exchange(variants, {})) {
      for (const auto& choice : choices) {
        Variant& changed = variants.emplace_back(variant);
        changed.choices.emplace(key == "scheme" ? changed.choices.begin() : changed.choices.end(),
                                key, choice.first);
        within(choice.first, [&] { change_study(changed.study, choice.second); });
        if (!changed.study.alternatives.empty()) {
          refuse("{} holds a list of its own; give each scheme its own name", quote(choice.first));
        }
      }
    }
  }
  return variants;
}

}  // namespace study

Study parse_study(std::string_view text) {
  study::Request request = study::read_study_file(study::decode(std::string(text)).text);
  study::finish_request(request);
  return request.study;
}

void change_study(Study& study, std::string_view keys) {
  study::Request request{study};
  constexpr const char* of_the_program[] = {"shard", "resume", "dry_run"};
  for (const char* key : of_the_program) request.study.given.erase(key);
  study::set_all(request, study::parse_json(keys));
  for (const char* key : of_the_program) {
    if (request.study.given.contains(key)) {
      study::refuse("\"{}\" needs the program's output folder; run: convstudy FILE", key);
    }
  }
  study::finish_request(request);
  study = std::move(request.study);
}

Study example(std::string_view name) { return study::read_example(name).study; }

}  // namespace convstudy

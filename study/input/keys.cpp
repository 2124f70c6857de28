#include "study/input/keys.hpp"

#include <limits>

#include "solver/plain/description.hpp"
#include "study/common/messages.hpp"
#include "study/common/text.hpp"
#include "study/input/compound_keys.hpp"
#include "study/input/criteria.hpp"
#include "study/input/outside_keys.hpp"
#include "study/input/problem_keys.hpp"
#include "study/input/style_keys.hpp"
#include "study/input/time_keys.hpp"

namespace convstudy::study {
namespace {

using enum Key::Scope;
using enum Key::Effect;

constexpr unsigned problems = for_study | for_growth | for_fluxmap, runs = for_study | for_growth,
                   methods = runs | for_paper, judges = for_study | for_orders;
constexpr std::string_view conventions = "conventions";
constexpr bool once = false, repeatable = true, as_a_list = true;
constexpr Named<bool> source_names[] = {{"none", false}, {"derived", true}},
                      spacing_names[] = {{"even", false}, {"log", true}},
                      last_step_names[] = {{"equal", false}, {"shorten", true}};

std::vector<std::string> or_all(std::vector<std::string> names) {
  names.emplace_back("all");
  return names;
}

// clang-format off
std::vector<Key> problem_keys() {
  return {
    {"name", any, on_study, {problems, "TEXT", "of the study, and of its output folder"},
     [](const Json& v, Request& r) { r.study.name = scalar(v); },
     [](const Study& s) { return Json(s.name); }, "execution"},
    {"description", any, on_nothing, {},
     [](const Json& v, Request& r) { r.description = scalar(v); }},
    {"command", any, on_each_run, {},
     read_command, [](const Study& s) { return unless_empty(s.command); }},
    {"equation", any, on_each_run, {problems | for_source, "A=B", "such as \"u_t + 6*u*u_x + u_xxx = 0\"; repeat it for a system", repeatable, {}, as_a_list},
     read_equation, write_equation},
    {"where", any, on_each_run, {problems | for_source, "NAME=TEXT", "a name for an expression; repeatable", repeatable, {}, as_a_list},
     read_where, [](const Study& s) { return unless_empty(s.problem.where); }},
    {"domain", built_in, on_each_run, {problems, "A,B", "its two ends, or A,B,C,D for a rectangle (0,2*pi)"},
     read_domain, write_domain},
    {"boundary", built_in, on_each_run, {problems, "ENDS", R"(periodic, dirichlet, neumann, inflow, mixed, {"left": ["u"]})"},
     read_boundary, write_boundary},
    {"exact", any, on_each_run, {problems | for_source, "[U=]F", "the solution as a formula, if it is known; it may be implicit", repeatable, {}, as_a_list},
     read_exact, write_exact},
    {"source", built_in, on_each_run, {problems, "NAME", "", once, names_of(source_names)},
     [](const Json& v, Request& r) { r.study.problem.derive_source = find_named(source_names, "source", scalar(v)).value; },
     [](const Study& s) { return Json(name_of(source_names, s.problem.derive_source)); }},
    {"initial_value", built_in, on_each_run, {problems, "[U=]F", "at t = 0, if that is not the exact solution's", repeatable, {}, as_a_list},
     read_initial_value, write_initial_value},
    {"breakpoints", built_in, on_each_run, {runs, "LIST", "where the initial value is not smooth"},
     read_breakpoints, write_breakpoints, "method"},
    {"final_time", any, on_each_run, {problems, "T", "when the errors are measured"},
     [](const Json& v, Request& r) { r.study.final_time = parse_number(scalar(v)); },
     [](const Study& s) { return (is_outside(s) ? has_exact(s) : s.final_time > 0) ? Json(s.final_time) : Json(); }},
  };
}

std::vector<Key> sweep_keys() {
  return {
    {"k", any, on_study, {problems, "LIST", "degrees from 0 to 12: 2 or 1,2,4 or 1..3", repeatable},
     [](const Json& v, Request& r) { r.study.k = parse_integers(list(v), false); },
     [](const Study& s) { return unless_empty(s.k); }},
    {"cells", any, on_study, {problems, "LIST", "meshes: 10,15,20 or 16..256 (doubling)", repeatable},
     read_cells, write_cells},
    {"flux", built_in, on_study, {runs, "THETA:LAMBDA", "flux weights; one number sets both; repeatable", repeatable},
     read_flux, write_flux},
    {"theta", built_in, on_study, {problems, "LIST", "a list or FROM..TO:COUNT, paired with every lambda", repeatable},
     [](const Json& v, Request& r) { r.thetas = parse_numbers(list(v)); }},
    {"lambda", built_in, on_study, {problems, "LIST", "likewise", repeatable},
     [](const Json& v, Request& r) { r.lambdas = parse_numbers(list(v)); }},
    {"parameters", any, on_study, {problems | for_source, "NAME=LIST", "values of a name in the problem or command; repeatable", repeatable},
     read_parameters, [](const Study& s) { return unless_empty(s.parameters); }},
    {"variables", built_in, on_each_run, {runs, "LIST", "any unknown or derivative, or", repeatable, or_all(names_of(variable_names))},
     read_variables, [](const Study& s) { return Json(s.variable_names); }},
    {"norms", built_in, on_each_run, {problems, "LIST", "", repeatable, or_all(names_of(solver::norms()))},
     read_norms, [](const Study& s) { return Json(s.norms); }},
    {"points", built_in, on_each_run, {runs, "RULE", "measure only at gauss:N, lobatto:N, equispaced:N or centre of each cell"},
     [](const Json& v, Request& r) { r.study.method.points = lower_case(scalar(v)); },
     [](const Study& s) { return unless_empty(s.method.points); }, conventions},
    {"normalise", built_in, on_each_run, {problems, "", "divide the norms' integrals by the domain's size"},
     [](const Json& v, Request& r) { r.study.method.normalise = flag(v); },
     [](const Study& s) { return s.method.normalise ? Json(true) : Json(); }, conventions},
    {"relative", built_in, on_each_run, {runs, "", "divide each error by that norm of the solution"},
     [](const Json& v, Request& r) { r.study.method.relative = flag(v); },
     [](const Study& s) { return s.method.relative ? Json(true) : Json(); }, conventions},
    {"against", built_in, on_study, {for_study, "FILE", "a printed table to compare with; it gives the meshes"},
     [](const Json& v, Request& r) { r.study.against = scalar(v); }, nullptr, conventions},
    {"search", built_in, on_study, {for_study, "", "find the conventions that give that table"},
     [](const Json& v, Request& r) { r.study.search = flag(v); }, nullptr, conventions},
    {"samples", built_in, on_study, {for_growth, "N", "intervals between samples (100)"},
     [](const Json& v, Request& r) { r.sampling.samples = parse_integer(scalar(v), 2, 10'000); }},
    {"spacing", built_in, on_study, {for_growth, "NAME", "of the samples", once, names_of(spacing_names)},
     [](const Json& v, Request& r) { r.sampling.logarithmic = find_named(spacing_names, "spacing", scalar(v)).value; }},
    {"wavenumber", built_in, on_study, {for_growth | for_fluxmap, "LIST", "the waves whose worst rate counts (the one that adds most to the error)", repeatable},
     [](const Json& v, Request& r) { r.wavenumbers = parse_numbers(list(v)); }},
    {"expected", any, on_study, {for_study, "[NAME=]P", "the order to expect, such as k+1; repeatable", repeatable},
     [](const Json& v, Request& r) { read_by_name(v, r.study.expected); },
     [](const Study& s) { return unless_empty(s.expected); }},
    {"check", any, on_nothing, {for_study, "", "exit 1 unless every expected order is reached"},
     [](const Json& v, Request& r) { r.check = flag(v); }},
    {"settle", any, on_study, {for_study, "", "refine until the last two orders agree within 0.1"},
     [](const Json& v, Request& r) { r.study.settle = flag(v); },
     [](const Study& s) { return Json(s.settle); }},
  };
}

std::vector<Key> verdict_keys() {
  return {
    {"at_most", any, on_study, {judges, "[NAME=]E", "a ceiling on the finest error; repeatable", repeatable},
     [](const Json& v, Request& r) { read_by_name(v, r.study.criteria.at_most); },
     [](const Study& s) { return unless_empty(s.criteria.at_most); }},
    {"floor", any, on_study, {judges | for_diff, "[NAME=]E", "errors below this are round-off; repeatable", repeatable},
     [](const Json& v, Request& r) { read_by_name(v, r.study.criteria.floor); },
     [](const Study& s) { return unless_empty(s.criteria.floor); }},
    {"two_sided", any, on_study, {judges, "", "an order that settles above the expected one fails too"},
     [](const Json& v, Request& r) { r.study.criteria.two_sided = flag(v); },
     [](const Study& s) { return s.criteria.two_sided ? Json(true) : Json(); }},
  };
}

std::vector<Key> method_keys() {
  return {
    {"weights", built_in, on_each_run, {problems, "LIST", "of the fluxes, one for each depth; may use theta and lambda"},
     read_weights, write_weights},
    {"ends", built_in, on_each_run, {runs, "RULE", "which side each flux takes at the ends:", once, names_of(ends_names)},
     [](const Json& v, Request& r) { r.study.problem.ends = find_named(ends_names, "rule for the ends", scalar(v)).value; },
     [](const Study& s) { return s.problem.ends == Ends::automatic ? Json() : Json(name_of(ends_names, s.problem.ends)); }},
    {"initial", built_in, on_each_run, {methods | for_fluxmap, "NAME", "", once, names_of(solver::initial_conditions())},
     [](const Json& v, Request& r) { r.study.method.initial = find_named(solver::initial_conditions(), "initial condition", scalar(v)).name; },
     [](const Study& s) { return Json(s.method.initial); }},
    {"corrections", built_in, on_each_run, {methods, "L", "correction functions (k)"},
     [](const Json& v, Request& r) { r.study.method.corrections = parse_integer(scalar(v), 0, 12); },
     [](const Study& s) { return if_set(s.method.corrections); }},
    {"convection_flux", built_in, on_each_run, {methods, "NAME", "", once, names_of(solver::convection_fluxes())},
          read_convection_flux, write_convection_flux},
    {"quadrature", built_in, on_each_run, {runs, "RULE", "gauss:N or lobatto:N for the scheme's integrals, such as lobatto:k+1"},
     [](const Json& v, Request& r) { r.study.method.quadrature = lower_case(scalar(v)); },
     [](const Study& s) { return unless_empty(s.method.quadrature); }, conventions},
    {"mesh", built_in, on_each_run, {problems, "SHAPE", "uniform, smooth:A or random:A"},
     [](const Json& v, Request& r) { parse_mesh(scalar(v), r.study.method.mesh); }, write_mesh},
    {"seed", built_in, on_each_run, {runs, "N", "of a random mesh (1)"},
     [](const Json& v, Request& r) { r.study.method.mesh.seed = parse_integer(scalar(v), 0, std::numeric_limits<int>::max()); },
     [](const Study& s) { return s.method.mesh.kind == MeshKind::random ? Json(s.method.mesh.seed) : Json(); }},
    {"precision", built_in, on_each_run, {methods, "NAME", "", once, names_of(precision_names)},
     [](const Json& v, Request& r) { r.study.method.precision = find_named(precision_names, "precision", scalar(v)).value; },
     [](const Study& s) { return Json(name_of(precision_names, s.method.precision)); }},
    {"stepper", built_in, on_each_run, {methods, "NAME", "a tableau in JSON, or one of", once, names_of(named_steppers)},
     read_stepper, write_stepper},
    {"dt", built_in, on_each_run, {runs, "RULE", "the step, such as 0.1*h; or 0.1..0.0125 for the order in time"},
     read_dt, write_dt},
    {"last_step", built_in, on_each_run, {runs, "NAME", "", once, names_of(last_step_names)},
     [](const Json& v, Request& r) { r.study.method.shorten_last_step = find_named(last_step_names, "last step", scalar(v)).value; },
     [](const Study& s) { return s.method.shorten_last_step ? Json("shorten") : Json(); }, conventions},
    {"cfl", built_in, on_each_run, {methods, "C", "rk3's step is C h^order"},
     [](const Json& v, Request& r) { r.study.method.cfl = parse_number(scalar(v)); },
     [](const Study& s) { return if_set(s.method.cfl); }},
  };
}

std::vector<Key> execution_keys() {
  return {
    {"timings", any, on_study, {for_study, "", "record how long each run takes"},
     [](const Json& v, Request& r) { r.execution.timings = flag(v); }},
    {"jobs", any, on_nothing, {problems | for_paper, "N", "threads (all cores)"},
     [](const Json& v, Request& r) { r.execution.jobs = parse_integer(scalar(v), 1, 4096); }},
    {"shard", any, on_nothing, {for_study, "I/N", "run the I-th of N parts; merge them with report"},
     [](const Json& v, Request& r) { r.execution.shard = parse_shard(scalar(v)); }},
    {"resume", any, on_nothing, {for_study, "", "keep the runs that have finished in the output folder"},
     [](const Json& v, Request& r) { r.execution.resume = flag(v); }},
    {"dry_run", any, on_nothing, {for_study, "", "print each run and whether it would be reused, and run none"},
     [](const Json& v, Request& r) { r.execution.dry_run = flag(v); }},
  };
}
// clang-format on

}  // namespace

const std::vector<Key>& keys() {
  static const std::vector<Key> all = [] {
    std::vector<Key> rows;
    for (const auto& [topic, group] : {std::pair{"problem", &problem_keys},
                                       {"study", sweep_keys},
                                       {"verdicts", verdict_keys},
                                       {"method", method_keys},
                                       {"outside", outside_keys},
                                       {"tables", style_keys},
                                       {"execution", execution_keys}}) {
      for (Key& key : group()) {
        if (key.topic.empty()) key.topic = topic;
        rows.push_back(std::move(key));
      }
    }
    return rows;
  }();
  return all;
}

std::string option_name(std::string_view key) {
  std::string name(key);
  std::ranges::replace(name, '_', '-');
  return name;
}

std::string with_options(std::string message) {
  for (std::size_t open = message.find('`'); open != std::string::npos;
       open = message.find('`', open + 1)) {
    const std::size_t close = message.find('`', open + 1);
    if (close == std::string::npos) break;
    const std::string advice = message.substr(open + 1, close - open - 1);
    const std::size_t equals = std::min(advice.find(" = "), advice.size());
    if (std::ranges::count(keys(), advice.substr(0, equals), &Key::name) == 0) continue;
    const std::string value = equals < advice.size() ? advice.substr(equals + 2) : "";
    message.replace(open, close - open + 1, "--" + option_name(advice.substr(0, equals)) + value);
  }
  return message;
}

}  // namespace convstudy::study

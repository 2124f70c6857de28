#include "solver/inspect/validate.hpp"

#include "solver/expression/parser.hpp"
#include "solver/ldg/space.hpp"
#include "solver/measure/norms.hpp"
#include "solver/plain/names.hpp"
#include "solver/plain/process.hpp"

namespace convstudy::solver {
namespace {

/// For each unknown of a rectangle.
double memory_on_rectangle(const Description& problem, const Run& run, double scalar,
                           bool takes_steps) {
  const double modes = run.k + 1, points = std::pow((1.5 * run.k + 6) / modes, 2), lanes = 64;
  const double measuring =
      points * (3 * scalar + 16 * static_cast<double>(run.norms.size())) + 8 * scalar;
  const double batch_size = problem.is_steady ? 1 : 8, block = problem.unknowns * modes * modes;
  const double fields = batch_size * scalar * (problem.stages * (1 + 1 / modes) + 8) +
                        lanes * (problem.periodic ? block + 3 : 3);
  // Nested dissection leaves about so many entries in a row of the factors.
  const double fill =
      !needs_sparse_factors(problem, run.method)
          ? 0
          : 8 * block * std::pow(problem.order / 2.0, 2) * std::log2(run.cells + 1.0);
  return measuring + (!takes_steps
                          ? 0
                          : (problem.has_constant_coefficients ? fields : 2 * fields + 25 * lanes) +
                                12 * batch_size * fill);
}

std::vector<int> orders_given(const Model& model, Side side) {
  std::vector<int> orders;
  for (const auto& entry : model.domain[0].given[side]) {
    if (entry.first % model.num_unknowns() == 0) {
      orders.push_back(entry.first / model.num_unknowns());
    }
  }
  return orders;
}

/// The weights of the stages that u_t needs, then those that only the start or a norm reads, and
/// the constants of typed fluxes.
using WeightsInUse = std::array<std::vector<qd_real>, 3>;

WeightsInUse weights_in_use(const Model& model, const Run& run) {
  const Scheme scheme(model, run);
  const std::vector<bool> needed = scheme.needed_for(Part::all);
  WeightsInUse used;
  for (int i = 0; i < std::ssize(scheme.rules); ++i) {
    const Stage& stage = model.stages.list[i];
    if (needed[model.stages.result_of(i)] && scheme.fluxes[i - stage.row()].uses_weight) {
      used[0].push_back(scheme.weights.of(stage));
    }
    if (scheme.weights.hats && needed[model.stages.result_of(i)] &&
        scheme.weights.hats->by_stage[i].interior) {
      const Hats& hats = *scheme.weights.hats;
      // The constants of a typed flux show whether it names a weight.
      for (const int node : hats.graph.nodes_of({hats.by_stage[i].interior->node})) {
        used[2].push_back(hats.graph[node].value);
      }
    }
  }
  int depths = 0;
  const auto include = [&](Needs needs, int depth) {
    depths =
        std::max(depths, needs == Needs::corrections ? model.order()
                                                     : depth + int{needs == Needs::projection});
  };
  include(initial_named(initial_condition(model, run.method)).needs, 0);
  for (const int variable : variables_of(model, run)) {
    for (const std::string& name : run.norms) {
      include(name == "flux" ? Needs::projection : norm_of(run.method, name).needs,
              variable / model.num_unknowns());
    }
  }
  const std::vector<qd_real>& all = scheme.weights.of_projection;
  used[1].assign(all.begin(), all.begin() + model.variable(0, depths));
  return used;
}

bool has_projections(const Hats& hats) {
  return hats.are_weighted_means &&
         !is_in(std::optional<qd_real>(0.5), hats.by_stage, &Hat::weight);
}

template <class... Values>
void require(bool condition, fmt::format_string<Values...> message, Values&&... values) {
  if (!condition) refuse(message, std::forward<Values>(values)...);
}

void validate_mesh(const Model& model, const Run& run) {
  require(run.cells >= 1 && run.cells <= max_cells, "cells is {}; use 1 to the limit of 100,000",
          run.cells);
  const MeshShape& mesh = run.method.mesh;
  require(mesh.kind != MeshKind::smooth || std::abs(mesh.amplitude) < 1,
          "the mesh smooth:{} would fold over; use an amplitude between -1 and 1", mesh.amplitude);
  require(mesh.kind != MeshKind::random || (mesh.amplitude >= 0 && mesh.amplitude < 0.5),
          "the mesh random:{} could swap two nodes; use an amplitude from 0 to below 0.5",
          mesh.amplitude);
  for (int axis = 0; axis < model.axes() && mesh.kind == MeshKind::formula; ++axis) {
    static_cast<void>(mesh_of<double>(model, run, axis));
  }
}

void validate_on_rectangle(const Run& run) {
  require(std::int64_t{run.cells} * (run.k + 1) <= max_unknowns_on_a_side,
          "k = {} on {} x {} cells is past the limit for two dimensions, N (k + 1) <= {}; use at "
          "most {} cells",
          run.k, run.cells, run.cells, max_unknowns_on_a_side,
          max_unknowns_on_a_side / (run.k + 1));
  const bool corrects =
      !run.method.initial.empty() && initial_named(run.method.initial).needs == Needs::corrections;
  require(!corrects && !run.method.corrections,
          "corrections are not built for two dimensions; use `initial = l2` or ggr, without "
          "`corrections`");
  std::vector<std::string_view> offered;
  for (const Norm& norm : norms()) {
    if (norm.on_a_rectangle) offered.push_back(norm.name);
  }
  for (const std::string& name : run.norms) {
    require(norm_of(run.method, name).on_a_rectangle,
            "the norm {} is not built for two dimensions; use {}", name, fmt::join(offered, ", "));
  }
}

void validate_initial_condition(const Model& model, const Run& run) {
  const InitialCondition& initial = initial_named(initial_condition(model, run.method));
  const bool corrects = initial.needs == Needs::corrections;
  require(
      !corrects || (model.num_unknowns() == 1 && !model.is_steady),
      "the initial condition '{}' is built only for one equation in u_t; use `initial = l2` or ggr",
      initial.name);
  require(!corrects || model.linear.back() != 0.0,
          "the initial condition '{}' needs a constant coefficient of the highest derivative; use "
          "`initial = l2` or ggr",
          initial.name);
  require(!corrects || model.has_exact(),
          "the initial condition '{}' is built from \"exact\", which is not given; use `initial = "
          "l2` or ggr",
          initial.name);
  require(!corrects || model.initial_value.empty(),
          "the initial condition '{}' is built from \"exact\" and would ignore \"initial_value\"; "
          "use `initial = l2` or ggr",
          initial.name);
  const Weights weights = choose_weights(model, run);
  require(!weights.hats || is_available(initial.needs, model, weights, 0),
          "the initial condition '{}' needs a Gauss-Radau projection, which only a weighted mean "
          "with a weight other than 1/2 has; use `initial = l2`",
          initial.name);
  require(is_available(initial.needs, model, weights, 0),
          "the flux {}:{} has no Gauss-Radau projection, which the initial condition '{}' needs (a "
          "weight of 1/2 never has one, and 0 only on a periodic domain); use `initial = l2`",
          run.theta, run.lambda, initial.name);
  const int l = correction_count(run.method, run.k);
  require(l >= 0 && l <= run.k, "corrections is {}, but degree {} has at most {}; use 0 to k", l,
          run.k, run.k);
}

void validate_request(const Model& model, const Run& run) {
  require_times(run);
  for (const std::string& name : run.norms) {
    if (!norm_of(run.method, name).is_typed) continue;
    const auto [kind, depth] = model.measures.at(name);
    require(kind != MeasureKind::drift || !model.is_steady,
            "the measure {} is a drift, but the problem is steady; leave it out", name);
    require(kind != MeasureKind::error || !run.time_error_only,
            "the measure {} has an error in space, which a list of steps is to exclude; use a norm "
            "such as l2",
            name);
    require(model.has_exact() || depth <= (model.axes() > 1 ? 1 : model.order()),
            "the measure {} reads a higher derivative than a computed reference has; give `exact`",
            name);
  }
  static_cast<void>(variables_of(model, run));
  static_cast<void>(parse_point_rule(run.method.points, run.k));
  for (const std::string& points : run.other_points) {
    if (points == all_points) continue;
    static_cast<void>(parse_point_rule(points, run.k));
  }
}

void validate_conventions(const Run& run) {
  const Method& method = run.method;
  const std::optional<PointRule> rule =
      within("`quadrature`", [&] { return parse_point_rule(method.quadrature, run.k); });
  require(!rule || (rule->kind != PointRule::equispaced && rule->count(run.k) > run.k),
          "the quadrature {} cannot integrate the mass of degree {}; use gauss:N or lobatto:N, "
          "with N at least k+1",
          quote(method.quadrature), run.k);
  require(!method.flux_speed || (*method.flux_speed >= 0 && std::isfinite(*method.flux_speed)),
          "the speed of the flux is {}; give 0 or more", method.flux_speed.value_or(0));
  require(!method.shorten_last_step || !method.dt.empty(),
          "a last step can be shortened only if the others are given; add one like `dt = 0.1*h`");
}

void validate_steps(const Model& model, const Run& run) {
  const Method& method = run.method;
  require(!model.is_steady ||
              (method.stepper == Stepper::implicit && method.dt.empty() && run.times.size() == 1),
          "the problem is steady, so it takes no steps in time; remove `stepper` and `dt`, or add "
          "u_t to the equation");
  const bool has_time_error = order_in_time(method) > 0;
  require(!method.dt.empty() || !has_time_error || method.stepper == Stepper::rk3,
          "this stepper needs its step; add one like `dt = 0.1*h`");
  require(method.dt.empty() || has_time_error,
          "dt needs a stepper whose error is to be studied; add one like `stepper = rk4` or "
          "`stepper = imex2`, or remove dt to have no time error");
  require(method.dt.empty() || !method.cfl, "dt and cfl both set the step; keep one");
  require(!run.time_error_only || !method.dt.empty(), "the time error alone needs a step; give dt");
  static_cast<void>(step_of(model, run));
}

void validate_stepper(const Model& model, const Method& method) {
  require(!method.cfl || (*method.cfl > 0 && std::isfinite(*method.cfl)),
          "cfl is {}; use a positive number", method.cfl.value_or(0));
  require(!method.cfl || method.stepper == Stepper::rk3,
          "cfl applies only to the stepper rk3; add `stepper = rk3`, or remove it");
  require(method.stepper != Stepper::fourier || suits_fourier(model, method),
          "the stepper fourier needs a linear periodic problem with \"source\": \"none\" on a "
          "uniform mesh; use implicit");
}

}  // namespace

Description describe(const Model& model) {
  const Stages& stages = model.stages;
  Description description{model.order(),
                          model.axes(),
                          static_cast<int>(stages.list.size()),
                          model.length(),
                          model.periodic,
                          model.is_steady,
                          model.has_exact(),
                          !model.initial_value.empty(),
                          model.has_constant_coefficients};
  const std::span others = std::span(stages.list).subspan(stages.stage_after(0, model.axes()));
  const auto is_upwinded = [](const Stage& stage) { return stage.kind >= FluxKind::advective; };
  const auto is_convection = [](const Stage& stage) { return stage.kind != FluxKind::weighted; };
  description.has_plain_stages = model.num_unknowns() == 1 &&
                                 stages.rates[0].stiff.nonlinear == Graph::zero &&
                                 std::ranges::all_of(others, is_convection);
  description.is_plain = model.num_unknowns() == 1 && model.has_constant_coefficients &&
                         std::ranges::all_of(others, is_upwinded);
  // With constant coefficients, the nonlinear part is a function of x and t alone.
  description.has_forcing =
      std::ranges::any_of(stages.rates,
                          [](const Rate& rate) { return rate.forcing != Graph::zero; }) ||
      (model.has_constant_coefficients && std::ranges::any_of(stages.list, [](const Stage& stage) {
         return stage.parts.nonlinear != Graph::zero;
       }));
  description.coefficients = rounded(model.linear);
  const auto [least, most] = std::minmax(model.domain[0].wind, model.domain.back().wind);
  description.has_leftward_wind = model.order() <= 2 && least < 0 && most <= 0;
  description.is_separable = description.is_plain && model.order() == 2 && least == 0 && most == 0;
  description.given_at_left = orders_given(model, left_side);
  description.given_at_right = orders_given(model, right_side);
  description.has_ends_by_parity = model.has_ends_by_parity;
  description.has_weighted_fluxes = !model.hats || model.hats->are_weighted_means;
  description.has_a_periodic_axis = is_in(true, model.domain, &DomainAxis::periodic);
  description.has_convection_flux = std::ranges::any_of(
      others, [&](const Stage& stage) { return is_convection(stage) && !is_upwinded(stage); });
  for (const DomainAxis& span : model.domain) description.size *= span.length();
  description.measures = model.measures;
  description.unknowns = model.num_unknowns();
  description.equations = 0;
  for (int c = 0; c < model.num_unknowns(); ++c) {
    description.equations += int{model.unknowns[c].equation_index == c};
  }
  for (int v = 0; v < model.variable(0, model.axes() > 1 ? 1 : model.order()); ++v) {
    description.variables.push_back(model.name_of(v));
  }
  return description;
}

double estimated_memory(const Description& problem, const Run& run, Precision precision,
                        bool takes_steps) {
  const double scalar = in_precision(precision, []<Real T>() { return double{sizeof(T)}; });
  if (problem.axes > 1) {
    return problem.unknowns * std::pow(run.cells * (run.k + 1.0), 2) *
           memory_on_rectangle(problem, run, scalar, takes_steps);
  }
  const double modes = problem.unknowns * (run.k + 1),
               points = problem.unknowns * (1.5 * run.k + 10), stages = scalar > 8 ? 16 : 8;
  const double interface = problem.unknowns * problem.order,
               nonlinear = problem.has_constant_coefficients ? 0 : 3 * points;
  const double fields =
      stages * (scalar * ((problem.order + 4) * (modes + 1) + nonlinear + 4) + 16 * modes + 64);
  const double samples = 30 * points * scalar;
  const bool cells_differ =
      run.method.mesh.kind != MeshKind::uniform || !problem.has_constant_coefficients;
  const double factors =
      cells_differ ? 8 * stages * (11 * interface * interface + modes * (modes + 4 * interface))
                   : 0;
  const double errors =
      16 * points *
      static_cast<double>(run.times.size() *
                          std::max(run.variables.size(), run.variable_names.size()) *
                          run.norms.size());
  return run.cells * (fields + samples + factors + errors);
}

Usage usage_of(const Model& model, const Run& run) {
  Usage usage;
  const WeightsInUse weights = weights_in_use(model, run);
  const auto vary = [&](const char* key, double Run::*weight) {
    Run other = run;
    other.*weight += 1.0 / 64;
    const WeightsInUse varied = weights_in_use(model, other);
    if (varied != weights) usage.keys.emplace(key);
    usage.has_flux_pair |= varied[0] != weights[0] || varied[2] != weights[2];
  };
  vary("theta", &Run::theta);
  vary("lambda", &Run::lambda);

  const Method& method = run.method;
  const Weights chosen = choose_weights(model, run);
  const std::string initial = initial_condition(model, method);
  const Needs of_start = initial_named(initial).needs;
  const std::pair<const char*, bool> keys[] = {
      {"weights", !weights[0].empty() || (!chosen.hats && !weights[1].empty()) ||
                      method.scheme == "ultraweak"},
      {"penalty", preset_of(method) != nullptr && model.order() == 2},
      {"convection_flux",
       std::ranges::any_of(
           model.stages.list,
           [&](const Stage& stage) {
             return chosen.takes_convection_flux(stage) &&
                    !(chosen.hats &&
                      chosen.hats->by_stage[&stage - model.stages.list.data()].interior);
           }) ||
           !method.convection_formulas.empty()},
      {"ends", !model.periodic && model.order() == 4},
      {"corrections",
       of_start == Needs::corrections ||
           any_norm(run, [](const Norm& norm) { return norm.needs == Needs::corrections; })},
      {"breakpoints", (initial == "l2" || initial == "ggr") && method.quadrature.empty()},
      {"points", any_norm(run, &Norm::takes_points)},
      {"normalise",
       !method.relative && any_norm(run, [](const Norm& norm) { return norm.root > 0; })},
      {"seed", method.mesh.kind == MeshKind::random},
      {"final_time", !model.is_steady}};
  for (const auto& [key, is_used] : keys) {
    if (is_used) usage.keys.emplace(key);
  }
  usage.names = model.scope.notes->names;
  if (chosen.hats) {
    usage.names.insert(chosen.hats->names.begin(), chosen.hats->names.end());
    usage.has_two_values = is_in(2, interior_fluxes(model, chosen), &FaceFlux::values);
  }
  usage.is_split = tableaus_of(method).size() > 1;
  if (!usage.is_split) return usage;
  usage.keys.emplace("implicit");
  usage.explicit_terms = write_part(model, Part::transport);
  usage.implicit_terms = write_part(model, Part::stiff);
  return usage;
}

void require_times(const Run& run) {
  require(!run.times.empty(), "no time is given; give at least the final time");
  double previous = -1;
  for (const double time : run.times) {
    require(time >= 0 && time > previous && time < 1e100,
            "the time {} is out of order; give finite times that ascend from 0 or more", time);
    previous = time;
  }
}

std::vector<int> variables_of(const Model& model, const Run& run) {
  const int count = model.variable(0, model.axes() > 1 ? 1 : model.order());
  std::vector<int> variables;
  for (const Variable order :
       run.variable_names.empty() ? run.variables : std::vector<Variable>()) {
    variables.push_back(model.variable(0, std::clamp(static_cast<int>(order), 0, max_order)));
  }
  for (const std::string& typed : run.variable_names) {
    std::vector<std::string> names;
    for (int v = 0; v < model.variable(0, max_order); ++v) {
      names.push_back(
          derivative_name(v / model.num_unknowns(), model.unknowns[v % model.num_unknowns()].name));
    }
    const std::string name = plain_spelling(typed).text;
    const auto found = std::ranges::find(names, name) - names.begin();
    const std::size_t as_in_the_paper =
        name.size() == 1 && model.unknowns.back().equation_index == 0
            ? std::string_view("upqr").find(name)
            : std::string::npos;
    if (found == std::ssize(names) && as_in_the_paper == std::string::npos) {
      refuse("{}", unknown_name("variable", typed, describe(model).variables));
    }
    variables.push_back(found < std::ssize(names)
                            ? static_cast<int>(found)
                            : model.variable(0, static_cast<int>(as_in_the_paper)));
  }
  for (const int variable : variables) {
    const std::string& unknown = model.unknowns[variable % model.num_unknowns()].name;
    require(variable < count || model.axes() == 1,
            "variables other than {0} are not built for two dimensions; use `variables = {0}`, and "
            "the norm h1 for its gradient",
            unknown);
    require(variable < count,
            "an equation of order {} has variables only up to {}, and not {}; leave that out",
            model.order(), derivative_name(model.order() - 1, unknown),
            derivative_name(variable / model.num_unknowns(), unknown));
  }
  return variables;
}

std::string initial_condition(const Model& model, const Method& method) {
  if (!method.initial.empty()) return lower_case(method.initial);
  const Description problem = describe(model);
  const bool as_in_the_paper = model.order() == 4 && problem.is_scalar_evolution() &&
                               problem.is_plain && !problem.has_initial_value &&
                               method.weights.empty() && method.quadrature.empty() &&
                               (!model.hats || has_projections(*model.hats)) &&
                               (model.periodic || problem.is_mixed() || problem.is_clamped());
  const bool is_wave = problem.unknowns > problem.equations && model.axes() == 1 &&
                       (!model.hats || has_projections(*model.hats));
  return as_in_the_paper ? "correction" : is_wave ? "ggr" : "l2";
}

std::optional<double> step_of(const Model& model, const Run& run) {
  if (run.method.dt.empty()) return std::nullopt;
  NamedNumbers names;
  for (const auto& [name, value] : model.scope.parameters) names[name] = leading(value);
  return longest_step(run.method.dt, model.length() / run.cells, run.k, std::move(names));
}

bool suits_fourier(const Model& model, const Method& method) {
  return !model.is_steady && model.periodic && model.has_constant_coefficients &&
         !model.has_source && !describe(model).has_forcing && method.mesh.kind == MeshKind::uniform;
}

void validate(const Model& model, const Run& run) {
  require(run.k >= 0 && run.k <= max_degree, "k is {}; the limit is 0 to 12", run.k);
  require(std::abs(run.theta) <= 1000 && std::abs(run.lambda) <= 1000,
          "the flux {}:{} is out of range; use weights between -1000 and 1000", run.theta,
          run.lambda);
  validate_mesh(model, run);
  if (model.axes() > 1) validate_on_rectangle(run);
  validate_request(model, run);
  validate_initial_condition(model, run);
  validate_stepper(model, run.method);
  validate_steps(model, run);
  validate_conventions(run);
  if (model.hats && model.hats->depend_on_the_run()) require_consistent(model, Hats(model, run));
  const double available = available_memory();
  const double needed = estimated_memory(describe(model), run, run.method.precision);
  require(needed <= available,
          "k = {} on {} cells needs about {:.1f} GB of memory, and the limit on this machine is "
          "{:.1f} GB; use fewer cells, a lower degree or a uniform mesh",
          run.k, run.cells, needed / 1e9, available / 1e9);
}

}  // namespace convstudy::solver

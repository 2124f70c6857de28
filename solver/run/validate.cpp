#include "solver/run/validate.hpp"

#include "solver/interface/memory.hpp"
#include "solver/interface/time_steps.hpp"
#include "solver/ldg/norms.hpp"
#include "solver/text/names.hpp"

namespace convstudy::solver {
namespace {

template <class... Values>
void require(bool condition, fmt::format_string<Values...> message, Values&&... values) {
  if (!condition) refuse(message, std::forward<Values>(values)...);
}

void validate_mesh(const Run& run) {
  require(run.cells >= 1 && run.cells <= max_cells, "cells is {}; use 1 to the limit of 100,000",
          run.cells);
  const MeshShape& mesh = run.method.mesh;
  require(mesh.kind != MeshKind::smooth || std::abs(mesh.amplitude) < 1,
          "the mesh smooth:{} would fold over; use an amplitude between -1 and 1", mesh.amplitude);
  require(mesh.kind != MeshKind::random || (mesh.amplitude >= 0 && mesh.amplitude < 0.5),
          "the mesh random:{} could swap two nodes; use an amplitude from 0 to below 0.5",
          mesh.amplitude);
}

void validate_on_plane(const Run& run) {
  require(std::int64_t{run.cells} * (run.k + 1) <= max_unknowns_on_a_side,
          "k = {} on {} x {} cells is past the limit for two dimensions, N (k + 1) <= {}; use at "
          "most {} cells",
          run.k, run.cells, run.cells, max_unknowns_on_a_side,
          max_unknowns_on_a_side / (run.k + 1));
  require(run.method.mesh.kind == MeshKind::uniform,
          "uneven meshes are not built for two dimensions; use `mesh = uniform`");
  const bool corrects =
      !run.method.initial.empty() &&
      find_named(initial_conditions(), "initial condition", run.method.initial).needs ==
          Needs::corrections;
  require(!corrects && !run.method.corrections,
          "corrections are not built for two dimensions; use `initial = l2` or ggr, without "
          "`corrections`");
  require(!run.time_error_only,
          "a list of steps is not built for two dimensions; give a rule like `dt = 0.1*h`");
  require(std::ranges::all_of(run.variables, [](Variable one) { return one == Variable::u; }),
          "variables other than u are not built for two dimensions; use `variables = u`, and the "
          "norm h1 for its gradient");
  std::vector<std::string_view> offered;
  for (const Norm& norm : norms()) {
    if (norm.on_a_rectangle) offered.push_back(norm.name);
  }
  for (const std::string& name : run.norms) {
    require(find_named(norms(), "norm", name).on_a_rectangle,
            "the norm {} is not built for two dimensions; use {}", name, fmt::join(offered, ", "));
  }
}

/// For each unknown.
double memory_on_plane(const Description& problem, const Run& run, double scalar,
                       bool takes_steps) {
  const double modes = run.k + 1, points = std::pow((1.5 * run.k + 6) / modes, 2), lanes = 64;
  const double measuring =
      points * (3 * scalar + 16 * static_cast<double>(run.norms.size())) + 8 * scalar;
  const double fields =
      8 * scalar * (problem.stages * (1 + 1 / modes) + 8) + lanes * (modes * modes + 3);
  return measuring + (!takes_steps                        ? 0
                      : problem.has_constant_coefficients ? fields
                                                          : 2 * fields + 25 * lanes);
}

void validate_initial_condition(const Model& model, const Run& run) {
  const InitialCondition& initial =
      find_named(initial_conditions(), "initial condition", initial_condition(model, run.method));
  const bool corrects = initial.needs == Needs::corrections;
  require(!corrects || model.linear.back() != 0.0,
          "the initial condition '{}' needs a constant coefficient of the highest derivative; use "
          "`initial = l2` or ggr",
          initial.name);
  require(!corrects || model.exact.has_value(),
          "the initial condition '{}' is built from \"exact\", which is not given; use `initial = "
          "l2` or ggr",
          initial.name);
  require(!corrects || !model.initial_value,
          "the initial condition '{}' is built from \"exact\" and would ignore \"initial_value\"; "
          "use `initial = l2` or ggr",
          initial.name);
  require(is_available(initial.needs, model,
                       choose_weights(model, run.method, run.theta, run.lambda), 0),
          "the flux {}:{} has no Gauss-Radau projection, which the initial condition '{}' needs (a "
          "weight of 1/2 never has one, and 0 only on a periodic domain); use `initial = l2`",
          run.theta, run.lambda, initial.name);
  const int l = correction_count(run.method, run.k);
  require(l >= 0 && l <= run.k, "corrections is {}, but degree {} has at most {}; use 0 to k", l,
          run.k, run.k);
}

void validate_request(const Model& model, const Run& run) {
  require_times(run);
  for (const std::string& norm : run.norms) find_named(norms(), "norm", norm);
  for (const Variable variable : run.variables) {
    const int d = static_cast<int>(variable);
    require(d >= 0 && d < model.order(),
            "an equation of order {} has variables only up to {}, and not {}; leave that out",
            model.order(), derivative_name(model.order() - 1),
            derivative_name(std::clamp(d, 0, max_order)));
  }
}

void validate_steps(const Model& model, const Run& run) {
  const Method& method = run.method;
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

void require_times(const Run& run) {
  require(!run.times.empty(), "no time is given; give at least the final time");
  double previous = -1;
  for (const double time : run.times) {
    require(time >= 0 && time > previous && time < 1e100,
            "the time {} is out of order; give finite times that ascend from 0 or more", time);
    previous = time;
  }
}

Description describe(const Model& model) {
  const Stages& stages = model.stages;
  Description description{model.order(),
                          model.length(),
                          model.periodic,
                          model.exact.has_value(),
                          model.initial_value.has_value(),
                          model.has_constant_coefficients};
  const auto is_upwinded = [](const Stage& stage) { return stage.kind == FluxKind::advective; };
  const auto is_convection = [](const Stage& stage) { return stage.kind != FluxKind::weighted; };
  description.has_plain_stages =
      stages.stiff.rest == Graph::zero &&
      std::all_of(stages.list.begin() + stages.order, stages.list.end(), is_convection);
  description.is_plain =
      model.has_constant_coefficients &&
      std::all_of(stages.list.begin() + stages.order, stages.list.end(), is_upwinded);
  // With constant coefficients, a rest is a function of x and t alone.
  const auto has_rest = [](const Stage& stage) { return stage.parts.rest != Graph::zero; };
  description.has_forcing =
      stages.forcing != Graph::zero ||
      (model.has_constant_coefficients && std::ranges::any_of(stages.list, has_rest));
  for (const qd_real& coefficient : model.linear) {
    description.coefficients.push_back(leading(coefficient));
  }
  description.has_leftward_wind =
      model.order() <= 2 && std::ranges::min(model.wind) < 0 && std::ranges::max(model.wind) <= 0;
  description.is_plane = model.is_plane;
  description.stages = static_cast<int>(stages.list.size());
  for (const auto& entry : model.given[left_side]) description.given_at_left.push_back(entry.first);
  for (const auto& entry : model.given[right_side]) {
    description.given_at_right.push_back(entry.first);
  }
  return description;
}

std::string initial_condition(const Model& model, const Method& method) {
  if (!method.initial.empty()) return lower_case(method.initial);
  const Description problem = describe(model);
  const bool as_in_the_paper = model.order() == 4 && !model.is_plane && problem.is_plain &&
                               model.exact && !model.initial_value && method.weights.empty() &&
                               (model.periodic || problem.is_mixed() || problem.is_clamped());
  return as_in_the_paper ? "correction" : "l2";
}

std::optional<double> step_of(const Model& model, const Run& run) {
  if (run.method.dt.empty()) return std::nullopt;
  NamedNumbers names;
  for (const auto& [name, value] : model.parameters) names[name] = leading(value);
  return longest_step(run.method.dt, model.length() / run.cells, run.k, std::move(names));
}

bool suits_fourier(const Model& model, const Method& method) {
  return model.periodic && model.has_constant_coefficients && !model.has_source &&
         !describe(model).has_forcing && method.mesh.kind == MeshKind::uniform;
}

double estimated_memory(const Description& problem, const Run& run, Precision precision,
                        bool takes_steps) {
  const double scalar = precision == Precision::quad_double     ? 32
                        : precision == Precision::double_double ? 16
                                                                : 8;
  if (problem.is_plane) {
    return std::pow(run.cells * (run.k + 1.0), 2) *
           memory_on_plane(problem, run, scalar, takes_steps);
  }
  const double modes = run.k + 1, points = 1.5 * run.k + 10, stages = scalar > 8 ? 16 : 8;
  const double channels = problem.order, rests = problem.has_constant_coefficients ? 0 : 3 * points;
  const double fields =
      stages * (scalar * ((channels + 4) * (modes + 1) + rests + 4) + 16 * modes + 64);
  const double samples = 30 * points * scalar;
  const bool cells_differ =
      run.method.mesh.kind != MeshKind::uniform || !problem.has_constant_coefficients;
  const double factors =
      cells_differ ? 8 * stages * (11 * channels * channels + modes * (modes + 4 * channels)) : 0;
  const double errors =
      16 * points * static_cast<double>(run.times.size() * run.variables.size() * run.norms.size());
  return run.cells * (fields + samples + factors + errors);
}

void validate(const Model& model, const Run& run) {
  require(run.k >= 0 && run.k <= max_degree, "k is {}; the limit is 0 to 12", run.k);
  require(std::abs(run.theta) <= 1000 && std::abs(run.lambda) <= 1000,
          "the flux {}:{} is out of range; use weights between -1000 and 1000", run.theta,
          run.lambda);
  validate_mesh(run);
  if (model.is_plane) validate_on_plane(run);
  validate_request(model, run);
  validate_initial_condition(model, run);
  validate_stepper(model, run.method);
  validate_steps(model, run);
  static_cast<void>(parse_point_rule(run.method.points));
  const double available = available_memory();
  const double needed = estimated_memory(describe(model), run, run.method.precision);
  require(needed <= available,
          "k = {} on {} cells needs about {:.1f} GB of memory, and the limit on this machine is "
          "{:.1f} GB; use fewer cells, a lower degree or a uniform mesh",
          run.k, run.cells, needed / 1e9, available / 1e9);
}

}  // namespace convstudy::solver

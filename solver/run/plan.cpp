#include "solver/run/plan.hpp"

#include "solver/inspect/validate.hpp"
#include "solver/plain/names.hpp"
#include "solver/plain/process.hpp"

namespace convstudy::solver {
namespace {

std::optional<double> degree_of_exact(const Model& model, unsigned in) {
  std::optional<double> highest;
  for (const int solution : model.exact) {
    const std::optional<double> degree = polynomial_degree(model.graph, solution, in);
    if (!degree) return std::nullopt;
    highest = std::max(highest, degree);
  }
  return highest;
}

/// The scheme reproduces a polynomial if no stage's projection loses any of it.
std::optional<double> degree_if_reproduced(const Plan& plan) {
  const Model& model = plan.model;
  if (!model.initial_value.empty() || plan.scheme.quadrature) return std::nullopt;
  const std::optional<double> degree = degree_of_exact(model, uses_space);
  if (!degree || (model.periodic && *degree > 0)) return std::nullopt;
  for (const Stage& stage : model.stages.list) {
    if (stage.kind != FluxKind::weighted || stage.parts.nonlinear == Graph::zero) continue;
    const auto of_nonlinear = polynomial_degree(
        model.graph, model.substitute_solution(stage.parts.nonlinear, model.exact), uses_space);
    if (!of_nonlinear || *of_nonlinear > plan.run.k) return std::nullopt;
  }
  return model.has_source || solves_the_equation(model) ? degree : std::nullopt;
}

/// A wave that only the cells in this share of the domain can hold soon leaves them.
constexpr double share_of_the_finest = 0.02;

/// An attempt may take this many seconds, or this many times a first attempt in its precision that
/// has no features to follow.
constexpr double budget_in_seconds = 20, budget_in_plain_attempts = 100;

/// Measured, in nanoseconds: one arithmetic operation and one elementary function. A step takes
/// about `passes` of refinement, and four times as many if the Jacobian varies.
struct Rates {
  double operation, function, passes;
};

constexpr Rates rates[] = {{0.3, 15, 2}, {1.5, 300, 4}, {20, 3000, 7}};
/// Operations for each unknown and stage of the scheme, and nanoseconds for its shifted solve.
constexpr double operations_of_a_stage = 8, solve_of_an_unknown = 4;
/// A pass over the smallest mesh costs as much as these would.
constexpr double overhead_in_unknowns = 40;

double cost_of(const Tape& tape, const Rates& rate) {
  double cost = 0;
  for (const Node& node : tape.nodes) {
    if ((node.uses & (uses_space | uses_u)) == 0) continue;
    cost += node.op == Op::root      ? 10 * rate.function
            : node.op > Op::multiply ? rate.function
                                     : rate.operation;
  }
  return cost;
}

/// Whether the Jacobian on a rectangle with boundaries is near a symmetric sum of two operators
/// along lines, so that it needs no sparse factors.
bool is_nearly_separable(const Plan& plan) {
  // The diffusion may vary by this share, and convection may have this Peclet number in a step.
  constexpr double variation = 0.1, peclet_number = 1.5;
  const Model& model = plan.model;
  if (model.num_unknowns() > 1 || model.order() != 2 ||
      (plan.scheme.weights.hats && plan.run.method.scheme != "sipg")) {
    return false;
  }
  for (const Stage& stage : model.stages.list) {
    for (const Term& term : stage.parts.linear) {
      if (term.variable > 0 && model.stages.list[term.variable - 1].axis != stage.axis) {
        return false;
      }
    }
  }
  const Extent::Range& diffusion = plan.extent.coefficients[2];
  const double reach =
      model.is_steady ? model.length()
                      : std::sqrt(diffusion.size() *
                                  std::min(plan.final_time(), 3 * plan.dt.value_or(infinity)) / 3);
  return describe(model).is_separable ||
         (diffusion.high - diffusion.low < variation * diffusion.size() &&
          plan.extent.coefficients[1].size() * reach < peclet_number * diffusion.size());
}

/// On a rectangle with boundaries: the nanoseconds of the factors, and of a solve for one stage.
std::pair<double, double> cost_of_factors(const Plan& plan, Stepper stepper) {
  const Model& model = plan.model;
  const double line = plan.run.cells * (plan.run.k + 1.0);
  if (model.axes() == 1 || is_explicit(plan.tableaus) ||
      (model.periodic && plan.run.method.mesh.kind == MeshKind::uniform)) {
    return {};
  }
  if (is_nearly_separable(plan)) return {std::pow(line, 3), std::pow(line, 3) / 2};
  // Nested dissection takes about twenty times the cube of its longest strip, at a few operations
  // in a nanosecond. Upwind transport needs only a sweep.
  const double block = plan.unknowns() / plan.run.cells / plan.run.cells;
  if (model.order() == 1 && model.num_unknowns() == 1 && model.has_constant_coefficients) {
    return {20 * block * block * plan.unknowns(), 2 * block * plan.unknowns()};
  }
  const double strip = block * plan.run.cells * std::max(model.order() / 2, 1);
  const double factors =
      (stepper == Stepper::implicit && !model.is_steady ? 14 : 6) * std::pow(strip, 3);
  return {factors * (model.has_constant_coefficients ? 1 : 3),
          4 * strip * strip * std::log2(plan.run.cells + 1.0)};
}

double seconds(const Plan& plan, const Effort& effort, Stepper stepper, double steps,
               Follow follow) {
  const Run& run = plan.run;
  const Rates& rate = rates[static_cast<int>(effort.precision) - 1];
  const bool with_features = follow == Follow::features;
  const auto points = [&](double panels) {
    const auto along = [&](double cuts) {
      return (run.cells + (with_features ? 2 * cuts : 0)) *
             quadrature_points(plan.model, run.k, effort);
    };
    return along(panels) * (plan.model.axes() > 1
                                ? along(static_cast<double>(plan.found.features.along_y.size()))
                                : 1);
  };
  const double projection = 2 * (run.k + 1) * rate.operation;
  const bool varies = !plan.model.has_constant_coefficients, radau = stepper == Stepper::implicit;
  double pass =
      (plan.unknowns() + overhead_in_unknowns) * plan.model.axes() *
      (operations_of_a_stage * (plan.model.order() + 2) * rate.operation + solve_of_an_unknown);
  double of_a_point = varies ? 2 * projection : 0;
  for (const std::optional<Function>& term : plan.scheme.nonlinear_rates) {
    if (term && varies) of_a_point += cost_of(term->value.state, rate);
  }
  for (const StageRule& rule : plan.scheme.rules) {
    if (rule.nonlinear && varies) of_a_point += cost_of(rule.nonlinear->value.state, rate);
  }
  pass += of_a_point * points(static_cast<double>(plan.found.features.of_coefficients.size()));
  auto [once, of_a_solve] = cost_of_factors(plan, stepper);
  double stage = (pass + of_a_solve) * (radau ? rate.passes * (varies ? 4 : 1) : 1);

  if (const std::optional<SourceTapes>& source = plan.scheme.source) {
    for (const SourceTapes::Part& part : source->parts) {
      const Tape& inside = plan.model.tape(part.inside);
      (uses(inside, uses_t) ? stage : once) +=
          points(plan.found.panels_of_source) * (cost_of(inside, rate) + 2 * projection);
    }
  }
  const double measuring = points(plan.found.panels_of_solution) *
                           static_cast<double>(run.times.size() + 1) *
                           static_cast<double>(plan.variables.size()) *
                           (cost_of(plan.model.tape(plan.model.solution()), rate) + 4 * projection);
  return 1e-9 * (steps *
                     (radau                   ? effort.radau_stages
                      : plan.tableaus.empty() ? 0
                                              : plan.tableaus[0].stages()) *
                     stage +
                 measuring + once);
}

}  // namespace

Plan::Plan(const Model& checked_model, const Run& checked_run, std::optional<double> highest_wave)
    : model(checked_model),
      run(checked_run),
      variables(variables_of(model, run)),
      scheme(model, run),
      integrates_over_time(any_norm(run,
                                    [&](const Norm& norm) {
                                      return norm.of_whole_run && model.has_exact() &&
                                             suits(norm, run);
                                    })),
      wave_limit(highest_wave),
      tableaus(tableaus_of(run.method)),
      dt(step_of(model, run)),
      solutions(run.times.size()) {
  for (int axis = 0; axis < model.axes(); ++axis) {
    std::vector<double> widths = mesh_of<double>(model, run, axis).widths;
    std::ranges::sort(widths);
    auto width = widths.begin();
    for (double sum = *width; sum < share_of_the_finest * model.domain[axis].length();) {
      sum += *++width;
    }
    smallest_width = std::min(smallest_width, widths[0]);
    prevailing_width =
        std::min(prevailing_width, run.method.mesh.kind == MeshKind::formula ? *width : widths[0]);
  }
  scan_data(survey_budget);
  if (!found.unreliable_because.empty()) {
    // A long run has as many time windows as steps, so its budget grows with the steps.
    constexpr double operations_for_a_step = 2000;
    const double budget =
        operations_for_a_step * total_steps(schedule(*this, {}, Stepper::implicit));
    if (budget > 2 * survey_budget && budget < 1e3 * survey_budget) scan_data(budget);
  }
  if (!dt && !is_affordable(*this, {}, Stepper::implicit)) {
    found = {.unreliable_because =
                 "following the features of the data would take too many time steps or quadrature "
                 "points"};
  }
  reproduced_degree = degree_if_reproduced(*this);
  is_linear_in_time = degree_of_exact(model, uses_t).value_or(2) <= 1;
}

void Plan::scan_data(double budget) {
  found = find_features(scheme, run, budget);
  extent = solver::extent(model, final_time(), found.probes);
  profiles = mapped(run.times, [&](double time) {
    return derivative_sizes(
        model, extent, time,
        found.probes.contains(time) ? found.probes.at(time) : std::vector<double>());
  });
  if (found.is_sharp_in_u && model.axes() == 1) {
    average_coefficients(model, run, static_cast<int>(found.features.of_coefficients.size()),
                         extent);
  }
  if (!model.is_steady) {
    const Growth growth =
        wave_limit && !model.has_robin_condition ? Growth() : growth_of(scheme, run, extent);
    excess_growth = growth.excess;
    growth_at_ends = growth.of_conditions;
    own_growth = fastest_growth(*this) + growth_at_ends;
  }
  if (!dt && !model.is_steady &&
      ((!wave_limit && is_dispersive(model)) || model.num_unknowns() > 1 ||
       !describe(model).has_weighted_fluxes)) {
    dispersive_modes = excited_modes(*this);
  }
}

double estimated_seconds(const Plan& plan, const Effort& effort, Stepper stepper, double steps) {
  return seconds(plan, effort, stepper, steps, Follow::features);
}

bool is_affordable(const Plan& plan, const Effort& effort, Stepper stepper) {
  if (estimated_memory(describe(plan.model), plan.run, effort.precision,
                       stepper != Stepper::fourier) >= available_memory()) {
    return false;
  }
  const double steps = total_steps(schedule(plan, effort, stepper));
  if (plan.split) return steps < plan.split->plain_steps;
  const double cost = estimated_seconds(plan, effort, stepper, steps);
  if (cost <= budget_in_seconds) return true;
  const Effort plain{effort.precision};
  const double plain_steps = total_steps(schedule(plan, plain, stepper, Follow::waves));
  return cost <=
         budget_in_plain_attempts * seconds(plan, plain, stepper, plain_steps, Follow::waves);
}

int quadrature_points(const Model& model, int k, const Effort& effort) {
  // A product of three modes needs these. On an interval they are too cheap to save.
  const int for_products = model.axes() > 1 && model.has_constant_coefficients ? 0 : k / 2;
  return k + for_products + 4 + effort.level + effort.level * effort.level / 4;
}

}  // namespace convstudy::solver

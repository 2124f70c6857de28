// Chooses a run's stepper and its policy, and hands it to the controller.
#include <convstudy/solver.hpp>

#include <fmt/ranges.h>
#include "solver/core/legendre.hpp"
#include "solver/inspect/data.hpp"
#include "solver/inspect/validate.hpp"
#include "solver/interface/analysis.hpp"
#include "solver/plain/names.hpp"
#include "solver/run/plan.hpp"
#include "solver/run/reference.hpp"

namespace convstudy {
namespace solver {
namespace {

/// A reference that does not converge is given up at a level that takes this many seconds, or as
/// long as this many first attempts of the run.
constexpr double least_time_budget = 0.4, budget_in_attempts = 20;

/// A step damps a stiff mode by a modest factor, and those of a jump are as large as the jump.
constexpr double fewest_steps_from_a_jump = 9;

Policy policy_for(const Plan& plan) {
  Policy policy{.size = plan.extent.size, .unreliable_because = plan.found.unreliable_because};
  // Sixteen Radau stages would not share a Krylov polynomial, and would double the memory. They
  // would also amplify the round-off among which fast waves are detected.
  policy.allows_many_stages = plan.model.axes() == 1 && !plan.split;
  policy.start.skips_faint_layer = true;
  policy.blames_stalls_on_rounding = !plan.split;
  policy.digits = plan.run.method.digits;
  policy.steps_are_fixed = plan.dt || plan.model.is_steady;
  const Precision asked = plan.run.method.precision;
  if (asked != Precision::automatic) policy.start.precision = policy.widest = asked;
  return policy;
}

/// Asks for a reference that is good enough for these estimates.
void tighten(Reference::Wanted& wanted, const Run& run,
             const std::vector<ErrorEstimate>& estimates) {
  for (const ErrorEstimate& estimate : estimates) {
    if (!estimate.measurement || estimate.reference_error == 0) continue;
    const Measurement& measured = *estimate.measurement;
    const auto time = std::ranges::find(run.times, estimate.what.time) - run.times.begin();
    const double size =
        std::max({measured.value, estimate.implausible_below, estimate.zero_within});
    // Each derivative that it reads may take an equal share.
    const double allowed = share_of_reference * allowed_uncertainty(size, run.method.digits) /
                           static_cast<double>(measured.lower_gains.size() + 1);
    for (int d = 0; d <= measured.derivative && d < std::ssize(wanted[time]); ++d) {
      const double gain = measured.effect_of([&](int other) { return other == d ? 1.0 : 0.0; });
      if (gain > 0) wanted[time][d] = std::min(wanted[time][d], allowed / gain);
    }
  }
}

void explain_missing_values(Solution& solution, const Run& run) {
  const auto first = std::ranges::find_if(solution.errors, [](const MeasuredError& error) {
    return !error.value && error.uncertainty > 0;
  });
  if (first == solution.errors.end()) return;
  if (run.time_error_only) {
    solution.message =
        "the solution without time error does not converge on this mesh; use a coarser mesh or an "
        "earlier final time";
  } else if (first->time == 0) {
    solution.message =
        "the reference solution does not converge, as happens where the solution is not smooth; "
        "use smoother data, or give `exact`";
  } else {
    solution.message = fmt::format(
        "the reference solution does not converge at t = {:g}, as happens past a shock or where "
        "the solution is not smooth; use an earlier final time or smoother data, or give `exact`",
        first->time);
  }
}

/// `reference` is null if the formula serves. Otherwise the errors say how good it must be.
Resolution resolve_with(Plan& plan, Reference* reference, Stepper stepper) {
  Policy policy = policy_for(plan);
  policy.is_affordable = [&](const Effort& effort) { return is_affordable(plan, effort, stepper); };
  const auto first_steps = [&] { return total_steps(schedule(plan, {}, stepper)); };
  if (plan.extent.starts_with_jumps && stepper == Stepper::implicit && !plan.dt) {
    const double steps = first_steps();
    if (steps > 0) policy.start.step_factor = std::max(1.0, fewest_steps_from_a_jump / steps);
  }
  const auto try_with = [&](const Effort& effort) { return attempt(plan, effort, stepper); };
  if (reference == nullptr) return resolve(policy, try_with);

  const double time_budget = std::max(
      least_time_budget, budget_in_attempts * estimated_seconds(plan, {}, stepper, first_steps()));
  Reference::Wanted wanted(
      plan.run.times.size(),
      std::vector(plan.model.order() + 1, std::numeric_limits<double>::infinity()));
  plan.solutions = reference->solutions(wanted, time_budget);
  for (const auto& computed : plan.solutions) {
    if (!computed || !computed->has_converged) continue;
    policy.size = plan.extent.size =
        std::max(plan.extent.size, computed->size(plan.model.num_unknowns()));
  }
  policy.refine_reference = [&](const std::vector<ErrorEstimate>& estimates) {
    tighten(wanted, plan.run, estimates);
    const ComputedSolutions before =
        std::exchange(plan.solutions, reference->solutions(wanted, time_budget));
    return plan.solutions != before;
  };
  Resolution result = resolve(policy, try_with);
  result.best.measure_again = nullptr;
  explain_missing_values(result.best.solution, plan.run);
  return result;
}

/// Fast waves are first integrated separately, where that pays. If that leaves an error unresolved,
/// the implicit steps resolve them.
Resolution resolve_without_time_error(Plan& plan, Reference* reference) {
  const Stepper stepper = stepper_without_time_error(plan);
  if (stepper == Stepper::implicit) plan.split = worthwhile_split(plan);
  if (plan.split) {
    Resolution apart = resolve_with(plan, reference, stepper);
    plan.split.reset();
    if (apart.best.solution.outcome == Outcome::ok && apart.best.solution.message.empty()) {
      return apart;
    }
  }
  return resolve_with(plan, reference, stepper);
}

bool steps_over_features(const Plan& plan) {
  const double step = longest_step(plan);
  return std::ranges::adjacent_find(plan.found.times, [&](double a, double b) {
           return b - a < step;
         }) != plan.found.times.end();
}

/// Sets the errors of an attempt by RK3 from their distance to a better attempt.
void compare_rk3(Attempt& result, const Attempt& better) {
  Solution& solution = result.solution;
  solution.errors.clear();
  solution.message.clear();
  for (std::size_t i = 0; i < result.estimates.size(); ++i) {
    const ErrorEstimate& estimate = result.estimates[i];
    const double apart = distance(estimate, better.estimates[i]);
    const double of_better = better.solution.errors.empty() ? apart + estimate.shared_rounding
                                                            : better.solution.errors[i].uncertainty;
    const MeasuredError& error = solution.errors.emplace_back(assess(estimate, apart + of_better));
    if (error.resolved || !error.value) continue;
    solution.message =
        of_better > apart && !better.solution.message.empty()
            ? better.solution.message
            : "RK3's own error shows in it; use a smaller `cfl` or `stepper = implicit`, or give "
              "the step as `dt`, which makes that error part of the value";
  }
}

/// RK3's own error is its distance from the solution without time error. Where that cannot be had,
/// it is twice the distance from RK3 with half the step.
Solution solve_by_rk3(Plan& plan, Reference* reference) {
  const Policy policy = policy_for(plan);
  Resolution better = resolve_without_time_error(plan, reference);
  const bool has_reference = better.best.solution.outcome == Outcome::ok;
  Effort effort = has_reference ? better.effort : policy.start;
  effort.step_factor = 1;
  Attempt result = attempt(plan, effort, Stepper::rk3);
  if (result.solution.outcome != Outcome::ok) return result.solution;
  if (!has_reference) {
    better.best = attempt(plan, {effort.precision, effort.level + 1, 2}, Stepper::rk3);
    if (better.best.solution.outcome != Outcome::ok) return better.best.solution;
  }
  compare_rk3(result, better.best);
  if (!has_reference && (!plan.found.unreliable_because.empty() || steps_over_features(plan))) {
    mark_unresolved(result.solution,
                    "RK3's steps may pass over features of the data; use a smaller `cfl`");
  }
  explain_missing_values(result.solution, plan.run);
  return result.solution;
}

}  // namespace

const Model& References::first_model(const Run& run) {
  const Method& method = run.method;
  const double final_time = run.times.back();
  const std::string formulas =
      fmt::format("{}\n{}\n{}\n{}\n{}\n{}", method.hats, method.scheme, method.penalty,
                  method.convection_formulas, method.measures, method.implicit);
  const std::lock_guard lock(mutex_);
  std::shared_ptr<const Model>& known = models_[{final_time, formulas}];
  if (known) return *known;
  const auto model = std::make_shared<Model>(problem_, method);
  // A source that is zero costs time, and keeps a run from the exponential.
  model->has_source = needs_source(*model, final_time);
  // Every run needs these derivatives.
  static_cast<void>(model->derivatives({{model->order()}}));
  if (model->is_steady) require_regular_steady(*model);
  return *(known = model);
}

Reference& References::reference_for(const Model& model, Run run) {
  // A measure may read the slope of a variable that no norm does.
  int depth = 0;
  for (const auto& entry : model.measures) depth = std::max(depth, entry.second.exact_depth - 1);
  if (depth > 0 && !model.has_exact() && model.axes() == 1) {
    for (const int variable : variables_of(model, run)) {
      depth = std::max(depth, variable / model.num_unknowns());
    }
    run.variable_names = {model.name_of(model.variable(0, std::min(depth, model.order() - 1)))};
  }
  std::vector<double> key = run.times;
  for (const int variable : variables_of(model, run)) key.push_back(-1 - variable);
  if (run.time_error_only) {
    key.insert(key.end(), {-0.5, 1.0 * run.k, 1.0 * run.cells, run.theta, run.lambda});
  }
  const std::lock_guard lock(mutex_);
  std::shared_ptr<Reference>& reference = known_[key];
  if (!reference) reference = std::make_shared<Reference>(problem_, run);
  return *reference;
}

double References::estimated_seconds(const Run& run) {
  const Model model = first_model(run);
  Plan plan(model, run);
  const Stepper stepper = plan.dt || run.method.stepper == Stepper::rk3
                              ? run.method.stepper
                              : stepper_without_time_error(plan);
  const double steps = total_steps(schedule(plan, {}, stepper));
  // So many steps are for waves that nothing damps. The first attempt only keeps them alive, and
  // later ones must get their phases.
  constexpr double many_steps = 100, for_the_phases = 10;
  const bool follows_waves =
      stepper == Stepper::implicit && steps > many_steps && !worthwhile_split(plan);
  return solver::estimated_seconds(plan, {}, stepper, steps) * (follows_waves ? for_the_phases : 1);
}

Solution References::solve(const Run& run) {
  require_times(run);
  const Model model = first_model(run);
  validate(model, run);
  Plan plan(model, run);
  Reference* reference =
      needs_reference(model, run, run.times.back()) ? &reference_for(model, run) : nullptr;
  if (plan.dt) return resolve_with(plan, reference, run.method.stepper).best.solution;
  if (run.method.stepper == Stepper::rk3) return solve_by_rk3(plan, reference);
  return resolve_without_time_error(plan, reference).best.solution;
}

}  // namespace solver

Solution solve(const Problem& problem, const Run& run) {
  return solver::References(problem).solve(run);
}

namespace {

struct InCell {
  std::size_t cell;
  double place;  ///< In [-1, 1].
};

InCell locate(const std::vector<double>& nodes, double x) {
  if (nodes.size() < 2) solver::refuse("the run has failed, and has no values; see its message");
  // An end that was computed in another way may differ in its last digits.
  const double rounding = 1e-14 * (std::abs(nodes.front()) + std::abs(nodes.back()));
  if (!(x >= nodes.front() - rounding && x <= nodes.back() + rounding)) {
    solver::refuse("{} lies outside the domain [{}, {}]; give a point in it", x, nodes.front(),
                   nodes.back());
  }
  const auto right = std::upper_bound(nodes.begin() + 1, nodes.end() - 1, x + rounding);
  return {static_cast<std::size_t>(right - nodes.begin() - 1),
          2 * (x - right[-1]) / (*right - right[-1]) - 1};
}

double value_in(const Solution& solution, const std::vector<std::vector<double>>& cells, double x,
                std::optional<double> y) {
  const InCell in_x = locate(solution.nodes, x);
  if (y.has_value() == solution.y_nodes.empty()) {
    solver::refuse("the solution is a function of {}; give that", y ? "x alone" : "x and y");
  }
  if (!y) return solver::legendre_series(cells.at(in_x.cell), in_x.place);
  const InCell in_y = locate(solution.y_nodes, *y);
  const std::span<const double> modes =
      cells.at(in_x.cell * (solution.y_nodes.size() - 1) + in_y.cell);
  std::vector<double> along_x(std::lround(std::sqrt(modes.size())));
  for (std::size_t m = 0; m < along_x.size(); ++m) {
    along_x[m] =
        solver::legendre_series(modes.subspan(m * along_x.size(), along_x.size()), in_y.place);
  }
  return solver::legendre_series(along_x, in_x.place);
}

}  // namespace

double value_at(const Solution& solution, double x, std::optional<double> y) {
  return value_in(solution, solution.coefficients, x, y);
}

double value_of(const Solution& solution, const std::string& unknown, double x,
                std::optional<double> y) {
  std::vector<std::string> names;
  for (const auto& [name, cells] : solution.coefficients_of) {
    if (name == unknown) return value_in(solution, cells, x, y);
    names.push_back(name);
  }
  if (names.empty()) return value_at(solution, x, y);
  solver::refuse("{}", solver::unknown_name("unknown", unknown, names));
}

}  // namespace convstudy

// Chooses a run's stepper and its policy, and hands it to the controller.
#include <convstudy/solver.hpp>

#include "solver/run/attempt.hpp"
#include "solver/run/cost.hpp"
#include "solver/run/time_scales.hpp"
#include "solver/run/validate.hpp"

namespace convstudy {
namespace solver {
namespace {

/// Past this many implicit steps the exponential, where it applies, gives the same solution sooner.
constexpr double steps_worth_an_exponential = 2000;

Policy policy_for(const Plan& plan) {
  Policy policy{.size = plan.extent.size, .doubt = plan.found.doubt};
  const Precision asked = plan.run.method.precision;
  if (asked != Precision::automatic) policy.start.precision = policy.widest = asked;
  return policy;
}

Resolution resolve_with(const Plan& plan, Policy policy, Stepper stepper) {
  policy.is_affordable = [&](const Effort& effort) { return is_affordable(plan, effort, stepper); };
  return resolve(policy, [&](const Effort& effort) { return attempt(plan, effort, stepper); });
}

/// The solution of the semi-discrete equations, whose time error counts as uncertainty.
Resolution solve_without_time_error(const Plan& plan, const Policy& policy) {
  const bool by_exponential =
      plan.run.method.stepper == Stepper::fourier ||
      (suits_fourier(plan.model, plan.run.method) && !plan.integrates_over_time &&
       total_steps(schedule(plan, {}, Stepper::implicit)) > steps_worth_an_exponential);
  return resolve_with(plan, policy, by_exponential ? Stepper::fourier : Stepper::implicit);
}

bool steps_over_features(const Plan& plan) {
  const double step = cfl_number(plan) * std::pow(plan.smallest_width, plan.model.order());
  return std::ranges::adjacent_find(plan.found.times, [&](double a, double b) {
           return b - a < step;
         }) != plan.found.times.end();
}

/// A derived source that is zero costs time, and keeps a run from the exponential.
void drop_vanishing_source(Model& model, double final_time) {
  if (!model.has_source || !model.exact || !is_exponential_sum(model.graph, *model.exact)) return;
  model.has_source = surveyed_residual(model, final_time).absolute > 0;
}

/// Sets the errors of an attempt by RK3 from their distance to a better attempt.
void compare_rk3(Attempt& result, const Attempt& better) {
  Solution& solution = result.solution;
  solution.errors.clear();
  solution.message.clear();
  for (std::size_t i = 0; i < result.readings.size(); ++i) {
    const Reading& reading = result.readings[i];
    const double apart = distance(reading, better.readings[i]);
    const double of_better = better.solution.errors.empty() ? apart + reading.shared_rounding
                                                            : better.solution.errors[i].uncertainty;
    const MeasuredError& error = solution.errors.emplace_back(assess(reading, apart + of_better));
    if (error.resolved || !error.value) continue;
    solution.message =
        of_better > apart && !better.solution.message.empty()
            ? better.solution.message
            : "RK3's own error shows in it; use a smaller `cfl`, or `stepper = implicit`";
  }
}

/// RK3's own error is its distance from the solution without time error. Where that cannot be had,
/// it is twice the distance from RK3 with half the step.
Solution solve_by_rk3(const Plan& plan) {
  const Policy policy = policy_for(plan);
  Resolution better = solve_without_time_error(plan, policy);
  const bool has_truth = better.best.solution.outcome == Outcome::ok;
  Effort effort = has_truth ? better.effort : policy.start;
  effort.step_factor = 1;
  Attempt result = attempt(plan, effort, Stepper::rk3);
  if (result.solution.outcome != Outcome::ok) return result.solution;
  if (!has_truth) {
    better.best = attempt(plan, {effort.precision, effort.rung + 1, 2}, Stepper::rk3);
    if (better.best.solution.outcome != Outcome::ok) return better.best.solution;
  }
  compare_rk3(result, better.best);
  if (!has_truth && (!plan.found.doubt.empty() || steps_over_features(plan))) {
    cast_doubt(result.solution,
               "RK3's steps may pass over features of the data; use a smaller `cfl`");
  }
  return result.solution;
}

}  // namespace
}  // namespace solver

Solution solve(const Problem& problem, const Run& run) {
  solver::Model model(problem);
  solver::validate(model, run);
  solver::drop_vanishing_source(model, run.times.back());
  const solver::Plan plan(model, run);
  if (run.method.stepper == Stepper::rk3) return solver::solve_by_rk3(plan);
  return solver::solve_without_time_error(plan, solver::policy_for(plan)).best.solution;
}

}  // namespace convstudy

#include "solver/run/reference.hpp"

#include "solver/core/legendre.hpp"
#include "solver/expression/evaluator.hpp"
#include "solver/interface/memory.hpp"
#include "solver/ldg/ldg_operator.hpp"
#include "solver/run/cost.hpp"
#include "solver/run/march.hpp"
#include "solver/run/stability.hpp"
#include "solver/run/time_scales.hpp"
#include "solver/run/validate.hpp"

namespace convstudy::solver {
namespace {

/// Each rung has this many times the cells and the steps of the one before.
constexpr double refinement = 1.5;
constexpr int fewest_cells = 3;
constexpr std::size_t most_rungs = 24;
/// The highest degree holds a wave of this many radians a cell to about 1e-3.
constexpr double radians_in_a_cell = 6.5;
/// A rung may take this many seconds once the ladder converges.
constexpr double budget_once_converging = 30;
/// A distance that falls so fast once, or by the root of it twice, bounds what is left.
constexpr double convincing_fall = 4;
/// Above this share of the solution, a falling distance may be chance.
constexpr double largest_share = 1e-2;
/// Within so many units of rounding, a distance counts as rounding even if it falls; within the
/// second number, if it has stopped.
constexpr double near_rounding = 200, within_reach_of_rounding = 1e8;
/// What a rung's iteration may leave, as a share of the last distance. No rung gains as much.
constexpr double share_of_its_iteration = 1e-5;
constexpr int most_halvings_of_the_step = 4;

Run first_run(const Model& model, const Run& run) {
  Run first = run;
  first.norms = {"l2"};
  first.method.stepper = Stepper::implicit;
  first.method.dt.clear();
  if (run.time_error_only) return first;
  first.k = max_degree;
  first.cells = fewest_cells;
  first.theta = first.lambda = describe(model).has_leftward_wind ? 0 : 1;
  first.method = {.initial = "l2"};
  return first;
}

std::optional<double> wave_limit(const Model& model, const Run& run) {
  if (run.time_error_only) return std::nullopt;
  return radians_in_a_cell * run.cells / model.length();
}

int variable_count(const Run& run) {
  return run.variables.empty() ? 1 : static_cast<int>(std::ranges::max(run.variables)) + 1;
}

template <Real T>
Truth snapshot(const March<T>& march, const LdgOperator<T>& applied, const Run& run) {
  const Mesh<T>& mesh = march.discretisation().space.mesh;
  Truth truth{{{mesh.nodes.begin(), mesh.nodes.end()},
               {mesh.widths.begin(), mesh.widths.end()},
               mesh.periodic},
              {}};
  for (int d = 0; d < variable_count(run); ++d) {
    truth.variables.push_back(convert<qd_real>(applied.variable(d)));
    if (!run.time_error_only) continue;
    truth.fluxes.emplace_back(applied.flux(d).begin(), applied.flux(d).begin() + mesh.cells() + 1);
  }
  return truth;
}

/// The most by which the projection misses the initial value where that has its features.
template <Real T>
double initial_misfit(const Plan& plan, const March<T>& march) {
  const Truth start{make_mesh(plan.model.left, plan.model.right, plan.run.cells, {}, false),
                    {convert<qd_real>(march.start())}};
  const Panels& panels = plan.found.features.of_initial_value;
  Mesh<T> pieces{{panels.begin(), panels.end()}, {}};
  for (std::size_t i = 1; i < panels.size(); ++i) {
    pieces.widths.emplace_back(panels[i] - panels[i - 1]);
  }
  const std::vector<T>& points = gauss_legendre<T>(3).nodes;
  const Table<T> given = evaluate(plan.model.derivatives({{}}), pieces.map_points(points), T(0));
  const std::vector<T> projected = start.values(0, false, pieces, points);
  double misfit = 0;
  for (int i = 0; i < given.size(); ++i) {
    misfit = larger(misfit, magnitude(given(0, i) - projected[i]));
  }
  return misfit;
}

/// The solution at each time that the run reaches, with the error that no comparison would show.
template <Real T>
std::vector<Truth> march_through(const Plan& plan, const Effort& effort, Outcome& outcome) {
  March<T> march(plan, effort, stepper_without_time_error(plan));
  LdgOperator<T> applied(march.discretisation());
  // Data that the mesh cannot hold are missed by coarse rungs alike, unless they die first.
  const double misfit = plan.wave_limit ? initial_misfit(plan, march) : 0;
  const double limit = plan.wave_limit.value_or(0), decay = slowest_decay(plan, 2 * limit);
  std::vector<Truth> truths;
  const auto observe = [&](const Stop& stop, const Field<T>& u) {
    if (!stop.measured) return;
    const T time = stop.time;
    applied.set_times({&time, 1});
    applied.compute_stages(u);
    const Profile& profile = plan.profiles[truths.size()];
    Truth& truth = truths.emplace_back(snapshot(march, applied, plan.run));
    for (int d = 0; d <= variable_count(plan.run); ++d) {
      truth.error.push_back(profile.shared_rounding[d] * epsilon<T> / epsilon<double> +
                            march.iteration_error() *
                                std::pow(mesh_wavenumber(plan.run.k, plan.smallest_width), d) +
                            misfit * std::pow(limit, d) * std::exp(-decay * stop.time));
    }
  };
  outcome = march.run(observe).outcome;
  return truths;
}

/// The largest difference of each derivative, at the ends and inside of every cell of `fine`.
template <Real T>
std::vector<double> distances_between(const Truth& fine, const Truth& coarse) {
  const int variables = static_cast<int>(fine.variables.size());
  Mesh<T> mesh;
  for (const qd_real& node : fine.mesh.nodes) mesh.nodes.push_back(convert<T>(node));
  for (const qd_real& width : fine.mesh.widths) mesh.widths.push_back(convert<T>(width));
  const std::vector<T> points = gauss_lobatto<T>(fine.variables[0].rows() + 2).nodes;
  std::vector<double> distances(variables + 1);
  const auto widen = [&](int d, const std::vector<T>& a, const std::vector<T>& b) {
    for (std::size_t i = 0; i < a.size(); ++i) {
      distances[d] = larger(distances[d], magnitude(a[i] - b[i]));
    }
  };
  for (int d = 0; d < variables; ++d) {
    for (const bool slope : {false, true}) {
      widen(d + int{slope}, fine.values(d, slope, mesh, points),
            coarse.values(d, slope, mesh, points));
    }
    if (!fine.fluxes.empty()) widen(d, fine.at_nodes(d, mesh), coarse.at_nodes(d, mesh));
  }
  // A shock that rests on a node of both meshes would show in no difference.
  const Field<qd_real>& u = fine.variables[0];
  for (int j = fine.mesh.periodic ? 0 : 1; j < u.columns() && fine.fluxes.empty(); ++j) {
    const qd_real jump = left_trace(u, j) - right_trace(u, (j + u.columns() - 1) % u.columns());
    distances[0] = larger(distances[0], magnitude(jump));
  }
  return distances;
}

bool is_as_wanted(const Truth& truth, const std::vector<double>& wanted) {
  for (std::size_t d = 0; d < std::min(wanted.size(), truth.error.size()); ++d) {
    if (!(truth.error[d] <= wanted[d])) return false;
  }
  return truth.has_converged;
}

bool is_better(const Truth& truth, const Truth* other) {
  return other == nullptr || !other->has_converged ||
         (truth.has_converged && truth.error[0] < other->error[0]);
}

}  // namespace

Reference::Reference(const Problem& problem, const Run& run)
    : model_(problem), first_(first_run(model_, run)) {
  const Plan plan(model_, first_, wave_limit(model_, first_));
  size_ = plan.extent.size;
  if (first_.time_error_only) return;
  // A cell holds two panels of the forcing or the coefficients at most.
  const double panels = std::max(plan.found.panels_of_source,
                                 static_cast<double>(plan.found.features.of_coefficients.size()));
  if (!model_.has_jumps) first_.cells = std::max(fewest_cells, static_cast<int>(panels / 2));
}

Truths Reference::truths(const Wanted& wanted, double patience) {
  const std::lock_guard lock(mutex_);
  Truths best(first_.times.size());
  const auto is_open = [&](std::size_t time) {
    return needs_truth(model_, first_, first_.times[time]) &&
           !(best[time] && is_as_wanted(*best[time], wanted[time]));
  };
  for (std::size_t i = 0; i < most_rungs; ++i) {
    double budget = 0;
    for (std::size_t time = 0; time < best.size(); ++time) {
      if (!is_open(time)) continue;
      const bool converging = i > 0 && best[time] && best[time]->has_converged &&
                              std::ranges::any_of(std::array{i - 1, i - 2}, [&](std::size_t last) {
                                const Truths& of_last = rungs_[last].truths;
                                return time < of_last.size() && of_last[time] == best[time];
                              });
      budget = std::max({budget, patience, converging ? budget_once_converging : 0});
    }
    if (budget == 0) break;
    if (i == rungs_.size() && !is_at_the_top_) {
      if (std::optional<Rung> next = plan_rung()) rungs_.push_back(std::move(*next));
      is_at_the_top_ = i == rungs_.size();
    }
    if (i == rungs_.size() || rungs_[i].seconds > budget) break;
    if (!rungs_[i].has_run) climb(rungs_[i]);
    const Truths& found = rungs_[i].truths;
    for (std::size_t time = 0; time < found.size(); ++time) {
      if (is_open(time) && is_better(*found[time], best[time].get())) best[time] = found[time];
    }
  }
  for (std::size_t time = 0; time < best.size(); ++time) {
    if (!best[time] && is_open(time)) best[time] = missing_;
  }
  return best;
}

/// More digits once the last rung's distance, at every time that converges, is near rounding.
Effort Reference::next_effort() const {
  if (rungs_.empty()) return {.iteration_error = 0};
  const Rung& last = rungs_.back();
  Effort effort = last.effort;
  effort.rung = std::min(effort.rung + 1, first_.time_error_only ? 12 : 2 + effort.rung % 2);
  const double rounding = rounding_of(effort.precision) * size_;
  bool any_near = false;
  effort.iteration_error = last.distances.empty() ? 0 : share_of_its_iteration * size_;
  for (std::size_t time = 0; time < last.distances.size(); ++time) {
    if (!needs_truth(model_, first_, first_.times[time])) continue;
    const double distance = last.distances[time][0];
    effort.iteration_error = std::min(effort.iteration_error, share_of_its_iteration * distance);
    const auto& before = rungs_[rungs_.size() - 2].distances;
    const bool has_stopped = time < before.size() && distance > before[time][0] / 2;
    any_near |= distance <= (has_stopped ? within_reach_of_rounding : near_rounding) * rounding;
  }
  if (any_near) {
    effort.precision =
        effort.precision == Precision::quad_double ? Precision::automatic : wider(effort.precision);
  }
  if (effort.precision == Precision::quad_double) effort.stages = 16;
  return effort;
}

std::optional<Reference::Rung> Reference::plan_rung() {
  Rung rung{rungs_.empty() ? first_ : rungs_.back().run, next_effort()};
  if (rung.effort.precision == Precision::automatic) return std::nullopt;
  if (!rungs_.empty() && !first_.time_error_only) {
    rung.run.cells = static_cast<int>(std::ceil(rung.run.cells * refinement));
  }
  if (rung.run.cells > max_cells ||
      estimated_memory(describe(model_), rung.run, rung.effort.precision) > available_memory()) {
    return std::nullopt;
  }
  const Plan plan(model_, rung.run, wave_limit(model_, rung.run));
  if (!plan.found.doubt.empty()) return std::nullopt;
  const Stepper stepper = stepper_without_time_error(plan);
  rung.effort.step_factor = 1;
  const double fewest = total_steps(schedule(plan, rung.effort, stepper));
  if (!rungs_.empty() && fewest > 0) {
    rung.effort.step_factor = std::max(1.0, refinement * rungs_.back().steps / fewest);
  }
  rung.steps = fewest * rung.effort.step_factor;
  rung.seconds = estimated_seconds(plan, rung.effort, stepper);
  return rung;
}

void Reference::climb(Rung& rung) {
  rung.has_run = true;
  const Plan plan(model_, rung.run, wave_limit(model_, rung.run));
  const Precision precision = rung.effort.precision;
  const auto of_precision = [&](auto in_double, auto in_dd, auto in_qd) {
    return precision == Precision::binary64        ? in_double
           : precision == Precision::double_double ? in_dd
                                                   : in_qd;
  };
  const auto march =
      of_precision(march_through<double>, march_through<dd_real>, march_through<qd_real>);
  Outcome outcome = Outcome::ok;
  std::vector<Truth> found = march(plan, rung.effort, outcome);
  Effort harder = rung.effort;
  for (int i = 1; i <= most_halvings_of_the_step && outcome == Outcome::not_converged; ++i) {
    harder.step_factor *= 2;
    harder.stages = Effort().stages;
    found = march(plan, harder, outcome);
    if (outcome == Outcome::ok) rung.steps = std::ldexp(rung.steps, i);
  }
  const auto compare = of_precision(distances_between<double>, distances_between<dd_real>,
                                    distances_between<qd_real>);
  const Truths none, &coarse = rungs_.size() > 1 ? rungs_[rungs_.size() - 2].truths : none;
  for (std::size_t time = 0; time < found.size(); ++time) {
    Truth& truth = found[time];
    if (time < coarse.size()) {
      const std::vector<double>& apart = rung.distances.emplace_back(compare(truth, *coarse[time]));
      for (std::size_t d = 0; d < apart.size(); ++d) truth.error[d] += apart[d];
      const double size = largest_magnitude(truth.variables[0]);
      if (apart[0] < largest_share * size) size_ = std::max(size_, size);
      truth.has_converged = converges(time);
    } else {
      std::ranges::fill(truth.error, infinity);
    }
    rung.truths.push_back(std::make_shared<const Truth>(std::move(truth)));
  }
}

/// For the rung that is being climbed.
bool Reference::converges(std::size_t time) const {
  const auto distance = [&](std::size_t back) {
    const bool is_known =
        back < rungs_.size() && time < rungs_[rungs_.size() - 1 - back].distances.size();
    return is_known ? rungs_[rungs_.size() - 1 - back].distances[time][0] : -1;
  };
  const double now = distance(0), fall = std::sqrt(convincing_fall);
  if (distance(1) < 0 || !(now <= largest_share * size_)) return false;
  return now * convincing_fall <= distance(1) ||
         (now * fall <= distance(1) && distance(1) * fall <= distance(2)) ||
         std::max(now, distance(1)) <=
             near_rounding * rounding_of(rungs_[rungs_.size() - 2].effort.precision) * size_;
}

}  // namespace convstudy::solver

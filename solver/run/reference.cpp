#include "solver/run/reference.hpp"

#include "solver/core/legendre.hpp"
#include "solver/expression/evaluator.hpp"
#include "solver/inspect/validate.hpp"
#include "solver/ldg/ldg_operator.hpp"
#include "solver/measure/exact_state.hpp"
#include "solver/plain/process.hpp"

namespace convstudy::solver {
namespace {

/// With this many radians for each mode of a cell, a projection misses this share of a wave.
constexpr double radians_too_many = 1.55, share_then_missed = 0.25;

/// How many orders of derivatives are measured, counting u itself.
int order_count(const Plan& plan) {
  return plan.variables.empty() ? 1
                                : std::ranges::max(plan.variables) / plan.model.num_unknowns() + 1;
}

template <Real T>
std::vector<Mesh<qd_real>> meshes_of(const Discretisation<T>& on) {
  std::vector<Mesh<qd_real>> meshes;
  for (int axis = 0; axis < on.model.axes(); ++axis) {
    const Mesh<T>& mesh = on.along(axis).mesh;
    meshes.push_back({{mesh.nodes.begin(), mesh.nodes.end()},
                      {mesh.widths.begin(), mesh.widths.end()},
                      mesh.periodic});
  }
  return meshes;
}

template <Real T>
ComputedSolution snapshot(const March<T>& march, const LdgOperator<T>& applied, const Plan& plan) {
  ComputedSolution computed{meshes_of(march.discretisation()), {}};
  for (int v = 0; v < plan.model.variable(0, order_count(plan)); ++v) {
    computed.variables.push_back(convert<qd_real>(applied.variable(v)));
    if (plan.run.time_error_only && plan.model.axes() == 1) {
      computed.fluxes.emplace_back(applied.flux(v).begin(), applied.flux(v).end());
    }
  }
  return computed;
}

template <Real T>
double largest_difference(const Table<T>& a, const Table<T>& b) {
  double largest = 0;
  for (int i = 0; i < a.size(); ++i) {
    largest = larger(largest, magnitude(a.row(0)[i] - b.row(0)[i]));
  }
  return largest;
}

/// The most by which a projection on so many cells misses the initial value, where that has its
/// features.
template <Real T>
double projection_error(const Plan& plan, const Effort& effort, int cells) {
  Run run = plan.run;
  run.cells = cells;
  // The formula of a mesh may not hold for so few cells.
  if (cells < plan.run.cells) run.method.mesh = {};
  const Discretisation<T> on(plan.scheme, run, quadrature_points(plan.model, run.k, effort),
                             plan.found.features);
  ComputedSolution start{meshes_of(on), {}};
  std::vector<Field<T>> fields;
  on.split(initial_data(on, "l2", 0), fields);
  std::array<Mesh<T>, 2> pieces;
  Grid<T> grid;
  for (int axis = 0; axis < plan.model.axes(); ++axis) {
    const Panels& panels =
        axis == 0 ? plan.found.features.of_initial_value : plan.found.features.along_y;
    pieces[axis].nodes.assign(panels.begin(), panels.end());
    for (std::size_t i = 1; i < panels.size(); ++i) {
      pieces[axis].widths.emplace_back(panels[i] - panels[i - 1]);
    }
    grid.push_back({pieces[axis], gauss_legendre<T>(3).nodes});
  }
  double defect = 0;
  for (int c = 0; c < plan.model.num_unknowns(); ++c) {
    start.variables.push_back(convert<qd_real>(fields[c]));
    defect =
        larger(defect, largest_difference(on_grid(plan.model, {plan.model.start()[c]}, grid, T(0)),
                                          start.values(c, {}, grid)));
  }
  return defect;
}

/// Waves of the initial value that all levels so far may have lost alike, so that their distances
/// do not show them.
struct LostWaves {
  double size = 0, wavenumber = 0, decay = 0;

  /// Of derivative d at this time.
  [[nodiscard]] double error(int d, double time) const {
    return size * std::pow(wavenumber, d) * std::exp(-decay * time);
  }
};

/// The waves that are too short for the mesh.
template <Real T>
LostWaves lost_in_space(const Plan& plan, const Effort& effort) {
  if (!plan.wave_limit || plan.model.is_steady) return {};
  return {projection_error<T>(plan, effort, plan.run.cells), *plan.wave_limit,
          slowest_decay(plan, 2 * *plan.wave_limit)};
}

/// The waves that are too fast for the implicit steps, which damp them. Their size is the
/// projection error on a mesh that just fails to resolve them.
template <Real T>
LostWaves lost_in_time(const Plan& plan, const Effort& effort) {
  const Model& model = plan.model;
  if (!plan.wave_limit || model.is_steady) return {};
  // A dispersive wave turns as this power of its wavenumber.
  const int power =
      model.num_unknowns() > 1 ? model.order() : model.order() - 1 + model.order() % 2;
  const double slowest = *plan.wave_limit / std::pow(excess_of_steps(plan, effort), 1.0 / power),
               cells = slowest * model.length() / (radians_too_many * (plan.run.k + 1));
  if (!(cells < plan.run.cells)) return {};
  const double size =
      cells < 1 ? plan.extent.size
                : projection_error<T>(plan, effort, static_cast<int>(cells)) / share_then_missed;
  return {size, slowest, slowest_decay(plan, slowest)};
}

/// The solution at each time that the run reaches, with the error that no comparison would show.
template <Real T>
std::vector<ComputedSolution> march_through(const Plan& plan, const Effort& effort,
                                            Outcome& outcome) {
  const Stepper stepper = stepper_without_time_error(plan);
  March<T> march(plan, effort, stepper);
  LdgOperator<T> applied(march.discretisation());
  const LostWaves in_space = lost_in_space<T>(plan, effort),
                  in_time =
                      stepper == Stepper::implicit ? lost_in_time<T>(plan, effort) : LostWaves();
  std::vector<ComputedSolution> solutions;
  const auto observe = [&](const Stop& stop, const Field<T>& u) {
    if (!stop.measured) return;
    const T time = stop.time;
    applied.set_times({&time, 1});
    applied.compute_stages(u);
    const DerivativeSizes& profile = plan.profiles[solutions.size()];
    ComputedSolution& computed = solutions.emplace_back(snapshot(march, applied, plan));
    for (int d = 0; d <= order_count(plan); ++d) {
      computed.error.push_back(profile.shared_rounding[d] * epsilon<T> / epsilon<double> +
                               march.iteration_error() *
                                   std::pow(mesh_wavenumber(plan.run.k, plan.smallest_width), d) +
                               in_space.error(d, stop.time) + in_time.error(d, stop.time));
    }
  };
  outcome = march.run(observe).outcome;
  return solutions;
}

/// The largest difference of each derivative, at the ends and inside of every cell of `fine`.
template <Real T>
std::vector<double> distances_between(const ComputedSolution& fine, const ComputedSolution& coarse,
                                      int unknowns) {
  const int variables = static_cast<int>(fine.variables.size()),
            axes = static_cast<int>(fine.meshes.size());
  std::array<Mesh<T>, 2> meshes;
  Grid<T> grid;
  for (int axis = 0; axis < axes; ++axis) {
    for (const qd_real& node : fine.meshes[axis].nodes) {
      meshes[axis].nodes.push_back(convert<T>(node));
    }
    for (const qd_real& width : fine.meshes[axis].widths) {
      meshes[axis].widths.push_back(convert<T>(width));
    }
    grid.push_back({meshes[axis], gauss_lobatto<T>(fine.variables[0].rows() + 2).nodes});
  }
  std::vector<double> distances(variables / unknowns + 1);
  for (int v = 0; v < variables; ++v) {
    const auto widen = [&](std::optional<int> slope, const Grid<T>& at) {
      double& distance = distances[v / unknowns + int{slope.has_value()}];
      distance = larger(distance,
                        largest_difference(fine.values(v, slope, at), coarse.values(v, slope, at)));
    };
    widen({}, grid);
    for (int axis = 0; axis < axes; ++axis) widen(axis, grid);
    if (!fine.fluxes.empty()) widen({}, {{meshes[0]}});
  }
  // A shock that rests on a node of both meshes would show in no difference.
  for (int c = 0; c < unknowns && fine.meshes[0].cells() != coarse.meshes[0].cells(); ++c) {
    static_cast<void>(along_axes<qd_real>(
        fine.variables[c], axes, meshes[0].cells(), [&](const Field<qd_real>& u, int axis) {
          for (int j = fine.meshes[axis].periodic ? 0 : 1; j < u.columns(); ++j) {
            const qd_real jump =
                left_trace(u, j) - right_trace(u, (j + u.columns() - 1) % u.columns());
            distances[0] = larger(distances[0], magnitude(jump));
          }
          return u;
        }));
  }
  return distances;
}

/// Each level has this many times the cells and the steps of the one before.
constexpr double refinement = 1.5;
constexpr int fewest_cells = 3;
/// The highest degree holds a wave of this many radians a cell to about 1e-6.
constexpr double radians_in_a_cell = 6.5;
/// On a rectangle a cell costs the cube of its modes, so the degree is lower and holds half as
/// much.
constexpr int degree_on_a_rectangle = 8;
/// A level may take this many seconds once the levels converge.
constexpr double budget_once_converging = 30;
/// A singularity, as at a corner, keeps a level from gaining this factor. Each further digit then
/// costs ten times the time or more, so the budget is smaller.
constexpr double spectral_gain = 20, budget_at_a_singularity = 3;
/// The levels have converged once their distance falls by this factor, or twice by its square root.
constexpr double convincing_fall = 4;
/// Above this share of the solution, a falling distance may be chance.
constexpr double largest_share = 1e-2;
/// A distance below the first number of rounding units is round-off. So is one below the second, if
/// it has stopped falling.
constexpr double near_rounding = 200, within_reach_of_rounding = 1e8;
/// The tolerance of a level's iteration, as a share of the last distance. No level gains as much.
constexpr double share_of_its_iteration = 1e-5;
constexpr int most_halvings_of_the_step = 4;

/// The formula of a mesh usually changes at halves or quarters of its cells.
constexpr int parts_of_a_formula = 4;

int usable_cells(const Run& run, double cells) {
  const int unit = run.method.mesh.kind == MeshKind::formula ? parts_of_a_formula : 1;
  return unit * static_cast<int>(std::ceil(cells / unit));
}

bool has_mesh(const Model& model, const Run& run) {
  try {
    for (int axis = 0; axis < model.axes(); ++axis) {
      static_cast<void>(mesh_of<double>(model, run, axis));
    }
  } catch (const std::invalid_argument&) {
    return false;
  }
  return true;
}

Run first_run(const Model& model, const Run& run) {
  Run first = run;
  first.norms = {"l2"};
  first.method.stepper = Stepper::implicit;
  first.method.dt.clear();
  if (run.time_error_only) return first;
  first.k = model.axes() > 1 ? degree_on_a_rectangle : max_degree;
  first.cells = fewest_cells;
  first.theta = first.lambda = describe(model).has_leftward_wind ? 0 : 1;
  first.method = {.initial = "l2"};
  // A layer needs the run's own kind of mesh.
  Run graded = first;
  graded.method.mesh = run.method.mesh;
  graded.cells = parts_of_a_formula;
  // A steady solution is usually singular at the corners, so the cells there are made far smaller.
  if (model.is_steady && model.axes() > 1 && !is_in(true, model.domain, &DomainAxis::periodic) &&
      run.method.mesh.kind != MeshKind::formula) {
    graded.method.mesh = {.kind = MeshKind::formula, .formulas = {"smooth:-0.99"}};
  }
  return graded.method.mesh.kind == MeshKind::formula && has_mesh(model, graded) ? graded : first;
}

std::optional<double> wave_limit(const Model& model, const Run& run) {
  if (run.time_error_only) return std::nullopt;
  return radians_in_a_cell * run.cells / model.length() / model.axes();
}

bool is_as_wanted(const ComputedSolution& computed, const std::vector<double>& wanted) {
  for (std::size_t d = 0; d < std::min(wanted.size(), computed.error.size()); ++d) {
    if (!(computed.error[d] <= wanted[d])) return false;
  }
  return computed.has_converged;
}

bool is_better(const ComputedSolution& computed, const ComputedSolution* other) {
  return other == nullptr || !other->has_converged ||
         (computed.has_converged && computed.error[0] < other->error[0]);
}

/// As `March::amplifications`.
std::vector<double> amplifications_in(const Plan& plan, const Effort& effort) {
  return in_precision(effort.precision, [&]<Real T>() {
    return March<T>(plan, effort, stepper_without_time_error(plan)).amplifications();
  });
}

}  // namespace

Reference::Reference(const Problem& problem, const Run& run)
    : model_(problem, run.time_error_only ? run.method : Method()), first_(first_run(model_, run)) {
  const Plan plan(model_, first_, wave_limit(model_, first_));
  size_ = plan.extent.size;
  if (first_.time_error_only) return;
  // A cell holds two panels of the forcing or the coefficients at most.
  const double panels = std::max(plan.found.panels_of_source,
                                 static_cast<double>(plan.found.features.of_coefficients.size()));
  if (!model_.has_jumps && !plan.found.is_sharp_in_u) {
    first_.cells = usable_cells(first_, std::max(fewest_cells, static_cast<int>(panels / 2)));
  }
}

const Reference::Level* Reference::reach(std::size_t i, double budget) {
  // A run that needs only finished levels does not wait for a thread that computes a finer one.
  if (const Level* level = finished_[i]) return level->seconds <= budget ? level : nullptr;
  const std::lock_guard lock(mutex_);
  if (i == levels_.size() && !has_finest_level_) {
    if (std::optional<Level> next = plan_level()) levels_.push_back(std::move(*next));
    has_finest_level_ = i == levels_.size();
  }
  if (i == levels_.size() || levels_[i].seconds > budget) return nullptr;
  if (finished_[i] == nullptr) refine(levels_[i]);
  return finished_[i] = &levels_[i];
}

ComputedSolutions Reference::solutions(const Wanted& wanted, double time_budget) {
  ComputedSolutions best(first_.times.size());
  std::vector<int> levels_without_gain(best.size()), slow_gains(best.size());
  int finest = 0;
  const auto is_open = [&](std::size_t time) {
    return needs_reference(model_, first_, first_.times[time]) &&
           !(best[time] && is_as_wanted(*best[time], wanted[time]));
  };
  for (std::size_t i = 0; i < most_levels; ++i) {
    double budget = 0;
    for (std::size_t time = 0; time < best.size(); ++time) {
      if (!is_open(time)) continue;
      const bool converging =
          best[time] && best[time]->has_converged && levels_without_gain[time] < 2;
      budget = std::max({budget, time_budget,
                         !converging            ? 0
                         : slow_gains[time] < 3 ? budget_once_converging
                                                : budget_at_a_singularity});
    }
    const Level* level = budget > 0 ? reach(i, budget) : nullptr;
    if (level == nullptr) break;
    const bool is_a_try = first_.time_error_only ? !level->is_repeated : level->run.cells > finest;
    finest = std::max(finest, level->run.cells);
    for (std::size_t time = 0; time < best.size(); ++time) {
      levels_without_gain[time] += is_a_try ? 1 : 0;
      if (time < level->solutions.size() && is_open(time) &&
          is_better(*level->solutions[time], best[time].get())) {
        const bool is_slow =
            model_.axes() > 1 && best[time] && best[time]->has_converged &&
            best[time]->error[0] < spectral_gain * level->solutions[time]->error[0];
        slow_gains[time] = is_slow ? slow_gains[time] + 1 : 0;
        best[time] = level->solutions[time];
        levels_without_gain[time] = 0;
      }
    }
  }
  for (std::size_t time = 0; time < best.size(); ++time) {
    if (!best[time] && is_open(time)) best[time] = missing_;
  }
  return best;
}

/// More digits once the last level's distance, at every time that converges, is near rounding.
Effort Reference::next_effort() const {
  if (levels_.empty()) return {.iteration_error = 0};
  const Level& last = levels_.back();
  Effort effort = last.effort;
  effort.level = std::min(effort.level + 1, first_.time_error_only ? 12 : 2 + effort.level % 2);
  const double rounding = rounding_of(effort.precision) * size_;
  bool any_near = false;
  effort.iteration_error = last.distances.empty() ? 0 : share_of_its_iteration * size_;
  for (std::size_t time = 0; time < last.distances.size(); ++time) {
    if (!needs_reference(model_, first_, first_.times[time])) continue;
    const double distance = last.distances[time][0];
    effort.iteration_error =
        std::min(effort.iteration_error,
                 share_of_its_iteration * distance / (is_measured_ ? amplification(time) : 1));
    const double before = distance_before(1, time);
    // More steps are cheap, and a second distance is needed to confirm the first.
    if (first_.time_error_only && before < 0) continue;
    const bool has_stopped = before >= 0 && distance > before / 2;
    any_near |= distance <= (has_stopped ? within_reach_of_rounding : near_rounding) * rounding ||
                (is_measured_ && distance <= amplification(time) * rounding);
  }
  if (any_near && !last.is_repeated) {
    effort.precision =
        effort.precision == Precision::quad_double ? Precision::automatic : wider(effort.precision);
  }
  if (effort.precision == Precision::quad_double) effort.radau_stages = 16;
  return effort;
}

std::optional<Reference::Level> Reference::plan_level() {
  Level level{first_, next_effort()};
  if (level.effort.precision == Precision::automatic) return std::nullopt;
  // A steady problem that none of so many meshes solves probably has no solution.
  constexpr std::size_t most_failures = 4;
  if (model_.is_steady && levels_.size() >= most_failures &&
      std::ranges::all_of(levels_, [](const Level& one) { return one.solutions.empty(); })) {
    return std::nullopt;
  }
  double steps = 0;
  if (!levels_.empty()) {
    level.is_repeated = level.effort.precision != levels_.back().effort.precision;
    const Level& from = levels_.back();
    const double ratio = level.is_repeated ? 1 : refinement;
    if (!first_.time_error_only) {
      level.run.cells = usable_cells(first_, from.run.cells * ratio);
    }
    steps = from.steps * ratio;
    level.below = level.is_repeated ? from.below : &from;
    if (level.is_repeated) level.distances = from.distances;
  }
  if (level.run.cells > max_cells || !has_mesh(model_, level.run) ||
      estimated_memory(describe(model_), level.run, level.effort.precision) > available_memory()) {
    return std::nullopt;
  }
  const Plan plan(model_, level.run, wave_limit(model_, level.run));
  if (!plan.found.unreliable_because.empty()) return std::nullopt;
  const Stepper stepper = stepper_without_time_error(plan);
  level.effort.step_factor = 1;
  const double fewest = total_steps(schedule(plan, level.effort, stepper));
  if (fewest > 0 && !model_.is_steady) level.effort.step_factor = std::max(1.0, steps / fewest);
  level.steps = fewest * level.effort.step_factor;
  level.seconds = estimated_seconds(plan, level.effort, stepper,
                                    total_steps(schedule(plan, level.effort, stepper)));
  return level;
}

void Reference::refine(Level& level) {
  const Plan plan(model_, level.run, wave_limit(model_, level.run));
  Outcome outcome = Outcome::ok;
  if (level.is_repeated || amplifications_.empty()) {
    amplifications_.clear();
    for (const double time : first_.times) {
      amplifications_.push_back(amplification_bound(plan, time));
    }
    is_measured_ = false;
  }
  Effort harder = level.effort;
  const auto march = [&]<Real T>() { return march_through<T>(plan, harder, outcome); };
  std::vector<ComputedSolution> found = in_precision(harder.precision, march);
  for (int i = 1;
       i <= most_halvings_of_the_step && outcome == Outcome::not_converged && !model_.is_steady;
       ++i) {
    harder.step_factor *= 2;
    harder.radau_stages = Effort().radau_stages;
    found = in_precision(harder.precision, march);
    if (outcome == Outcome::ok) level.steps = std::ldexp(level.steps, i);
  }
  const ComputedSolutions none,
      &coarse = levels_.size() > 1 ? levels_[levels_.size() - 2].solutions : none;
  for (std::size_t time = 0; time < found.size(); ++time) {
    ComputedSolution& computed = found[time];
    if (time < coarse.size() && !level.is_repeated) {
      const std::vector<double>& apart =
          level.distances.emplace_back(in_precision(harder.precision, [&]<Real T>() {
            return distances_between<T>(computed, *coarse[time], model_.num_unknowns());
          }));
      for (std::size_t d = 0; d < apart.size(); ++d) computed.error[d] += apart[d];
      const double size = computed.size(model_.num_unknowns());
      if (apart[0] < largest_share * size) size_ = std::max(size_, size);
      const double rounding = rounding_of(level.effort.precision) * size_;
      if (!is_measured_ && amplification(time) > 1 &&
          amplification(time) * rounding * convincing_fall > apart[0]) {
        amplifications_ = amplifications_in(plan, harder);
        is_measured_ = true;
      }
      for (std::size_t d = 0; d < apart.size() && amplification(time) > 1; ++d) {
        computed.error[d] += amplification(time) * rounding *
                             std::pow(mesh_wavenumber(level.run.k, plan.smallest_width), d);
      }
      computed.has_converged = converges(time);
    } else {
      std::ranges::fill(computed.error, infinity);
    }
    level.solutions.push_back(std::make_shared<const ComputedSolution>(std::move(computed)));
  }
}

double Reference::distance_before(std::size_t back, std::size_t time) const {
  const Level* level = &levels_.back();
  for (; back > 0 && level != nullptr; --back) level = level->below;
  return level != nullptr && time < level->distances.size() ? level->distances[time][0] : -1;
}

/// Whether the newest level has converged at this time.
bool Reference::converges(std::size_t time) const {
  const auto distance = [&](std::size_t back) { return distance_before(back, time); };
  const double now = distance(0), fall = std::sqrt(convincing_fall);
  if (distance(1) < 0 || !(now <= largest_share * size_)) return false;
  return now * convincing_fall <= distance(1) ||
         (now * fall <= distance(1) && distance(1) * fall <= distance(2)) ||
         std::max(now, distance(1)) <=
             near_rounding * rounding_of(levels_[levels_.size() - 2].effort.precision) * size_;
}

}  // namespace convstudy::solver

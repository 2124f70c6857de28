#include "solver/run/reference_run.hpp"

#include "solver/core/legendre.hpp"
#include "solver/expression/evaluator.hpp"
#include "solver/ldg/ldg_operator.hpp"
#include "solver/measure/initial_data.hpp"
#include "solver/run/cost.hpp"
#include "solver/run/march.hpp"
#include "solver/run/stability.hpp"
#include "solver/run/time_scales.hpp"

namespace convstudy::solver {
namespace {

/// With this many radians for each mode of a cell, a projection misses this share of a wave.
constexpr double radians_too_many = 1.55, share_then_missed = 0.25;

/// Of derivatives, from 0 on.
int order_count(const Plan& plan) {
  return plan.variables.empty() ? 1 : std::ranges::max(plan.variables) / plan.model.size() + 1;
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
double initial_misfit(const Plan& plan, const Effort& effort, int cells) {
  Run run = plan.run;
  run.cells = cells;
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
  double misfit = 0;
  for (int c = 0; c < plan.model.size(); ++c) {
    start.variables.push_back(convert<qd_real>(fields[c]));
    misfit =
        larger(misfit, largest_difference(on_grid(plan.model, {plan.model.start()[c]}, grid, T(0)),
                                          start.values(c, {}, grid)));
  }
  return misfit;
}

/// Waves of the initial value that every rung so far may have lost alike.
struct LostWaves {
  double size = 0, wavenumber = 0, decay = 0;

  /// Of derivative d at this time.
  [[nodiscard]] double error(int d, double time) const {
    return size * std::pow(wavenumber, d) * std::exp(-decay * time);
  }
};

/// Those that the mesh cannot hold.
template <Real T>
LostWaves lost_in_space(const Plan& plan, const Effort& effort) {
  if (!plan.wave_limit || plan.model.is_steady) return {};
  return {initial_misfit<T>(plan, effort, plan.run.cells), *plan.wave_limit,
          slowest_decay(plan, 2 * *plan.wave_limit)};
}

/// Those that are too fast for the implicit steps, which damp them. A mesh that just fails to hold
/// them measures their size.
template <Real T>
LostWaves lost_in_time(const Plan& plan, const Effort& effort) {
  const Model& model = plan.model;
  if (!plan.wave_limit || model.is_steady) return {};
  // A dispersive wave turns as this power of its wavenumber.
  const int power = model.size() > 1 ? model.order() : model.order() - 1 + model.order() % 2;
  const double slowest = *plan.wave_limit / std::pow(excess_of_steps(plan, effort), 1.0 / power),
               cells = slowest * model.length() / (radians_too_many * (plan.run.k + 1));
  if (!(cells < plan.run.cells)) return {};
  const double size =
      cells < 1 ? plan.extent.size
                : initial_misfit<T>(plan, effort, static_cast<int>(cells)) / share_then_missed;
  return {size, slowest, slowest_decay(plan, slowest)};
}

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
    const Profile& profile = plan.profiles[solutions.size()];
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
        fine.variables[c], axes, meshes[0].cells(), [&](const Field<qd_real>& u, int /*axis*/) {
          for (int j = fine.meshes[0].periodic ? 0 : 1; j < u.columns(); ++j) {
            const qd_real jump =
                left_trace(u, j) - right_trace(u, (j + u.columns() - 1) % u.columns());
            distances[0] = larger(distances[0], magnitude(jump));
          }
          return u;
        }));
  }
  return distances;
}

}  // namespace

std::vector<ComputedSolution> march_through(const Plan& plan, const Effort& effort,
                                            Outcome& outcome) {
  return in_precision(effort.precision,
                      [&]<Real T>() { return march_through<T>(plan, effort, outcome); });
}

std::vector<double> amplifications_in(const Plan& plan, const Effort& effort) {
  return in_precision(effort.precision, [&]<Real T>() {
    return March<T>(plan, effort, stepper_without_time_error(plan)).amplifications();
  });
}

std::vector<double> distances_between(const ComputedSolution& fine, const ComputedSolution& coarse,
                                      int unknowns, Precision precision) {
  return in_precision(precision,
                      [&]<Real T>() { return distances_between<T>(fine, coarse, unknowns); });
}

}  // namespace convstudy::solver

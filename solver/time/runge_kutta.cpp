#include "solver/time/runge_kutta.hpp"

#include "solver/core/simd.hpp"
#include "solver/plain/stop.hpp"
#include "solver/time/stage_kernels.hpp"

namespace convstudy::solver {
namespace {

/// Looking for a blow-up costs as much as a stage, so it is done only every so many steps.
constexpr int steps_between_checks = 32;
/// Newton's method proper, for a step that no single Jacobian serves.
constexpr int max_jacobians = 8;

}  // namespace

template <Real T>
RungeKuttaIntegrator<T>::RungeKuttaIntegrator(std::vector<Summand<T>> summands,
                                              const Field<T>& like, double bound)
    : summands_(std::move(summands)),
      bound_(bound),
      stages_(summands_[0].tableau.stages()),
      slopes_(summands_.size(), std::vector<Field<T>>(stages_)),
      stage_(like.rows(), like.columns()),
      trial_(stage_),
      rate_(stage_),
      lost_(stage_),
      refinement_(epsilon<T>, 0, summands_.back().system->has_constant_jacobian()) {}

template <Real T>
Outcome RungeKuttaIntegrator<T>::advance(Field<T>& u, const T& from, const T& to,
                                         std::int64_t steps) {
  set_step((to - from) / static_cast<double>(steps));
  for (std::int64_t done = 0; done < steps; ++done) {
    const bool solved = step(u, from + static_cast<double>(done) * dt_);
    const bool check = done % steps_between_checks == 0 || done + 1 == steps || !solved;
    throw_if_stopped();
    if (check && !(largest_magnitude(u) <= bound_)) return Outcome::blew_up;
    if (!solved) return Outcome::not_converged;
  }
  return Outcome::ok;
}

template <Real T>
void RungeKuttaIntegrator<T>::set_step(const T& dt) {
  dt_ = dt;
  solvers_.clear();
  offsets_.clear();
  diagonal_.clear();
  addends_.assign(stages_ + 1, {});
  for (int i = 0; i <= stages_; ++i) {
    for (std::size_t s = 0; s < summands_.size(); ++s) {
      const Butcher& tableau = summands_[s].tableau;
      for (int j = 0; j < i; ++j) {
        const qd_real& weight = i < stages_ ? tableau.a[i][j] : tableau.b[j];
        if (weight == 0.0) continue;
        if (slopes_[s][j].size() == 0) slopes_[s][j] = stage_;
        addends_[i].push_back({slopes_[s][j].row(0), dt * convert<T>(weight)});
      }
    }
    if (i == stages_) break;
    offsets_.push_back(dt * convert<T>(summands_[0].tableau.node(i)));
    diagonal_.push_back(dt * convert<T>(summands_.back().tableau.a[i][i]));
  }
}

template <Real T>
void RungeKuttaIntegrator<T>::combine(const std::vector<Addend<T>>& addends, const Field<T>& start,
                                      Field<T>& out) const {
  weighted_sum<T>(start.row(0), addends, out.row(0), out.size());
}

template <Real T>
bool RungeKuttaIntegrator<T>::step(Field<T>& u, const T& t) {
  for (int i = 0; i < stages_; ++i) {
    const T time = t + offsets_[i];
    combine(addends_[i], u, stage_);
    std::size_t explicit_count = summands_.size();
    if (diagonal_[i] != 0.0) {
      Field<T>& slope = slopes_[--explicit_count][i];
      if (slope.size() == 0) slope = rate_;
      if (!solve_stage(diagonal_[i], time, slope)) return false;
    }
    for (std::size_t s = 0; s < explicit_count; ++s) {
      if (slopes_[s][i].size() == 0) continue;
      summands_[s].system->set_times({&time, 1});
      summands_[s].system->apply(stage_, slopes_[s][i]);
    }
  }
  // Millions of tiny increments would drown in rounding, so each carries what the last one lost.
  combine(addends_[stages_], lost_, stage_);
  vectorised([n = u.size(), value = u.row(0), increment = stage_.row(0), lost = lost_.row(0)] {
    for_each_independent(n, [=](int i) {
      const T sum = value[i] + increment[i];
      lost[i] = increment[i] - (sum - value[i]);
      value[i] = sum;
    });
  });
  return true;
}

template <Real T>
bool RungeKuttaIntegrator<T>::solve_stage(const T& weight, const T& t, Field<T>& slope) {
  System<T>& system = *summands_.back().system;
  system.set_times({&t, 1});
  const T shift = 1.0 / weight;
  // The last step's slope is the first guess.
  Field<T>& z = slope;
  for (T& entry : z) entry *= weight;
  for (int jacobians = 0;; ++jacobians) {
    std::unique_ptr<ShiftedSolve>& solver = solvers_[leading(shift)];
    if (!solver) {
      combine({{z.row(0), T(1)}}, stage_, trial_);
      system.linearise(trial_, t, exact_jacobian_);
      solver = system.factor(in_every_lane(leading(shift)));
      refinement_.forget(exact_jacobian_);
    }
    const bool converged = refine_stage(*solver, shift, z);
    if (!converged && (jacobians == max_jacobians || system.has_constant_jacobian())) return false;
    if (!converged && (jacobians == 0 || !(largest_magnitude(z) <= bound_))) {
      std::ranges::fill(z, T(0));
    }
    if (!converged || refinement_.was_slow()) {
      exact_jacobian_ = true;
      solvers_.clear();
    }
    if (converged) break;
  }
  add_multiple(stage_, T(1), z);
  for (T& entry : slope) entry *= shift;
  return true;
}

template <Real T>
bool RungeKuttaIntegrator<T>::refine_stage(ShiftedSolve& solver, const T& shift, Field<T>& z) {
  double size = largest_magnitude(stage_);
  refinement_.start_step();
  for (;;) {
    combine({{z.row(0), T(1)}}, stage_, trial_);
    summands_.back().system->apply(trial_, rate_);
    add_multiple(rate_, -shift, z);
    const double change = add_correction(solver.solve_real(convert<double>(rate_)), z);
    if (refinement_.is_first_pass()) size = std::max(size, largest_magnitude(z));
    const Refinement::Progress progress = refinement_.judge(change, size);
    if (progress != Refinement::go_on) return progress == Refinement::converged;
  }
}

template <Real T>
std::unique_ptr<Integrator<T>> runge_kutta(std::vector<Summand<T>> summands, const Field<T>& like,
                                           double bound) {
  return std::make_unique<RungeKuttaIntegrator<T>>(std::move(summands), like, bound);
}

#define INSTANTIATE(T)                                                                          \
  template std::unique_ptr<Integrator<T>> runge_kutta(std::vector<Summand<T>>, const Field<T>&, \
                                                      double);
CONVSTUDY_FOR_EACH_REAL(INSTANTIATE)
#undef INSTANTIATE

}  // namespace convstudy::solver

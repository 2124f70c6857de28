#include "solver/time/radau.hpp"

#include <algorithm>

#include "solver/core/legendre.hpp"
#include "solver/core/memo.hpp"
#include "solver/plain/process.hpp"

namespace convstudy::solver {
namespace {

/// The Lagrange polynomials of the nodes, at x.
template <Real T>
[[nodiscard]] std::vector<T> lagrange_weights(const std::vector<T>& nodes, const T& x) {
  std::vector<T> weights(nodes.size(), T(1));
  for (std::size_t i = 0; i < nodes.size(); ++i) {
    for (std::size_t j = 0; j < nodes.size(); ++j) {
      if (j != i) weights[i] *= (x - nodes[j]) / (nodes[i] - nodes[j]);
    }
  }
  return weights;
}

/// M differentiates the polynomial that is 0 at time 0 and Z_j at c_j.
template <Real T>
RadauTableau<T> compute_tableau(int s) {
  using W = Wider<T>;
  std::vector<W> c = right_radau_nodes<W>(s), products = {};
  for (W& node : c) node = (node + 1.0) * 0.5;
  for (int i = 0; i < s; ++i) {
    products.push_back(c[i]);
    for (int j = 0; j < s; ++j) products[i] *= j == i ? W(1) : c[i] - c[j];
  }
  RadauTableau<T> tableau{{}, Table<T>(s, s)};
  for (int i = 0; i < s; ++i) {
    tableau.nodes.push_back(convert<T>(c[i]));
    W diagonal = 1.0 / c[i];
    for (int j = 0; j < s; ++j) {
      if (j == i) continue;
      diagonal += 1.0 / (c[i] - c[j]);
      tableau.inverse_columns(j, i) = convert<T>(products[i] / (products[j] * (c[i] - c[j])));
    }
    tableau.inverse_columns(i, i) = convert<T>(diagonal);
  }
  return tableau;
}

/// Extrapolates through the stages alone, since after a stiff transient the step's start is a poor
/// guide.
Table<double> extrapolation_matrix(const std::vector<double>& c) {
  const int s = static_cast<int>(c.size());
  Table<double> matrix(s, s);
  for (int next = 0; next < s; ++next) {
    const std::vector<double> weights = lagrange_weights(c, 1 + c[next]);
    for (int old = 0; old < s; ++old) matrix(old, next) = weights[old] - (old == s - 1 ? 1 : 0);
  }
  return matrix;
}

RadauDiagonalisation compute_diagonalisation(int s) {
  const RadauTableau<double>& tableau = radau_tableau<double>(s);
  ComplexMatrix<double> matrix(s, s);
  for (int i = 0; i < s; ++i) {
    for (int j = 0; j < s; ++j) matrix(i, j).re = tableau.inverse_columns(j, i);
  }
  const Eigensystem system = eigensystem(matrix);

  RadauDiagonalisation result{{}, {s / 2, s}, {s / 2, s}, extrapolation_matrix(tableau.nodes)};
  // V is ill-conditioned, so it is inverted in double-double, with exactly conjugate columns.
  ComplexMatrix<dd_real> vectors(s, s);
  for (int e = 0; e < s; ++e) {
    if (system.values[e].im < 0) continue;
    const int pair = static_cast<int>(result.shifts.size());
    result.shifts.push_back(system.values[e]);
    for (int i = 0; i < s; ++i) {
      const Complex<double> entry = system.vectors(i, e);
      result.from_pairs(pair, i) = entry.scaled(2.0);
      vectors(i, pair) = {entry.re, entry.im};
      vectors(i, pair + s / 2) = vectors(i, pair).conjugate();
    }
  }
  const ComplexMatrix<dd_real> rows = inverse(vectors);
  for (int pair = 0; pair < s / 2; ++pair) {
    for (int i = 0; i < s; ++i) {
      result.to_pairs(pair, i) = {leading(rows(pair, i).re), leading(rows(pair, i).im)};
    }
  }
  return result;
}

/// From this ratio of dt times the residual to the last correction, rounding slows the iteration.
constexpr double too_rough = 1e11;
/// The step of the smoother, as a share of the time step. It leaves far less of the rough part than
/// `too_rough`.
constexpr double smoothing_step = 1e-12;

}  // namespace

template <Real T>
const RadauTableau<T>& radau_tableau(int stages) {
  static Memo<int, RadauTableau<T>> tableaus;
  return tableaus.get(stages, [&] { return compute_tableau<T>(stages); });
}

const RadauDiagonalisation& radau_diagonalisation(int stages) {
  static Memo<int, RadauDiagonalisation> all;
  return all.get(stages, [&] { return compute_diagonalisation(stages); });
}

template <Real T>
RadauIntegrator<T>::RadauIntegrator(std::unique_ptr<System<T>> system, const Field<T>& like,
                                    int stages, double bound, Tolerance tolerance)
    : system_(std::move(system)),
      stages_(stages),
      bound_(bound),
      refinement_(epsilon<T>, tolerance, system_->has_constant_jacobian()),
      times_(stages),
      increments_(like.rows(), like.columns() * stages),
      stage_values_(increments_),
      rates_(increments_),
      lost_(like.rows(), like.columns()),
      correction_(increments_.rows(), increments_.columns()) {}

template <Real T>
Outcome RadauIntegrator<T>::advance(Field<T>& u, const T& from, const T& to, std::int64_t steps) {
  set_step((to - from) / static_cast<double>(steps));
  for (std::int64_t done = 0; done < steps; ++done) {
    if (!step(u, from + static_cast<double>(done) * dt_)) return Outcome::not_converged;
    if (!(largest_magnitude(u) <= bound_)) return Outcome::blew_up;
  }
  return Outcome::ok;
}

template <Real T>
Field<double> RadauIntegrator<T>::within_last_step(Field<double> start, double share) const {
  const std::vector<double>& nodes = radau_tableau<double>(stages_).nodes;
  std::vector<double> weights = lagrange_weights(nodes, share);
  for (int i = 0; i < stages_; ++i) weights[i] *= share / nodes[i];
  const T* z = increments_.row(0);
  for (double& entry : start) {
    for (const double weight : weights) entry += weight * leading(*z++);
  }
  return start;
}

template <Real T>
Field<double> RadauIntegrator<T>::jump_at_start() const {
  const std::vector<T> weights = lagrange_weights(radau_tableau<T>(stages_).nodes, T(0));
  Field<double> jump(increments_.rows(), increments_.columns() / stages_);
  const T* z = increments_.row(0);
  for (double& entry : jump) {
    T sum = 0;
    for (const T& weight : weights) sum -= weight * *z++;
    entry = leading(sum);
  }
  return jump;
}

template <Real T>
void RadauIntegrator<T>::set_step(const T& dt) {
  // Steps that differ only by rounding share their factors.
  if (magnitude(dt - dt_) > 1e-13 * leading(dt)) {
    solver_.reset();
    last_start_.reset();
    straighten_increments(dt_ == 0.0 ? 0 : leading(dt) / leading(dt_));
  }
  dt_ = dt;
  scaled_inverse_ = radau_tableau<T>(stages_).inverse_columns;
  const T rate = 1.0 / dt;
  for (T& entry : scaled_inverse_) entry *= rate;
}

/// Replaces the last step's increments by linear ones for a step `ratio` times as long, since its
/// polynomial would extrapolate badly. With a constant Jacobian a first guess gains nothing.
template <Real T>
void RadauIntegrator<T>::straighten_increments(double ratio) {
  const std::vector<double>& nodes = radau_tableau<double>(stages_).nodes;
  const double factor = system_->has_constant_jacobian() ? 0 : ratio;
  for (T* z = increments_.row(0); z != increments_.row(increments_.rows()); z += stages_) {
    const double whole = factor * leading(z[stages_ - 1]);
    for (int i = 0; i < stages_; ++i) z[i] = nodes[i] * whole;
  }
}

template <Real T>
bool RadauIntegrator<T>::step(Field<T>& u, const T& t) {
  const std::vector<T>& nodes = radau_tableau<T>(stages_).nodes;
  for (int i = 0; i < stages_; ++i) times_[i] = t + nodes[i] * dt_;
  system_->set_times(times_);
  if (!solver_) factor(u, t);
  // A step that is taken again starts from its own stages.
  if (std::exchange(last_start_, t) != t) {
    mix_leading_parts(radau_diagonalisation(stages_).extrapolation, increments_, correction_);
    std::ranges::copy(correction_, increments_.begin());
  }
  if (!solve_stages(u)) {
    if (system_->has_constant_jacobian()) return false;
    // The guess or the Jacobian may have been too far off.
    exact_jacobian_ = true;
    std::ranges::fill(increments_, T(0));
    factor(u, t);
    if (!solve_stages(u)) return false;
  }
  if (refinement_.was_slow()) {
    exact_jacobian_ = true;
    solver_.reset();
  }
  // The last stage is the end of the step. The sum is compensated, or a faint growing mode would
  // never rise above the rounding of u.
  for (int i = 0; i < u.size(); ++i) {
    T &value = u.row(0)[i], &lost = lost_.row(0)[i];
    lost += increments_.row(0)[(i + 1) * stages_ - 1];
    const T sum = value + lost;
    lost -= sum - std::exchange(value, sum);
  }
  return true;
}

/// Factorises the Jacobian at the middle of the step, as extrapolated from the last step.
template <Real T>
void RadauIntegrator<T>::factor(const Field<T>& u, const T& t) {
  Field<T> middle = u;
  for (int i = 0; i < u.size(); ++i) {
    middle.row(0)[i] += 0.5 * leading(increments_.row(0)[(i + 1) * stages_ - 1]);
  }
  solver_.reset();
  system_->linearise(middle, t + dt_ * 0.5, exact_jacobian_);
  solver_ = stage_solver(u, leading(dt_));
  smoother_.reset();
  refinement_.reset(exact_jacobian_);
}

template <Real T>
std::unique_ptr<RadauSystemSolver> RadauIntegrator<T>::stage_solver(const Field<T>& like,
                                                                    double dt) {
  return std::make_unique<RadauSystemSolver>(
      [&](const LaneComplex& shift) { return system_->factor(shift); }, like.rows(), like.columns(),
      stages_, dt);
}

/// The right-hand side of (M / dt - J) correction = F(u + Z) - M Z / dt.
template <Real T>
void RadauIntegrator<T>::find_residual(const Field<T>& u) {
  add_to_each_stage(u, increments_, stage_values_);
  system_->apply(stage_values_, rates_);
  subtract_mixed_stages(rates_, scaled_inverse_, increments_, correction_);
}

/// A correction's rounding is rough, so a very stiff system makes a huge residual of it, and the
/// rounding of that can outweigh the true residual. A solve for a far shorter step removes the
/// rough part and hardly touches the rest.
template <Real T>
void RadauIntegrator<T>::smooth(const Field<T>& u) {
  if (!smoother_) smoother_ = stage_solver(u, smoothing_step * leading(dt_));
  smoother_->solve(correction_);
  add_correction(correction_, increments_);
  find_residual(u);
}

template <Real T>
bool RadauIntegrator<T>::solve_stages(const Field<T>& u) {
  double size = largest_magnitude(u);
  refinement_.start_step(largest_magnitude(increments_));
  for (double change = 0;;) {
    throw_if_stopped();
    find_residual(u);
    if (!is_roughness_known_ && change > 0) {
      is_roughness_known_ = true;
      is_rough_ = largest_magnitude(correction_) * leading(dt_) > too_rough * change;
    }
    if (is_rough_) smooth(u);
    solver_->solve(correction_);
    change = add_correction(correction_, increments_);
    if (refinement_.is_first_pass() && change > size) {
      size = std::max(size, std::min(change, largest_magnitude(increments_)));
    }
    const IterativeRefinement::Progress progress = refinement_.judge(change, size);
    if (progress != IterativeRefinement::go_on) return progress == IterativeRefinement::converged;
  }
}

#define INSTANTIATE(T)                                   \
  template const RadauTableau<T>& radau_tableau<T>(int); \
  template class RadauIntegrator<T>;
CONVSTUDY_FOR_EACH_REAL(INSTANTIATE)
#undef INSTANTIATE

}  // namespace convstudy::solver

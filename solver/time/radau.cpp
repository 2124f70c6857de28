#include "solver/time/radau.hpp"

#include "solver/core/simd.hpp"

namespace convstudy::solver {
namespace {

/// Calls store(i, sum of columns(j, i % s) x[j] over the s stages of entry i), for every entry.
template <class Sum, class Entry, class Store>
void mix_stages(const Table<Sum>& columns, const Field<Entry>& x, Store store) {
  const int stages = columns.rows();
  for (int start = 0; start < x.size(); start += stages) {
    const Entry* in = x.row(0) + start;
    for (int first = 0; first < stages; first += stage_group) {
      std::array<Sum, stage_group> sums{};
      for (int j = 0; j < stages; ++j) {
        const Sum* column = columns.row(j) + first;
        const Sum factor = convert<Sum>(in[j]);
        for_each_independent(stage_group, [&](int i) { sums[i] = sums[i] + column[i] * factor; });
      }
      for_each_independent(stage_group, [&](int i) { store(start + first + i, sums[i]); });
    }
  }
}

}  // namespace

template <Real T>
RadauIntegrator<T>::RadauIntegrator(const Scheme<T>& scheme, int stages, double bound)
    : stages_(stages),
      bound_(bound),
      linear_(!scheme.model.nonlinear()),
      operator_(scheme, stages),
      part_(linear_part(scheme.model, scheme.space)),
      times_(stages),
      increments_(scheme.space.k + 1, scheme.space.cells() * stages),
      stage_values_(increments_),
      rates_(increments_),
      correction_(increments_.rows(), increments_.columns()) {}

template <Real T>
void RadauIntegrator<T>::set_step(const T& dt) {
  // Steps that differ only by rounding share their factors.
  if (!solver_ || magnitude(dt - dt_) > 1e-13 * leading(dt)) {
    solver_.reset();
    solver_ = std::make_unique<StageSolver>(part_, stages_, leading(dt));
    contraction_ = 1;
    std::fill(increments_.begin(), increments_.end(), T(0));
  }
  dt_ = dt;
  scaled_inverse_ = radau_tableau<T>(stages_).inverse_columns;
  const T rate = 1.0 / dt;
  for (T& entry : scaled_inverse_) entry *= rate;
}

template <Real T>
void RadauIntegrator<T>::guess_increments() {
  const Table<double>& extrapolation = radau_diagonalisation(stages_).extrapolation;
  vectorised<T>([&, guess = correction_.row(0)] {
    mix_stages(extrapolation, increments_, [=](int i, double value) { guess[i] = value; });
  });
  std::copy(correction_.begin(), correction_.end(), increments_.begin());
}

/// R = F(u + Z) - M Z / dt
template <Real T>
void RadauIntegrator<T>::set_residual(const Field<T>& u) {
  vectorised<T>([&] {
    const T* z = increments_.row(0);
    T* out = stage_values_.row(0);
    for (const T start : u) {
      for (int first = 0; first < stages_;
           first += stage_group, z += stage_group, out += stage_group) {
        for_each_independent(stage_group, [=](int i) { out[i] = start + z[i]; });
      }
    }
  });
  operator_.apply(stage_values_, rates_);
  vectorised<T>([&, rate = rates_.row(0), residual = correction_.row(0)] {
    mix_stages(scaled_inverse_, increments_,
               [=](int i, const T& slope) { residual[i] = leading(rate[i] - slope); });
  });
}

/// Returns the size of the correction.
template <Real T>
double RadauIntegrator<T>::add_correction() {
  std::array<double, stage_group> largest{}, sum{};
  vectorised<T>([&, n = correction_.size(), z = increments_.row(0), change = correction_.row(0)] {
    for_each_independent(n, [=](int i) { z[i] = z[i] + change[i]; });
    for (int first = 0; first < n; first += stage_group) {
      for_each_independent(stage_group, [&](int i) {
        const double size = std::abs(change[first + i]);
        largest[i] = largest[i] > size ? largest[i] : size;
        sum[i] += size;
      });
    }
  });
  // Only the sum keeps a NaN.
  return larger(largest_magnitude(largest), 0 * largest_magnitude(sum));
}

template <Real T>
Outcome RadauIntegrator<T>::solve_stages(const Field<T>& u) {
  double scale = largest_magnitude(u), previous = 0;
  for (int pass = 0, setbacks = 0; pass < 100; ++pass) {
    set_residual(u);
    solver_->solve(correction_);
    const double change = add_correction();
    if (!std::isfinite(change)) break;
    if (pass == 0) scale = std::max(scale, std::min(change, largest_magnitude(increments_)));
    const double rounding = epsilon<T> * scale;
    if (change <= 4 * rounding) return Outcome::ok;

    if (pass > 0) contraction_ = std::max(change / previous, 1e-10);
    if ((pass > 0 || linear_) && contraction_ < 0.5 && change * contraction_ <= rounding) {
      return Outcome::ok;
    }
    if (pass > 0 && contraction_ > 0.5) {
      // Noise from the stiff modes ends the descent; comparing two runs shows how large it is.
      if (change < 1e6 * rounding) return Outcome::ok;
      if (++setbacks > 3) break;
    }
    previous = change;
  }
  return Outcome::not_converged;
}

template <Real T>
Outcome RadauIntegrator<T>::advance(Field<T>& u, const T& from, const T& to, std::int64_t steps) {
  set_step((to - from) / static_cast<double>(steps));
  const std::vector<T>& nodes = radau_tableau<T>(stages_).nodes;
  for (std::int64_t step = 0; step < steps; ++step) {
    for (int i = 0; i < stages_; ++i)
      times_[i] = from + (nodes[i] + static_cast<double>(step)) * dt_;
    operator_.set_times(times_);
    guess_increments();
    const Outcome outcome = solve_stages(u);
    if (outcome != Outcome::ok) return outcome;
    // The last stage is the end of the step.
    for (int i = 0; i < u.size(); ++i) u.row(0)[i] += increments_.row(0)[(i + 1) * stages_ - 1];
    if (!(largest_magnitude(u) <= bound_)) return Outcome::blew_up;
  }
  return Outcome::ok;
}

#define INSTANTIATE(T) template class RadauIntegrator<T>;
CONVSTUDY_FOR_EACH_REAL(INSTANTIATE)

}  // namespace convstudy::solver

#include "solver/time/rk3.hpp"

#include "solver/core/simd.hpp"

namespace convstudy::solver {

template <Real T>
Rk3Integrator<T>::Rk3Integrator(const Scheme<T>& scheme, double bound)
    : bound_(bound), operator_(scheme, 1), stage_(scheme.space.zero_field()), lost_(stage_) {
  slopes_.fill(stage_);
}

template <Real T>
void Rk3Integrator<T>::step(Field<T>& u, const T& t, const T& dt) {
  const int n = u.size();
  T *value = u.row(0), *stage = stage_.row(0), *lost = lost_.row(0);
  const T *k1 = slopes_[0].row(0), *k2 = slopes_[1].row(0), *k3 = slopes_[2].row(0);
  const auto slope_at = [&](const T& time, const Field<T>& state, Field<T>& slope) {
    operator_.set_times({&time, 1});
    operator_.apply(state, slope);
  };
  slope_at(t, u, slopes_[0]);
  for_each_independent(n, [=](int i) { stage[i] = value[i] + dt * k1[i]; });
  slope_at(t + dt, stage_, slopes_[1]);
  for_each_independent(n, [=](int i) { stage[i] = value[i] + dt * 0.25 * (k1[i] + k2[i]); });
  slope_at(t + dt * 0.5, stage_, slopes_[2]);
  // Millions of tiny increments would drown in rounding, so each carries what the last one lost.
  for_each_independent(n, [=, sixth = dt / 6.0](int i) {
    const T increment = sixth * (k1[i] + k2[i] + 4.0 * k3[i]) + lost[i];
    const T sum = value[i] + increment;
    lost[i] = increment - (sum - value[i]);
    value[i] = sum;
  });
}

template <Real T>
Outcome Rk3Integrator<T>::advance(Field<T>& u, const T& from, const T& to, std::int64_t steps) {
  const T dt = (to - from) / static_cast<double>(steps);
  for (std::int64_t done = 0; done < steps; ++done) {
    step(u, from + static_cast<double>(done) * dt, dt);
    const bool check = done % 32 == 0 || done + 1 == steps;
    if (check && !(largest_magnitude(u) <= bound_)) return Outcome::blew_up;
  }
  return Outcome::ok;
}

#define INSTANTIATE(T) template class Rk3Integrator<T>;
CONVSTUDY_FOR_EACH_REAL(INSTANTIATE)

}  // namespace convstudy::solver

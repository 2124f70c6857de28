#include "solver/ldg/convection.hpp"

#include "solver/core/simd.hpp"

namespace convstudy::solver {
namespace {

/// Where f has an inflection between the traces, its speed may vanish twice between them.
constexpr int parts_at_an_inflection = 8;
constexpr int max_sonic_passes = 120;

template <Real T>
bool differ_in_sign(const T& a, const T& b) {
  return leading(a) * leading(b) < 0;
}

}  // namespace

template <Real T>
Convection<T>::Convection(const Discretisation<T>& on, int stage, int copies)
    : kind_(on.model.stages.list[stage].kind == FluxKind::advective ? ConvectionFlux::biased
                                                                    : on.scheme.weights.convection),
      weight_(convert<T>(on.scheme.rules[stage].weight)),
      copies_(copies),
      periodic_(on.model.periodic),
      has_papers_ends_(on.model.has_papers_ends),
      is_plane_(on.model.is_plane),
      faces_(on.cubature_of_faces(on.model.stages.list[stage].axis, copies)),
      f_minus_(on.scheme.rules[stage].flux, faces_.points(), copies),
      f_plus_(on.scheme.rules[stage].flux, faces_.points(), copies) {
  if (kind_ == ConvectionFlux::biased && periodic_) return;
  speed_minus_.emplace(on.scheme.rules[stage].speed, faces_.points(), copies);
  speed_plus_.emplace(on.scheme.rules[stage].speed, faces_.points(), copies);
}

template <Real T>
void Convection<T>::set_times(std::span<const T> times) {
  f_minus_.set_times(times);
  f_plus_.set_times(times);
  if (speed_minus_) speed_minus_->set_times(times);
  if (speed_plus_) speed_plus_->set_times(times);
}

template <Real T>
void Convection<T>::set_flux(const Traces& u, AlignedVector<T>& flux) {
  if (!is_plane_) return set_flux_at_points(u, flux);
  // A trace is a polynomial along its face, and so is the projection of the flux.
  on_faces_.minus.resize(faces_.size());
  on_faces_.plus.resize(faces_.size());
  faces_.evaluate(u.minus.data(), on_faces_.minus.data());
  faces_.evaluate(u.plus.data(), on_faces_.plus.data());
  set_flux_at_points(on_faces_, flux_on_faces_);
  flux.resize(u.plus.size());
  faces_.project(flux_on_faces_.data(), flux.data());
}

template <Real T>
void Convection<T>::set_flux_at_points(const Traces& u, AlignedVector<T>& flux) {
  const int n = static_cast<int>(u.plus.size());
  flux.resize(n);
  const auto minus = [&](int /*variable*/) { return u.minus.data(); };
  const auto plus = [&](int /*variable*/) { return u.plus.data(); };
  const T *f_minus = f_minus_(minus).row(0), *f_plus = f_plus_(plus).row(0);
  if (kind_ == ConvectionFlux::biased) {
    Derivative<T>::blend(f_minus, f_plus, weight_, flux);
  } else {
    const Table<T>&left = (*speed_minus_)(minus), &right = (*speed_plus_)(plus);
    for (int i = 0; i < n; ++i) {
      const State a{u.minus[i], f_minus[i], left(0, i), left(1, i)},
          b{u.plus[i], f_plus[i], right(0, i), right(1, i)};
      flux[i] = kind_ == ConvectionFlux::godunov ? godunov(i, a, b) : lax_friedrichs(a, b);
    }
  }
  if (!periodic_) set_end_fluxes(u, flux);
}

template <Real T>
void Convection<T>::set_end_fluxes(const Traces& u, AlignedVector<T>& flux) {
  for (int s = 0; s < copies_; ++s) {
    for (const int i : {s, static_cast<int>(flux.size()) - copies_ + s}) {
      const State minus = state_at(i, u.minus[i]), plus = state_at(i, u.plus[i]);
      flux[i] = !has_papers_ends_ ? godunov(i, minus, plus) : i == s ? minus.f : plus.f;
    }
  }
}

template <Real T>
typename Convection<T>::State Convection<T>::state_at(int entry, const T& u) {
  const Table<T> speed = speed_minus_->at(entry, u);
  return {u, f_minus_.at(entry, u)(0, 0), speed(0, 0), speed(1, 0)};
}

template <Real T>
T Convection<T>::lax_friedrichs(const State& minus, const State& plus) {
  const T speed = std::max({minus.speed, -minus.speed, plus.speed, -plus.speed});
  return (minus.f + plus.f - speed * (plus.u - minus.u)) * 0.5;
}

/// The least f between the traces if they rise, and else the greatest.
template <Real T>
T Convection<T>::godunov(int entry, const State& minus, const State& plus) {
  const bool inflects = differ_in_sign(minus.curvature, plus.curvature);
  if (!inflects && !differ_in_sign(minus.speed, plus.speed)) {
    const double speed = leading(minus.speed) + leading(plus.speed);
    if (speed != 0) return speed > 0 ? minus.f : plus.f;
  }
  const bool rises = minus.u <= plus.u;
  const auto better = [&](const T& a, const T& b) { return (a < b) == rises ? a : b; };
  T best = better(minus.f, plus.f);
  const int parts = inflects ? parts_at_an_inflection : 1;
  State from = minus;
  for (int i = 1; i <= parts; ++i) {
    const State to =
        i == parts ? plus : state_at(entry, minus.u + (plus.u - minus.u) * (1.0 * i / parts));
    best = better(best, to.f);
    if (differ_in_sign(from.speed, to.speed)) best = better(best, sonic_flux(entry, from, to));
    from = to;
  }
  return best;
}

/// f where its speed vanishes, by Newton's method within the bracket. f is flat there, so half of
/// the digits of that point suffice.
template <Real T>
T Convection<T>::sonic_flux(int entry, State low, State high) {
  const double close = std::sqrt(epsilon<T>) * magnitude(high.u - low.u);
  State state = low;
  for (int pass = 0; pass < max_sonic_passes; ++pass) {
    T next = state.u - state.speed / state.curvature;
    if (magnitude(next - state.u) <= close || magnitude(high.u - low.u) <= close) break;
    if (!differ_in_sign(next - low.u, next - high.u)) next = (low.u + high.u) * 0.5;
    state = state_at(entry, next);
    (differ_in_sign(state.speed, low.speed) ? high : low) = state;
  }
  return state.f;
}

#define INSTANTIATE(T) template class Convection<T>;
CONVSTUDY_FOR_EACH_REAL(INSTANTIATE)
#undef INSTANTIATE

}  // namespace convstudy::solver

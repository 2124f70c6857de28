#include "solver/ldg/convection.hpp"

#include "solver/core/simd.hpp"

namespace convstudy::solver {
namespace {

/// Where f has an inflection between the traces, its speed may vanish twice between them.
constexpr int parts_at_an_inflection = 8;
/// A jump across more features of f than this belongs to a run that is blowing up.
constexpr double most_features = 1e3;
constexpr int max_sonic_passes = 120;

template <Real T>
bool differ_in_sign(const T& a, const T& b) {
  return leading(a) * leading(b) < 0;
}

}  // namespace

template <Real T>
Convection<T>::Convection(const Discretisation<T>& on, int stage, int copies)
    : choice_(on.scheme.weights.flux_of(on.model.stages.list[stage])),
      size_(on.model.size()),
      copies_(copies),
      narrowest_in_u_(on.features.narrowest_in_u),
      periodic_(on.model.periodic),
      takes_outer_value_(on.scheme.weights.takes_outer_value),
      is_along_faces_(on.model.axes() > 1),
      faces_(on.cubature_of_faces(on.model.stages.list[stage].axis, copies)),
      data_(size_),
      f_minus_(on.scheme.rules[stage].flux, faces_.points(), copies),
      f_plus_(on.scheme.rules[stage].flux, faces_.points(), copies),
      on_faces_(size_),
      fluxes_(size_, AlignedVector<T>(faces_.size())),
      projected_(size_, AlignedVector<T>(is_along_faces_ ? faces_.num_modes() : 0)),
      characteristics_(size_),
      matrix_(size_ * size_) {
  const int axis = on.model.stages.list[stage].axis, nodes = on.space.cells() + 1;
  const int lines = axis == 0 ? 1 : static_cast<int>(faces_.coordinates(0).size());
  layout_ = {lines, nodes, faces_.size() / lines / nodes};
  for (int c = 0; c < size_; ++c) {
    const StageRule& rule = on.scheme.rules[stage + c];
    weights_.push_back(convert<T>(rule.weight));
    for (const Side side : {left_side, right_side}) {
      const std::optional<Function>& data = rule.ends[side].data;
      if (data) {
        data_[c][side].emplace(data->value,
                               on.points_on_side(axis, side, faces_.coordinates(1 - axis)), copies);
      }
    }
  }
  if (choice_.kind == ConvectionFlux::biased && periodic_) return;
  slopes_minus_.emplace(on.scheme.rules[stage].speed, faces_.points(), copies);
  slopes_plus_.emplace(on.scheme.rules[stage].speed, faces_.points(), copies);
}

template <Real T>
void Convection<T>::set_times(std::span<const T> times) {
  f_minus_.set_times(times);
  f_plus_.set_times(times);
  if (slopes_minus_) slopes_minus_->set_times(times);
  if (slopes_plus_) slopes_plus_->set_times(times);
  for (auto& sides : data_) {
    for (std::optional<Pointwise<T>>& data : sides) {
      if (data) data->set_times(times);
    }
  }
}

template <Real T>
void Convection<T>::compute(std::span<Traces> u) {
  u_ = is_along_faces_ ? std::span(on_faces_) : u;
  for (int c = 0; c < size_ && is_along_faces_; ++c) {
    for (const auto trace : {&Traces::minus, &Traces::plus}) {
      (u_[c].*trace).resize(faces_.size());
      faces_.evaluate((u[c].*trace).data(), (u_[c].*trace).data());
    }
  }
  if (!periodic_) set_outer_values();
  compute_at_points();
  for (const Side side : {left_side, right_side}) {
    if (!periodic_) {
      layout_.for_each(side, [&](int entry, int /*i*/) { set_end_flux(entry, side); });
    }
  }
  for (int c = 0; c < size_ && is_along_faces_; ++c) {
    faces_.project(fluxes_[c].data(), projected_[c].data());
  }
}

/// Beyond an end stand the data of an unknown, or else its trace.
template <Real T>
void Convection<T>::set_outer_values() {
  for (int c = 0; c < size_; ++c) {
    for (const Side side : {left_side, right_side}) {
      std::optional<Pointwise<T>>& data = data_[c][side];
      const T* given = data ? (*data)([](int /*variable*/) { return nullptr; }).row(0) : nullptr;
      AlignedVector<T>&outer = side == left_side ? u_[c].minus : u_[c].plus,
      &inner = side == left_side ? u_[c].plus : u_[c].minus;
      layout_.for_each(side,
                       [&](int entry, int i) { outer[entry] = data ? given[i] : inner[entry]; });
    }
  }
}

template <Real T>
void Convection<T>::compute_at_points() {
  const int n = faces_.size();
  const auto minus = [&](int c) { return u_[c].minus.data(); };
  const auto plus = [&](int c) { return u_[c].plus.data(); };
  below_ = &f_minus_(minus);
  above_ = &f_plus_(plus);
  if (choice_.kind == ConvectionFlux::biased) {
    for (int c = 0; c < size_; ++c) {
      Derivative<T>::blend(below_->row(c), above_->row(c), weights_[c], fluxes_[c]);
    }
  } else if (choice_.kind == ConvectionFlux::upwind) {
    means_.resize(size_, AlignedVector<T>(n));
    for (int c = 0; c < size_; ++c) Derivative<T>::blend(minus(c), plus(c), T(0.5), means_[c]);
    const Table<T>& slopes = (*slopes_minus_)([&](int c) { return means_[c].data(); });
    for (int i = 0; i < n; ++i) set_upwind(i, slopes, i);
  } else if (choice_.kind == ConvectionFlux::godunov) {
    const Table<T>&left = (*slopes_minus_)(minus), &right = (*slopes_plus_)(plus);
    for (int i = 0; i < n; ++i) {
      fluxes_[0][i] = godunov(i, {minus(0)[i], (*below_)(0, i), left(0, i), left(1, i)},
                              {plus(0)[i], (*above_)(0, i), right(0, i), right(1, i)});
    }
  } else {
    set_lax_friedrichs((*slopes_minus_)(minus), (*slopes_plus_)(plus));
  }
}

template <Real T>
const std::vector<double>& Convection<T>::matrix_in(const Table<T>& slopes, int column) {
  for (int entry = 0; entry < size_ * size_; ++entry) {
    matrix_[entry] = leading(slopes(entry, column));
  }
  return matrix_;
}

/// (f(u^-) + f(u^+) - s (u^+ - u^-))/2
template <Real T>
void Convection<T>::set_lax_friedrichs(const Table<T>& minus, const Table<T>& plus) {
  const int n = faces_.size();
  const auto fastest = [&](const Table<T>& slopes, int i) {
    return size_ == 1 ? std::max(slopes(0, i), -slopes(0, i))
                      : T(characteristics_.fastest(matrix_in(slopes, i)));
  };
  speeds_.assign(n, T(choice_.speed.value_or(0)));
  for (int i = 0; i < n && !choice_.speed; ++i) {
    speeds_[i] = std::max(fastest(minus, i), fastest(plus, i));
  }
  if (choice_.kind == ConvectionFlux::global_lax_friedrichs) {
    for (int i = copies_; i < n; ++i) {
      speeds_[i % copies_] = std::max(speeds_[i % copies_], speeds_[i]);
    }
    for (int i = copies_; i < n; ++i) speeds_[i] = speeds_[i % copies_];
  }
  for (int c = 0; c < size_; ++c) {
    for (int i = 0; i < n; ++i) {
      fluxes_[c][i] =
          ((*below_)(c, i) + (*above_)(c, i) - speeds_[i] * (u_[c].plus[i] - u_[c].minus[i])) * 0.5;
    }
  }
}

template <Real T>
void Convection<T>::set_upwind(int entry, const Table<T>& slopes, int column) {
  const std::vector<double>& absolute = characteristics_.absolute(matrix_in(slopes, column));
  for (int row = 0; row < size_; ++row) {
    T sum = (*below_)(row, entry) + (*above_)(row, entry);
    for (int c = 0; c < size_; ++c) {
      sum -= (u_[c].plus[entry] - u_[c].minus[entry]) * absolute[row * size_ + c];
    }
    fluxes_[row][entry] = sum * 0.5;
  }
}

template <Real T>
void Convection<T>::set_end_flux(int entry, Side side) {
  if (takes_outer_value_) {
    fluxes_[0][entry] = (side == left_side ? *below_ : *above_)(0, entry);
  } else if (size_ == 1) {
    fluxes_[0][entry] =
        godunov(entry, state_at(entry, u_[0].minus[entry]), state_at(entry, u_[0].plus[entry]));
  } else {
    std::vector<T> mean;
    for (const Traces& u : u_) mean.push_back((u.minus[entry] + u.plus[entry]) * 0.5);
    set_upwind(entry, slopes_minus_->at(entry, mean.data()), 0);
  }
}

template <Real T>
typename Convection<T>::State Convection<T>::state_at(int entry, const T& u) {
  const Table<T> slopes = slopes_minus_->at(entry, &u);
  return {u, f_minus_.at(entry, &u)(0, 0), slopes(0, 0), slopes(1, 0)};
}

/// The least f between the traces if they rise, and else the greatest.
template <Real T>
T Convection<T>::godunov(int entry, const State& minus, const State& plus) {
  const double features = std::min(magnitude(plus.u - minus.u) / narrowest_in_u_, most_features);
  const bool inflects = differ_in_sign(minus.curvature, plus.curvature) || features > 0.25;
  if (!inflects && !differ_in_sign(minus.speed, plus.speed)) {
    const double speed = leading(minus.speed) + leading(plus.speed);
    if (speed != 0) return speed > 0 ? minus.f : plus.f;
  }
  const bool rises = minus.u <= plus.u;
  const auto better = [&](const T& a, const T& b) { return (a < b) == rises ? a : b; };
  T best = better(minus.f, plus.f);
  const int parts = inflects ? parts_at_an_inflection * (1 + static_cast<int>(features)) : 1;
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

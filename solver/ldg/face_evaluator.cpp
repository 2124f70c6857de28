#include "solver/ldg/ldg_operator.hpp"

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
Pointwise<T>::Pointwise(const SplitTape& tape, Points<T> points, int batch_size)
    : tape_(tape),
      points_(std::move(points)),
      batch_size_(batch_size),
      data_(tape.data, points_.size()),
      state_(tape.state, points_.size() * batch_size),
      of_one_state_(static_cast<int>(tape.data.outputs.size()), points_.size()),
      coefficients_(of_one_state_.rows(), of_one_state_.columns() * batch_size),
      values_(static_cast<int>(tape.state.outputs.size()), coefficients_.columns()),
      inputs_(tape.variables.size()) {
  for (int i = 0; i < coefficients_.rows(); ++i) inputs_.push_back(coefficients_.row(i));
}

template <Real T>
void Pointwise<T>::set_times(std::span<const T> times) {
  if (is_current_) return;
  is_current_ = !uses(tape_.data, uses_t);
  for (int s = 0; s < batch_size_ && of_one_state_.rows() > 0; ++s) {
    if (s == 0 || !is_current_) data_.evaluate_at(points_, times[s], of_one_state_);
    for (int i = 0; i < of_one_state_.size(); ++i) {
      coefficients_.row(0)[static_cast<std::ptrdiff_t>(i) * batch_size_ + s] =
          of_one_state_.row(0)[i];
    }
  }
}

template <Real T>
Table<T> Pointwise<T>::at(int entry, const T* unknowns) {
  std::vector<const T*> inputs;
  for (const int variable : tape_.variables) inputs.push_back(unknowns + variable);
  for (int i = 0; i < coefficients_.rows(); ++i) inputs.push_back(&coefficients_(i, entry));
  Table<T> values(values_.rows(), 1);
  state_.evaluate(inputs, T(0), values);
  return values;
}

template <Real T>
FaceEvaluator<T>::FaceEvaluator(const Discretisation<T>& on, int axis, const FaceFlux& flux,
                                int batch_size, std::optional<int> stage)
    : flux_(flux),
      batch_size_(batch_size),
      narrowest_in_u_(on.features.narrowest_in_u),
      layout_(on.layout_of_traces(axis, batch_size)),
      rule_(on.cubature_of_faces(axis, flux, batch_size)),
      traces_(flux.traces.size(), {AlignedVector<T>(rule_.size()), AlignedVector<T>(rule_.size())}),
      characteristics_(flux.rows()),
      formula_(flux.formula, rule_.size()),
      on_side_(layout_.size()),
      waves_(flux.waves == Waves::none ? 0 : flux.rows() * flux.rows() + 1, rule_.size()),
      values_(flux.values * flux.rows(), rule_.size()) {
  const int n = rule_.size();
  points_ = flux.end ? on.points_on_side(axis, *flux.end, rule_.coordinates(0)) : rule_.points();
  data_.reserve(flux.data.size());
  for (const Function& datum : flux.data) data_.emplace_back(datum.value, points_, batch_size);
  const auto reads = [&](FaceInput::Kind kind) {
    return is_in(kind, flux.inputs, &FaceInput::kind);
  };
  for (int side = 0; side < 2 && stage && (reads(FaceInput::argument) || reads(FaceInput::wave));
       ++side) {
    f_.emplace_back(on.scheme.rules[*stage].flux, points_, batch_size);
    jacobians_.emplace_back(on.scheme.rules[*stage].speed, points_, batch_size);
  }
  const std::vector<T>& widths = on.along(axis).mesh.widths;
  const int cells = on.space.cells(), run = axis == 0 ? n / (cells + 1) : batch_size;
  for (int i = 0; i < n && reads(FaceInput::width); ++i) {
    const int node = flux.end ? *flux.end * cells : i / run % (cells + 1);
    widths_[left_side].push_back(widths[(node + cells - 1) % cells]);
    widths_[right_side].push_back(widths[node % cells]);
  }
}

template <Real T>
void FaceEvaluator<T>::set_times(std::span<const T> times) {
  time_ = times[0];
  for (auto* functions : {&data_, &f_, &jacobians_}) {
    for (Pointwise<T>& function : *functions) function.set_times(times);
  }
}

template <Real T>
void FaceEvaluator<T>::read_traces(const TracesOf& traces_of,
                                   std::span<const std::optional<FaceEvaluator>> ends) {
  for (std::size_t v = 0; v < traces_.size(); ++v) {
    const auto& [minus, plus] = traces_of(flux_.traces[v]);
    for (const Side side : {left_side, right_side}) {
      if (side == flux_.end) continue;
      const T* modes = (side == left_side ? minus : plus).data();
      if (flux_.end) {
        layout_.for_each(*flux_.end, [&](int entry, int i) { on_side_[i] = modes[entry]; });
      }
      rule_.evaluate(flux_.end ? on_side_.data() : modes, traces_[v][side].data());
      if (flux_.waves != Waves::global_speed || ends.empty() || !ends[side] ||
          std::ssize(flux_.traces) > flux_.rows()) {
        continue;
      }
      const int lines = layout_.lines == 1 ? 1 : static_cast<int>(rule_.coordinates(0).size());
      FaceLayout{lines, layout_.nodes, rule_.size() / lines / layout_.nodes}.for_each(
          side,
          [&](int entry, int i) { traces_[v][side][entry] = ends[side]->traces_[v][side][i]; });
    }
  }
  const Side outer = flux_.end.value_or(left_side), inner = opposite_of(outer);
  for (Pointwise<T>& datum : data_) datum(traces_from(inner));
  for (int c = 0; c < std::ssize(flux_.outer); ++c) {
    const std::optional<int> datum = flux_.outer[c];
    std::copy_n(datum ? data_[*datum].values().row(0) : traces_[c][inner].data(), rule_.size(),
                traces_[c][outer].begin());
  }
}

template <Real T>
void FaceEvaluator<T>::compute(const TracesOf& traces_of,
                               std::span<const std::optional<FaceEvaluator>> ends) {
  read_traces(traces_of, ends);
  for (int side = 0; side < std::ssize(f_); ++side) f_[side](traces_from(static_cast<Side>(side)));
  if (flux_.waves != Waves::none) compute_waves();
  inputs_.clear();
  for (const auto& [kind, index, side] : flux_.inputs) {
    inputs_.push_back(kind == FaceInput::trace      ? traces_[index][side].data()
                      : kind == FaceInput::argument ? f_[side].values().row(index)
                      : kind == FaceInput::data     ? data_[index].values().row(0)
                      : kind == FaceInput::width    ? widths_[side].data()
                                                    : waves_.row(index));
  }
  formula_.evaluate(inputs_, T(0), values_);
}

template <Real T>
void FaceEvaluator<T>::compute_waves() {
  if (flux_.waves == Waves::absolute) {
    if (means_.size() == 0) means_ = Table<T>(flux_.rows(), rule_.size());
    for (int c = 0; c < means_.rows(); ++c) {
      const Addend<T> halves[] = {{traces_[c][0].data(), T(0.5)}, {traces_[c][1].data(), T(0.5)}};
      weighted_sum<T>(nullptr, halves, means_.row(c), means_.columns());
    }
    const Table<T>& at_mean = jacobians_[0]([&](int c) { return means_.row(c); });
    return find_waves<T>(flux_.waves, {&at_mean, &at_mean}, batch_size_, characteristics_, waves_);
  }
  const FaceJacobians<T> at_traces{&jacobian(left_side), &jacobian(right_side)};
  find_waves(flux_.waves, at_traces, batch_size_, characteristics_, waves_);
  for (int i = 0; i < waves_.columns() && flux_.waves == Waves::godunov; ++i) {
    const auto state = [&](Side side) -> State {
      return {traces_[0][side][i], f_[side].values()(0, i), (*at_traces[side])(0, i),
              (*at_traces[side])(1, i)};
    };
    waves_(0, i) = godunov(i, state(left_side), state(right_side));
  }
}

template <Real T>
void FaceEvaluator<T>::write(int output, AlignedVector<T>& flux) {
  if (!flux_.end && !flux_.weight) return rule_.project(values_.row(output), flux.data());
  on_side_.resize(rule_.num_modes());
  rule_.project(values_.row(output), on_side_.data());
  const auto put = [&](int entry, int i) {
    flux[entry] = flux_.weight ? flux[entry] + on_side_[i] : on_side_[i];
  };
  if (flux_.end) return layout_.for_each(*flux_.end, put);
  for (int i = 0; i < std::ssize(flux); ++i) put(i, i);
}

template <Real T>
const Table<T>& FaceEvaluator<T>::jacobian(Side side) {
  return jacobians_[side](traces_from(side));
}

template <Real T>
std::vector<TraceSlope<T>> FaceEvaluator<T>::slopes(const Table<T>* frozen) {
  std::vector<Table<T>> data_slopes;
  for (const Function& datum : flux_.data) {
    Pointwise<T> function(datum.slopes, points_, 1);
    function.set_times({&time_, 1});
    data_slopes.push_back(function(traces_from(opposite_of(flux_.end.value_or(left_side)))));
  }
  FaceJacobians<T> jacobians{frozen, frozen};
  if (frozen == nullptr && !f_.empty()) jacobians = {&jacobian(left_side), &jacobian(right_side)};
  return linearise(flux_, frozen != nullptr ? 1 : rule_.size(), inputs_, jacobians, data_slopes);
}

template <Real T>
typename FaceEvaluator<T>::State FaceEvaluator<T>::state_at(int entry, const T& u) {
  const Table<T> slopes = jacobians_[0].at(entry, &u);
  return {u, f_[0].at(entry, &u)(0, 0), slopes(0, 0), slopes(1, 0)};
}

/// The least f between the traces if they rise, and else the greatest.
template <Real T>
T FaceEvaluator<T>::godunov(int entry, const State& minus, const State& plus) {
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
T FaceEvaluator<T>::sonic_flux(int entry, State low, State high) {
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

#define INSTANTIATE(T)         \
  template class Pointwise<T>; \
  template class FaceEvaluator<T>;
CONVSTUDY_FOR_EACH_REAL(INSTANTIATE)
#undef INSTANTIATE

}  // namespace convstudy::solver

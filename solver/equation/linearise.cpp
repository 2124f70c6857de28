#include "solver/equation/linearise.hpp"

#include "solver/expression/evaluator.hpp"

namespace convstudy::solver {

template <Real T>
void find_waves(Waves waves, const FaceJacobians<T>& jacobians, int copies,
                Characteristics& characteristics, Table<T>& values) {
  // It keeps the range of speeds from being empty where nothing moves.
  constexpr double least_speed = 1e-100;
  const Table<T>&minus = *jacobians[left_side], &plus = *jacobians[right_side];
  const int m = characteristics.size(), n = values.columns();
  std::vector<double> a(m > 1 || waves == Waves::absolute ? m * m : 0);
  const auto range_at = [&](const Table<T>& jacobian, int i) -> std::pair<T, T> {
    if (m == 1) return {jacobian(0, i), jacobian(0, i)};
    for (int entry = 0; entry < m * m; ++entry) a[entry] = leading(jacobian(entry, i));
    return characteristics.range(a);
  };
  for (int i = 0; i < n && waves == Waves::absolute; ++i) {
    for (int entry = 0; entry < m * m; ++entry) {
      a[entry] = leading(minus(entry, i) + plus(entry, i)) / 2;
    }
    const std::vector<double>& absolute = characteristics.absolute(a);
    for (int entry = 0; entry < m * m; ++entry) values(entry, i) = absolute[entry];
  }
  for (int i = 0; i < n && waves < Waves::absolute; ++i) {
    const auto left = range_at(minus, i), right = range_at(plus, i);
    const T low = std::min(left.first, right.first), high = std::max(left.second, right.second);
    values(0, i) = waves == Waves::speed_range ? std::min(low, T(0)) : std::max(-low, high);
    if (waves == Waves::speed_range) values(1, i) = std::max(high, T(least_speed));
  }
  if (waves != Waves::global_speed) return;
  T* speeds = values.row(0);
  for (int i = copies; i < n; ++i) speeds[i % copies] = std::max(speeds[i % copies], speeds[i]);
  for (int i = copies; i < n; ++i) speeds[i] = speeds[i % copies];
}

template <Real T>
std::vector<TraceSlope<T>> linearise(const FaceFlux& flux, int points, std::vector<const T*> inputs,
                                     const FaceJacobians<T>& jacobians,
                                     const std::vector<Table<T>>& data_slopes) {
  const int m = flux.rows(), count = static_cast<int>(inputs.size());
  Table<T> waves(m * m + 1, points), partials(m * count, points);
  Characteristics characteristics(m);
  if (flux.waves != Waves::none) find_waves(flux.waves, jacobians, 1, characteristics, waves);
  for (int i = 0; i < count; ++i) {
    if (flux.inputs[i].kind == FaceInput::wave) inputs[i] = waves.row(flux.inputs[i].index);
  }
  Evaluator<T>(flux.partials, points).evaluate(inputs, T(0), partials);

  std::vector<TraceSlope<T>> slopes;
  for (int entry = 0; entry < partials.rows(); ++entry) {
    const int row = entry / count;
    const auto add = [&](int variable, Side side, auto inner_slope) {
      // An outer trace is data, which has no slope, or else the inner trace.
      if (side == flux.end && flux.outer[variable]) return;
      if (side == flux.end) side = opposite_of(side);
      auto slope = std::ranges::find_if(slopes, [&](const TraceSlope<T>& known) {
        return known.row == row && known.variable == variable && known.side == side;
      });
      if (slope == slopes.end())
        slope = slopes.insert(slope, {row, variable, side, std::vector<T>(points)});
      for (int i = 0; i < points; ++i) slope->values[i] += partials(entry, i) * inner_slope(i);
    };
    const FaceInput& input = flux.inputs[entry % count];
    if (input.kind == FaceInput::trace) add(input.index, input.side, [](int) { return 1.0; });
    for (int c = 0; c < m && input.kind == FaceInput::argument; ++c) {
      add(c, input.side, [&](int i) { return (*jacobians[input.side])(input.index * m + c, i); });
    }
    for (int r = 0; input.kind == FaceInput::data && r < data_slopes[input.index].rows(); ++r) {
      add(flux.data[input.index].value.variables[r], opposite_of(flux.end.value_or(left_side)),
          [&](int i) { return data_slopes[input.index](r, i); });
    }
    if (input.kind != FaceInput::wave || flux.waves != Waves::godunov) continue;
    // Godunov's flux is f at the upwind trace, or else f at a sonic point, where it is flat.
    const T *minus = jacobians[left_side]->row(0), *plus = jacobians[right_side]->row(0);
    add(0, left_side,
        [&](int i) { return minus[i] + plus[i] > 0.0 ? std::max(minus[i], T(0)) : T(0); });
    add(0, right_side,
        [&](int i) { return minus[i] + plus[i] > 0.0 ? T(0) : std::min(plus[i], T(0)); });
  }
  return slopes;
}

#define INSTANTIATE(T)                                                                        \
  template void find_waves(Waves, const FaceJacobians<T>&, int, Characteristics&, Table<T>&); \
  template std::vector<TraceSlope<T>> linearise(const FaceFlux&, int, std::vector<const T*>,  \
                                                const FaceJacobians<T>&,                      \
                                                const std::vector<Table<T>>&);
CONVSTUDY_FOR_EACH_REAL(INSTANTIATE)
#undef INSTANTIATE

}  // namespace convstudy::solver

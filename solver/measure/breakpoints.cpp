#include "solver/measure/breakpoints.hpp"

#include "solver/expression/evaluator.hpp"

namespace convstudy::solver {
namespace {

/// Halves each panel at whose ends a step, a sign or a floor has different values.
template <Real T>
void add_jumps(const Tape& function, const Panels& panels, std::vector<T>& jumps) {
  Evaluator<T> evaluator(function, 1);
  Table<T> value(1, 1);
  const auto side_of = [&](const T& place) {
    const T* const inputs[] = {&place, &place};
    evaluator.evaluate(inputs, T(0), value);
    return leading(value(0, 0));
  };
  for (std::size_t i = 1; i < panels.size(); ++i) {
    T low = panels[i - 1], high = panels[i];
    const double before = side_of(low),
                 rounding = epsilon<T> / 4 * std::max(-panels.front(), panels.back());
    if (!(std::abs(side_of(high) - before) > 0)) continue;
    for (double width = panels[i] - panels[i - 1]; width > rounding; width /= 2) {
      const T middle = (low + high) * 0.5;
      (side_of(middle) == before ? low : high) = middle;
    }
    jumps.push_back(high);
  }
}

}  // namespace

template <Real T>
Breakpoints<T> breakpoints_of(const Discretisation<T>& on) {
  const Model& model = on.model;
  Breakpoints<T> places;
  for (const qd_real& point : model.breakpoints) places[0].push_back(convert<T>(point));
  if (!model.has_jumps) return places;
  for (const int node : model.graph.nodes_of(model.start())) {
    if (!is_switch(model.graph[node].op)) continue;
    const unsigned along = model.graph[node].uses & uses_space;
    if (along == uses_x) add_jumps(model.tape({node}), on.features.of_initial_value, places[0]);
    if (along == uses_y) add_jumps(model.tape({node}), on.features.along_y, places[1]);
  }
  return places;
}

#define INSTANTIATE(T) template Breakpoints<T> breakpoints_of(const Discretisation<T>&);
CONVSTUDY_FOR_EACH_REAL(INSTANTIATE)
#undef INSTANTIATE

}  // namespace convstudy::solver

// The three kernels that a run spends its time in.
#include <benchmark/benchmark.h>

#include "solver/expression/evaluator.hpp"
#include "solver/expression/parser.hpp"
#include "solver/expression/taylor.hpp"
#include "solver/ldg/derivative.hpp"
#include "solver/ldg/ldg_system.hpp"
#include "solver/time/stage_solver.hpp"

namespace convstudy::solver {
namespace {

constexpr int k = 2;

template <Real T>
void derivative(benchmark::State& state) {
  const auto cells = static_cast<int>(state.range(0));
  Derivative<T> kernel(make_mesh(T(0), T(1), cells, {}, true), 1);
  Field<T> v(k + 1, cells), out = v;
  std::fill(v.begin(), v.end(), T(1) / 3.0);
  typename Derivative<T>::Traces traces;
  AlignedVector<T> flux(cells + 1);
  for ([[maybe_unused]] auto pass : state) {
    kernel.take_traces(v, traces);
    kernel.blend(traces.minus.data(), traces.plus.data(), T(0.8), flux);
    kernel.apply(v, flux.data(), out);
    benchmark::ClobberMemory();
  }
  state.SetItemsProcessed(state.iterations() * cells);
}

/// The four shifted systems of one step with eight stages.
void shifted_solve(benchmark::State& state) {
  const auto cells = static_cast<int>(state.range(0));
  const Model model({{0, 1, 1, 0, 1}, 0, 1, Boundary::mixed, "0"});
  const Scheme scheme(model, {}, 0.8, 1.2);
  const Discretisation<double> on(scheme, {k, cells}, k + 1);
  const auto system = ldg_system(on, stage_group);
  system->linearise(on.space.zero_field(), 0, false);
  StageSolver solver([&](const LaneComplex& shift) { return system->factor(shift); }, k + 1, cells,
                     stage_group, 0.02);
  Field<double> values(k + 1, cells * stage_group);
  for ([[maybe_unused]] auto pass : state) {
    std::fill(values.begin(), values.end(), 1.0);
    solver.solve(values);
  }
  state.SetItemsProcessed(state.iterations() * cells);
}

/// A function with its first four derivatives.
template <Real T>
void expression(benchmark::State& state) {
  Calculus graph;
  std::vector<int> outputs{parse_expression(graph, "exp(sin(x - t))")};
  for (int d = 1; d <= 4; ++d) outputs.push_back(graph.partial(outputs[0], {d}));
  const Tape tape = make_tape(graph, outputs);
  const std::vector<T> x = make_mesh(T(0), T(6), 255, {}, true).nodes;
  for ([[maybe_unused]] auto pass : state) benchmark::DoNotOptimize(evaluate(tape, x, T(0.1)));
  state.SetItemsProcessed(state.iterations() * std::ssize(x));
}

BENCHMARK(derivative<double>)->Arg(1024);
BENCHMARK(derivative<dd_real>)->Arg(1024);
BENCHMARK(derivative<qd_real>)->Arg(1024);
BENCHMARK(shifted_solve)->Arg(128)->Arg(1024)->Arg(16384);
BENCHMARK(expression<double>);
BENCHMARK(expression<dd_real>);
BENCHMARK(expression<qd_real>);

}  // namespace
}  // namespace convstudy::solver

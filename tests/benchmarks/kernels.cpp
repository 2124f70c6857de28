// The three kernels that a run spends its time in.
#include <benchmark/benchmark.h>

#include "solver/expression/evaluator.hpp"
#include "solver/expression/parser.hpp"
#include "solver/ldg/derivative.hpp"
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
  AlignedVector<T> flux;
  for ([[maybe_unused]] auto pass : state) {
    kernel.take_traces(v, traces);
    kernel.blend(traces, T(0.8), flux);
    kernel.apply(v, flux, out);
    benchmark::ClobberMemory();
  }
  state.SetItemsProcessed(state.iterations() * cells);
}

/// The four shifted systems of one step with eight stages.
void shifted_solve(benchmark::State& state) {
  const auto cells = static_cast<int>(state.range(0));
  const LinearPart part{
      k, 4, {1, 1, 0, 1}, {0.8, -0.2, 1.2, 0.2}, Boundary::mixed, std::vector(cells, 1.0 / cells)};
  StageSolver solver(part, stage_group, 0.02);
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
  const Tape tape =
      differentiate(parse_expression("exp(sin(x - t))"), {{0, 0}, {1, 0}, {2, 0}, {3, 0}, {4, 0}});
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

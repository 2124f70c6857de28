// The kernels that a run spends its time in, beside what the processor could do.
#include <benchmark/benchmark.h>

#include "solver/expression/calculus.hpp"
#include "solver/expression/evaluator.hpp"
#include "solver/expression/parser.hpp"
#include "solver/ldg/space.hpp"
#include "solver/system/system.hpp"
#include "solver/time/radau.hpp"

namespace convstudy::solver {
namespace {

constexpr int k = 2;

/// The operations on doubles in a sum and in a product, as counted in their source.
template <Real T>
constexpr double in_a_sum = std::same_as<T, double>    ? 1
                            : std::same_as<T, dd_real> ? 11
                                                       : 82;
template <Real T>
constexpr double in_a_product = std::same_as<T, double>    ? 1
                                : std::same_as<T, dd_real> ? 9
                                                           : 118;

void report(benchmark::State& state, std::int64_t items, double operations_each) {
  state.SetItemsProcessed(state.iterations() * items);
  state.counters["operations"] = {operations_each * static_cast<double>(items),
                                  benchmark::Counter::kIsIterationInvariantRate};
}

/// Independent products and sums in registers. Like ours, they are not fused.
void peak(benchmark::State& state) {
  constexpr int rounds = 1000;
  std::size_t chains = 0;
  std::array<double, 8> seed{};
  for ([[maybe_unused]] auto pass : state) {
    benchmark::DoNotOptimize(seed);
    vectorised_with_vec8([&]<class Vec8>() {
      // As many as the registers hold, or their latency would be what is measured.
      std::array<Vec8, std::same_as<Vec8, Vec8d> ? 16 : 7> values{};
      chains = values.size();
      Vec8 term{};
      term.load(seed.data());
      for (Vec8& value : values) {
        value.load(seed.data());
        benchmark::ClobberMemory();
      }
      for (int round = 0; round < rounds; ++round) {
        for (Vec8& value : values) {
          value.multiply(term);
          value.add(term);
        }
      }
      for (const Vec8& value : values) term.add(value);
      term.store(seed.data());
    });
  }
  report(state, rounds, static_cast<double>(2 * chains * seed.size()));
}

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
    kernel.apply(v, flux.data(), flux.data(), out);
    benchmark::ClobberMemory();
  }
  report(state, cells, (3 * k + 5) * in_a_sum<T> + (2 * k + 3) * in_a_product<T>);
}

/// The 8 x 8 matrix of a step, on the stages of each unknown.
template <Real T>
void stage_mixing(benchmark::State& state) {
  constexpr int cells = 128;
  Table<T> matrix(stage_group, stage_group);
  Field<T> stages(k + 1, cells * stage_group);
  std::ranges::fill(matrix, T(1) / 3.0);
  std::ranges::fill(stages, T(1) / 7.0);
  Field<double> residual(stages.rows(), stages.columns());
  for ([[maybe_unused]] auto pass : state) {
    subtract_mixed_stages(stages, matrix, stages, residual);
    benchmark::ClobberMemory();
  }
  // Double-double's sums are compensated there, in 14 operations with their products.
  const double each = std::same_as<T, dd_real> ? 14 : in_a_sum<T> + in_a_product<T>;
  report(state, cells, (k + 1) * matrix.size() * each);
}

/// The four shifted systems of one step with eight stages.
void shifted_solve(benchmark::State& state) {
  const auto cells = static_cast<int>(state.range(0));
  const Model model({{0, 1, 1, 0, 1}, 0, 1, Boundary::mixed, "0"});
  const Scheme scheme(model, {.theta = 0.8, .lambda = 1.2});
  const Discretisation<double> on(scheme, {k, cells}, k + 1);
  const auto system = ldg_system(on, stage_group);
  system->linearise(on.space.zero_field(), 0, false);
  RadauSystemSolver solver([&](const LaneComplex& shift) { return system->factor(shift); }, k + 1,
                           cells, stage_group, 0.02);
  Field<double> values(k + 1, cells * stage_group);
  for ([[maybe_unused]] auto pass : state) {
    std::fill(values.begin(), values.end(), 1.0);
    solver.solve(values);
  }
  // A leaf of four cells and its join take 496 complex products in each lane. The stages are
  // transformed before and after.
  report(state, cells, 496.0 / 4 * 8 * num_lanes + (k + 1) * 4 * stage_group * stage_group);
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

BENCHMARK(peak);
BENCHMARK(derivative<double>)->Arg(1024);
BENCHMARK(derivative<dd_real>)->Arg(1024);
BENCHMARK(derivative<qd_real>)->Arg(1024);
BENCHMARK(stage_mixing<double>);
BENCHMARK(stage_mixing<dd_real>);
BENCHMARK(stage_mixing<qd_real>);
BENCHMARK(shifted_solve)->Arg(128)->Arg(1024)->Arg(16384);
BENCHMARK(expression<double>);
BENCHMARK(expression<dd_real>);
BENCHMARK(expression<qd_real>);

}  // namespace
}  // namespace convstudy::solver

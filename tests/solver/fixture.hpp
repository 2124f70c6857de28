// A scheme on an uneven mesh, with the inner products that the paper's identities are stated in.
#pragma once

#include <gtest/gtest.h>

#include <random>

#include "solver/ldg/ldg_operator.hpp"
#include "solver/system/system.hpp"

namespace convstudy::solver {

using Reals = ::testing::Types<double, dd_real, qd_real>;

inline Problem wave_problem(Boundary boundary = Boundary::periodic) {
  return {{0, 1, 1, 0, 1}, 0, "2*pi", boundary, "sin(x - t)", false};
}

inline Run uneven_run(int k, int cells, double theta, double lambda) {
  Run run{k, cells, theta, lambda};
  run.method.mesh = {MeshKind::random, 0.3, 7};
  return run;
}

template <Real T>
struct Sample {
  Sample(const Problem& problem, const Run& run)
      : model(problem, run.method), scheme(model, run), on(scheme, run, run.k + 30) {}

  /// The right side of the semi-discrete equations at t = 0.
  [[nodiscard]] Field<T> rate_of(const Field<T>& u) const {
    const T time = 0;
    Field<T> rate = space.zero_field();
    const auto system = ldg_system(on, 1);
    system->set_times({&time, 1});
    system->apply(u, rate);
    return rate;
  }

  /// D_w v on a periodic mesh.
  [[nodiscard]] Field<T> derivative(const Field<T>& v, const T& weight) const {
    Derivative<T> kernel(space.mesh, 1);
    typename Derivative<T>::Traces traces;
    kernel.take_traces(v, traces);
    AlignedVector<T> fluxes(traces.plus.size());
    kernel.blend(traces.minus.data(), traces.plus.data(), weight, fluxes);
    Field<T> out = space.zero_field();
    kernel.apply(v, fluxes.data(), fluxes.data(), out);
    return out;
  }

  [[nodiscard]] Field<T> constant_one() const {
    Field<T> one = space.zero_field();
    std::fill(one.row(0), one.row(1), T(1));
    return one;
  }

  Field<T> random_field() {
    Field<T> v = space.zero_field();
    for (T& entry : v) entry = T(static_cast<double>(random() % 2001) - 1000) / 999.0;
    return v;
  }

  [[nodiscard]] T inner_product(const Field<T>& a, const Field<T>& b) const {
    T sum = 0;
    for (int m = 0; m <= space.k; ++m) {
      for (int j = 0; j < space.cells(); ++j) {
        sum += a(m, j) * b(m, j) * space.mesh.widths[j] / (2.0 * m + 1);
      }
    }
    return sum;
  }

  /// v^(w) at a node; one-sided at the ends of a domain that is not periodic.
  [[nodiscard]] T flux(const Field<T>& v, int variable, int node) const {
    const int n = space.cells();
    const T w =
        space.mesh.periodic || node % n != 0 ? space.weights[variable] : T(node == 0 ? 0 : 1);
    return w * right_trace(v, (node + n - 1) % n) + (1.0 - w) * left_trace(v, node % n);
  }

  Model model;
  Scheme scheme;
  Discretisation<T> on;
  const Space<T>& space = on.space;
  std::mt19937 random{42};
};

}  // namespace convstudy::solver

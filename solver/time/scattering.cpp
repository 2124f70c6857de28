#include "solver/time/scattering.hpp"

#include "solver/core/simd.hpp"
#include "solver/ldg/boundary.hpp"

namespace convstudy::solver {
namespace {

LaneComplex real(double value) { return {Lanes{} + value, Lanes{}}; }

/// The end at which a variable's flux enters a stretch.
Side inflow_side(const LinearPart& part, int variable) {
  const double w = part.weights[variable];
  return w > 0.5 || (w == 0.5 && starts_at_left(variable)) ? left_side : right_side;
}

int signal(Side side, int variable) { return side * num_variables + variable; }
int opposite(int signal) { return (signal + num_variables) % num_signals; }

/// An input is this multiple of the neighbour's output. At the inflow end the input is the flux
/// and the output is trace - flux; at the other end the input is flux - trace, the output the flux.
double transmission(const LinearPart& part, int input) {
  const int variable = input % num_variables;
  if (input == signal(inflow_side(part, variable), variable)) return 1;
  const double w = part.weights[variable];
  return inflow_side(part, variable) == left_side ? (1 - w) / w : w / (1 - w);
}

/// Subnormal entries would slow every later solve.
void drop_negligible(LaneMatrix& matrix) {
  for (LaneComplex& z : matrix) {
    z.re = z.re * z.re > 1e-200 ? z.re : Lanes{};
    z.im = z.im * z.im > 1e-200 ? z.im : Lanes{};
  }
}

/// The equations of one cell, as  matrix * (u, p, q, r) = right * (f, inputs).
struct CellSystem {
  LaneMatrix matrix, right;
};

CellSystem cell_system(const LinearPart& part, double h, const LaneComplex& shift) {
  const int n = part.k + 1, last = part.order - 1;
  CellSystem system{{part.order * n, part.order * n}, {part.order * n, n + num_signals}};
  // Row (d, m):
  //   flux_right - (-1)^m flux_left - 2 (v_{m-1} + v_{m-3} + ...) = h (D v)_m / (2m + 1).
  // D v is the next variable; for the last one it comes from (shift + L) u = f.
  for (int d = 0; d <= last; ++d) {
    for (int m = 0; m < n; ++m) {
      const int row = d * n + m;
      const double width = h / (2 * m + 1), sign = m % 2 == 0 ? 1 : -1;
      const double scale =
          d < last ? 1 : 1 / (std::abs(part.coefficients[d]) + width * pivot_size(shift));
      const double c = d < last ? 1 : scale * part.coefficients[d];
      for (int l = 0; l < n; ++l) {
        const double trace = inflow_side(part, d) == left_side ? 1 : (l % 2 == 0 ? -sign : sign);
        system.matrix(row, d * n + l) = real(c * (trace - (l < m && (m - l) % 2 == 1 ? 2 : 0)));
      }
      system.right(row, n + signal(left_side, d)) = real(c * sign);
      system.right(row, n + signal(right_side, d)) = real(-c);
      if (d < last) {
        system.matrix(row, row + n) = real(-width);
        continue;
      }
      system.matrix(row, m) += shift.scaled(scale * width);
      for (int e = 0; e < last; ++e) {
        system.matrix(row, (e + 1) * n + m) += real(scale * width * part.coefficients[e]);
      }
      system.right(row, m) = real(scale * width);
    }
  }
  return system;
}

/// A condition at an end of the domain:  on_inputs * inputs + on_outputs * outputs = 0.
struct EndConditions {
  LaneMatrix on_inputs{num_signals, num_signals}, on_outputs{num_signals, num_signals};
};

EndConditions end_conditions(const LinearPart& part) {
  EndConditions conditions;
  for (const Side side : {left_side, right_side}) {
    for (int d = 0; d < num_variables; ++d) {
      const int row = signal(side, d);
      const auto add_defect = [&](int variable, double factor) {  // factor * (trace - flux)
        const bool inflow = inflow_side(part, variable) == side;
        (inflow ? conditions.on_outputs : conditions.on_inputs)(row, signal(side, variable)) +=
            real(inflow ? factor : -factor);
      };
      const EndFlux rule = end_flux(part.boundary, d, side);
      if (part.boundary == Boundary::periodic) {
        conditions.on_inputs(row, row) = real(1);
        conditions.on_outputs(row, opposite(row)) = real(-transmission(part, row));
      } else if (rule.prescribed) {
        (inflow_side(part, d) == side ? conditions.on_inputs : conditions.on_outputs)(row, row) =
            real(1);
      } else {
        // The penalised variable's flux is prescribed, so its trace is its defect.
        const double h = side == left_side ? part.widths.front() : part.widths.back();
        const double penalty = penalty_factor(rule, h);
        add_defect(d, 1 / (1 + penalty));
        add_defect(rule.penalised, penalty / (1 + penalty));
      }
    }
  }
  return conditions;
}

}  // namespace

Leaf cell_leaf(const LinearPart& part, double width, const LaneComplex& shift) {
  const int n = part.k + 1;
  CellSystem system = cell_system(part, width, shift);
  vectorised([&] { solve_in_place(system.matrix, system.right); });
  const LaneMatrix& modes = system.right;

  Leaf leaf{{num_signals, num_signals}, {num_signals, n}, {n, n + num_signals}};
  std::copy(modes.row(0), modes.row(n), leaf.response.begin());
  for (const Side side : {left_side, right_side}) {
    for (int d = 0; d < part.order; ++d) {
      const int output = signal(side, d);
      for (int column = 0; column < modes.columns(); ++column) {
        LaneComplex trace;
        for (int m = n - 1; m >= 0; --m) {
          trace = modes(d * n + m, column) + trace.scaled(side == left_side ? -1.0 : 1.0);
        }
        (column < n ? leaf.emission(output, column) : leaf.scattering(output, column - n)) = trace;
      }
      leaf.scattering(output, output) += real(inflow_side(part, d) == side ? -1 : 1);
    }
  }
  return leaf;
}

Junction join(const LinearPart& part, const LaneMatrix& first, const LaneMatrix& second) {
  constexpr int n = num_signals, half = num_variables;
  Junction junction{{n, n}, {n, n}, {n, n}, {n, half}};
  // Outer signal i and inner signal i belong to one stretch, where the latter is opposite(i).
  const auto owner = [&](int i) -> const LaneMatrix& { return i < half ? first : second; };
  const auto block = [](int i) { return i / half * half; };
  vectorised([&] {
    // Each inner input is a multiple of the other stretch's inner output.
    LaneMatrix matrix(n, n), right(n, 2 * n);
    for (int i = 0; i < n; ++i) {
      const int facing = opposite(i);
      const double factor = transmission(part, opposite(i));
      matrix(i, i) = real(1);
      right(i, facing) = real(factor);
      for (int j = block(facing); j < block(facing) + half; ++j) {
        matrix(i, j) = owner(facing)(opposite(facing), opposite(j)).scaled(-factor);
        right(i, n + j) = owner(facing)(opposite(facing), j).scaled(factor);
      }
    }
    solve_in_place(matrix, right);
    drop_negligible(right);
    for (int i = 0; i < n; ++i) {
      std::copy_n(right.row(i), n, junction.inner_from_inner.row(i));
      std::copy_n(right.row(i) + n, n, junction.inner_from_outer.row(i));
      for (int j = block(i); j < block(i) + half; ++j) {
        const LaneComplex& coupling = owner(i)(i, opposite(j));
        junction.outer_from_inner(i, j - block(i)) = coupling;
        junction.scattering(i, j) += owner(i)(i, j);
        for (int l = 0; l < n; ++l) junction.scattering(i, l) += coupling * right(j, n + l);
      }
    }
    drop_negligible(junction.scattering);
  });
  return junction;
}

LaneMatrix boundary_closure(const LinearPart& part, const LaneMatrix& scattering) {
  auto [matrix, closure] = end_conditions(part);
  const LaneMatrix through_outputs = closure * scattering;
  std::transform(matrix.begin(), matrix.end(), through_outputs.begin(), matrix.begin(),
                 [](const LaneComplex& a, const LaneComplex& b) { return (a + b).scaled(-1.0); });
  solve_in_place(matrix, closure);
  return closure;
}

}  // namespace convstudy::solver

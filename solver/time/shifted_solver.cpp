#include "solver/time/shifted_solver.hpp"

#include <algorithm>
#include <functional>

#include "solver/core/eight.hpp"

namespace convstudy::solver {
namespace {

constexpr int half = num_variables;
constexpr int max_modes = 13;

/// An entry of a vector, with each of its parts twice, to meet both parts of a matrix entry at
/// once.
template <class Eight>
struct Factor {
  Eight re, im;
};

template <class Eight>
void load(Factor<Eight>* factors, const LaneComplex* x, int count) {
  for (int j = 0; j < count; ++j) {
    factors[j].re.repeat(x[j].re);
    factors[j].im.repeat(x[j].im);
  }
}

/// The first `count` entries of a matrix row, times x.
template <class Eight>
LaneComplex dot(const LaneComplex* row, const Factor<Eight>* x, int count) {
  Eight by_re{}, by_im{};
  by_re.load(row);
  by_im.load(row);
  by_re.multiply(x[0].re);
  by_im.multiply(x[0].im);
  for (int j = 1; j < count; ++j) {
    add_product(by_re, row + j, x[j].re);
    add_product(by_im, row + j, x[j].im);
  }
  LaneComplex a, b;
  by_re.split(a.re, a.im);
  by_im.split(b.re, b.im);
  return {a.re - b.im, a.im + b.re};
}

/// The signals at two ends, as a vector of eight.
template <class Eight>
struct Signals {
  Signals(const LaneComplex* a, const LaneComplex* b) {
    load(factors, a, half);
    load(factors + half, b, half);
  }

  Factor<Eight> factors[num_signals];
};

/// (a, b) = matrix * (a, b)
template <class Eight>
void transform(const LaneMatrix& matrix, LaneComplex* a, LaneComplex* b) {
  const Signals<Eight> x(a, b);
  const LaneComplex* row = matrix.row(0);
  for (int i = 0; i < half; ++i, row += num_signals) a[i] = dot(row, x.factors, num_signals);
  for (int i = 0; i < half; ++i, row += num_signals) b[i] = dot(row, x.factors, num_signals);
}

}  // namespace

ShiftedSolver::ShiftedSolver(const LinearPart& part, const LaneComplex& shift)
    : uniform_(std::ranges::adjacent_find(part.widths, std::not_equal_to{}) == part.widths.end()),
      signals_(static_cast<int>(part.widths.size()), num_signals) {
  const int cells = signals_.rows();
  for (int j = 0; j < (uniform_ ? 1 : cells); ++j) {
    leaves_.push_back(cell_leaf(part, part.widths[j], shift));
  }
  junctions_.reserve(uniform_ ? 64 : cells);  // keeps references to them valid
  joins_.reserve(cells);
  closure_ = boundary_closure(part, scattering_of(part, 0, cells - 1));
}

const LaneMatrix& ShiftedSolver::scattering_of(const LinearPart& part, int first, int last) {
  if (first == last) return leaf(first).scattering;
  const int middle = first + (last - first + 1) / 2;
  const LaneMatrix& left = scattering_of(part, first, middle - 1);
  const LaneMatrix& right = scattering_of(part, middle, last);
  const int next = static_cast<int>(junctions_.size());
  const int index =
      uniform_ ? junction_of_length_.try_emplace(last - first, next).first->second : next;
  if (index == next) junctions_.push_back(join(part, left, right));
  joins_.push_back({first, middle, last, index});
  return junctions_[index].scattering;
}

template <class Eight, int fixed_modes>
void ShiftedSolver::sweep_up(const LaneMatrix& values) {
  const int modes = fixed_modes > 0 ? fixed_modes : values.columns();
  Factor<Eight> f[max_modes];
  for (int j = 0; j < values.rows(); ++j) {
    load(f, values.row(j), modes);
    const LaneComplex* row = leaf(j).emission.row(0);
    LaneComplex* out = signals_.row(j);
    for (int i = 0; i < num_signals; ++i, row += modes) out[i] = dot(row, f, modes);
  }
  for (const Join& at : joins_) {
    const Junction& junction = junctions_[at.junction];
    LaneComplex *before = signals_.row(at.middle - 1) + half, *after = signals_.row(at.middle);
    transform<Eight>(junction.inner_from_inner, before, after);
    const Signals<Eight> inner(before, after);
    LaneComplex *left = signals_.row(at.first), *right = signals_.row(at.last) + half;
    const LaneComplex* row = junction.outer_from_inner.row(0);
    for (int i = 0; i < half; ++i, row += half) left[i] += dot(row, inner.factors, half);
    for (int i = 0; i < half; ++i, row += half) right[i] += dot(row, inner.factors + half, half);
  }
}

template <class Eight, int fixed_modes>
void ShiftedSolver::sweep_down(LaneMatrix& values) {
  for (std::size_t remaining = joins_.size(); remaining > 0; --remaining) {
    const Join& at = joins_[remaining - 1];
    const Signals<Eight> outer(signals_.row(at.first), signals_.row(at.last) + half);
    const LaneComplex* row = junctions_[at.junction].inner_from_outer.row(0);
    // The inner signals of the two stretches lie side by side.
    LaneComplex* inner = signals_.row(at.middle) - half;
    for (int i = 0; i < num_signals; ++i, row += num_signals) {
      inner[i] += dot(row, outer.factors, num_signals);
    }
  }
  const int modes = fixed_modes > 0 ? fixed_modes : values.columns();
  Factor<Eight> f[max_modes];
  for (int j = 0; j < values.rows(); ++j) {
    LaneComplex* u = values.row(j);
    load(f, u, modes);
    const Signals<Eight> inputs(signals_.row(j), signals_.row(j) + half);
    const LaneComplex* row = leaf(j).response.row(0);
    for (int m = 0; m < modes; ++m, row += modes + num_signals) {
      u[m] = dot(row, f, modes) + dot(row + modes, inputs.factors, num_signals);
    }
  }
}

template <int fixed_modes>
void ShiftedSolver::solve_for(LaneMatrix& values) {
  vectorised_by_eights([&]<class Eight>() {
    sweep_up<Eight, fixed_modes>(values);
    transform<Eight>(closure_, signals_.row(0), signals_.row(signals_.rows() - 1) + half);
    sweep_down<Eight, fixed_modes>(values);
  });
}

void ShiftedSolver::solve(LaneMatrix& values) {
  if (values.columns() == 2) return solve_for<2>(values);
  if (values.columns() == 3) return solve_for<3>(values);
  if (values.columns() == 4) return solve_for<4>(values);
  solve_for<0>(values);
}

}  // namespace convstudy::solver

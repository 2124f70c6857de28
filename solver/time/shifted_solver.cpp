#include "solver/time/shifted_solver.hpp"

#include "solver/core/simd.hpp"

namespace convstudy::solver {
namespace {

constexpr int half = num_variables;
constexpr int max_modes = 13;

/// The first `count` entries of a matrix row, times x.
inline LaneComplex dot(const LaneComplex* row, const LaneComplex* x, int count) {
  LaneComplex sum = row[0] * x[0];
  for (int j = 1; j < count; ++j) sum += row[j] * x[j];
  return sum;
}

/// A row of eight, times the signals at two ends.
inline LaneComplex dot(const LaneComplex* row, const LaneComplex* a, const LaneComplex* b) {
  return dot(row, a, half) + dot(row + half, b, half);
}

/// (a, b) = matrix * (a, b)
inline void transform(const LaneMatrix& matrix, LaneComplex* a, LaneComplex* b) {
  std::array<LaneComplex, num_signals> result;
  for (int i = 0; i < num_signals; ++i) result[i] = dot(matrix.row(i), a, b);
  for (int i = 0; i < half; ++i) {
    a[i] = result[i];
    b[i] = result[half + i];
  }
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

void ShiftedSolver::sweep_up(const LaneMatrix& values) {
  for (int j = 0; j < values.rows(); ++j) {
    for (int i = 0; i < num_signals; ++i) {
      signals_(j, i) = dot(leaf(j).emission.row(i), values.row(j), values.columns());
    }
  }
  for (const Join& at : joins_) {
    const Junction& junction = junctions_[at.junction];
    LaneComplex *before = signals_.row(at.middle - 1) + half, *after = signals_.row(at.middle);
    transform(junction.inner_from_inner, before, after);
    for (int i = 0; i < half; ++i) {
      signals_(at.first, i) += dot(junction.outer_from_inner.row(i), before, half);
      signals_(at.last, half + i) += dot(junction.outer_from_inner.row(half + i), after, half);
    }
  }
}

void ShiftedSolver::sweep_down(LaneMatrix& values) {
  for (auto at = joins_.rbegin(); at != joins_.rend(); ++at) {
    const LaneMatrix& matrix = junctions_[at->junction].inner_from_outer;
    const LaneComplex *left = signals_.row(at->first), *right = signals_.row(at->last) + half;
    for (int i = 0; i < half; ++i) {
      signals_(at->middle - 1, half + i) += dot(matrix.row(i), left, right);
      signals_(at->middle, i) += dot(matrix.row(half + i), left, right);
    }
  }
  const int modes = values.columns();
  std::array<LaneComplex, max_modes> f;
  for (int j = 0; j < values.rows(); ++j) {
    for (int m = 0; m < modes; ++m) f[m] = values(j, m);
    for (int m = 0; m < modes; ++m) {
      const LaneComplex* row = leaf(j).response.row(m);
      values(j, m) =
          dot(row, f.data(), modes) + dot(row + modes, signals_.row(j), signals_.row(j) + half);
    }
  }
}

void ShiftedSolver::solve(LaneMatrix& values) {
  vectorised([&] {
    sweep_up(values);
    transform(closure_, signals_.row(0), signals_.row(signals_.rows() - 1) + half);
    sweep_down(values);
  });
}

}  // namespace convstudy::solver

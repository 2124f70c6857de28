#include "solver/shifted/shifted_solver.hpp"

#include "solver/shifted/lane_algebra.hpp"

namespace convstudy::solver {
namespace {

/// A leaf of n unknowns costs n^2 + 4 c n products, and the join that it saves 10 c^2. So n is
/// best near 3 c, and halving a stretch leaves it between half of this limit and all of it.
int most_unknowns_of_a_leaf(int width) { return 4 * width; }

}  // namespace

ShiftedSolver::ShiftedSolver(const Linearisation& jacobian, const LaneComplex& shift)
    : width_(jacobian.width()) {
  const Setting setting{jacobian, scales_of(jacobian, least_size(shift)), shift};
  closure_ = boundary_closure(jacobian, setting.scales, add_stretch(setting, 0, jacobian.cells()));
  signals_ = LaneMatrix(static_cast<int>(leaves_.size()), 2 * width_);
  scratch_ = LaneMatrix(1, most_unknowns_of_a_leaf(width_) + jacobian.k + 1 + 2 * width_);
}

ShiftedSolver::Kind ShiftedSolver::kind_of(const Linearisation& jacobian, int first, int cells) {
  const bool has_an_end = !jacobian.periodic && (first == 0 || first + cells == jacobian.cells());
  return {jacobian.uniform && !has_an_end ? -1 : first, cells};
}

Leaf& ShiftedSolver::leaf_of(const Setting& setting, int first, int cells) {
  const auto [found, added] = known_leaves_.try_emplace(kind_of(setting.jacobian, first, cells));
  if (added && cells == 1) {
    found->second = cell_leaf(condense_cell(setting.jacobian, setting.scales, first),
                              setting.jacobian.k + 1, setting.shift);
  } else if (added) {
    const int half = cells / 2;
    found->second =
        fuse(leaf_of(setting, first, half), leaf_of(setting, first + half, cells - half));
  }
  return found->second;
}

LaneMatrix& ShiftedSolver::add_stretch(const Setting& setting, int first, int cells) {
  const Linearisation& jacobian = setting.jacobian;
  const bool is_short = cells * (jacobian.k + 1) <= most_unknowns_of_a_leaf(width_);
  // Fusing costs as much as dozens of solves save, so it pays only for a leaf that recurs.
  constexpr int fewest_cells_to_fuse = 32;
  if (cells == 1 || (is_short && jacobian.uniform && jacobian.cells() >= fewest_cells_to_fuse)) {
    Leaf& leaf = leaf_of(setting, first, cells);
    leaves_.push_back(&leaf);
    return leaf.scattering;
  }
  const auto count = [&] { return static_cast<int>(leaves_.size()); };
  const int start = count(), half = cells / 2;
  LaneMatrix& left = add_stretch(setting, first, half);
  const int middle = count();
  LaneMatrix& right = add_stretch(setting, first + half, cells - half);
  const auto [found, added] = known_junctions_.try_emplace(kind_of(jacobian, first, cells));
  if (added) found->second = join(left, right);
  if (!jacobian.uniform) {  // nothing else needs them
    left = LaneMatrix();
    right = LaneMatrix();
  }
  joins_.push_back({start, middle, count() - 1, &found->second});
  return found->second.scattering;
}

LaneComplex* ShiftedSolver::gather(int first, int last, int offset) {
  LaneComplex* both = scratch_.row(0) + offset;
  for (int i = 0; i < width_; ++i) {
    both[i] = signals_(first, i);
    both[width_ + i] = signals_(last, width_ + i);
  }
  return both;
}

template <class Eight>
void ShiftedSolver::sweep_up(const LaneComplex* f) {
  std::ranges::fill(signals_, LaneComplex());
  for (int j = 0; j < signals_.rows(); ++j) {
    add_image<Eight>(leaves_[j]->emission, f, signals_.row(j));
    f += leaves_[j]->emission.columns();
  }
  for (const Join& at : joins_) {
    // The inner signals of the two stretches lie side by side.
    LaneComplex *inner = signals_.row(at.middle) - width_, *outputs = scratch_.row(0);
    for (int i = 0; i < 2 * width_; ++i) outputs[i] = std::exchange(inner[i], {});
    add_image<Eight>(at.junction->inner_from_inner, outputs, inner);
    add_image<Eight>(at.junction->left_from_inner, inner, signals_.row(at.first));
    add_image<Eight>(at.junction->right_from_inner, inner + width_, signals_.row(at.last) + width_);
  }
}

template <class Eight>
void ShiftedSolver::sweep_down(LaneComplex* f) {
  for (std::size_t i = joins_.size(); i-- > 0;) {
    const Join* at = &joins_[i];
    add_image<Eight>(at->junction->inner_from_outer, gather(at->first, at->last),
                     signals_.row(at->middle) - width_);
  }
  for (int j = 0; j < signals_.rows(); ++j) {
    const int size = leaves_[j]->response.rows();
    for (int i = 0; i < size; ++i) scratch_(0, i) = std::exchange(f[i], {});
    gather(j, j, size);
    add_image<Eight>(leaves_[j]->response, scratch_.row(0), f);
    f += size;
  }
}

void ShiftedSolver::solve(LaneMatrix& values) {
  vectorised_by_eights([&]<class Eight>() {
    sweep_up<Eight>(values.row(0));
    const int last = signals_.rows() - 1;
    LaneComplex *outputs = gather(0, last), *inputs = outputs + 2 * width_;
    std::fill_n(inputs, 2 * width_, LaneComplex());
    add_image<Eight>(closure_, outputs, inputs);
    std::copy_n(inputs, width_, signals_.row(0));
    std::copy_n(inputs + width_, width_, signals_.row(last) + width_);
    sweep_down<Eight>(values.row(0));
  });
}

}  // namespace convstudy::solver

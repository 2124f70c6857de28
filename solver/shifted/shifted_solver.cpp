#include "solver/shifted/shifted_solver.hpp"

#include <utility>

#include "solver/shifted/lane_algebra.hpp"

namespace convstudy::solver {
namespace {

/// Factors of more entries than this, a megabyte, do not stay in the nearer caches.
constexpr std::size_t most_cached = 1 << 14;
/// A sweep asks for them this many entries early, which covers the time that memory takes.
constexpr std::ptrdiff_t lead = 64;

/// Asks for `count` entries from `first` on, as far as there are any.
void prefetch(const AlignedVector<LaneComplex>& entries, std::ptrdiff_t first, int count) {
  if (entries.size() <= most_cached || first < 0 || first + count > std::ssize(entries)) return;
  for (int i = 0; i < count; ++i) __builtin_prefetch(&entries[first + i]);
}

}  // namespace

ShiftedSolver::ShiftedSolver(const Linearisation& jacobian, const LaneComplex& shift)
    : width_(jacobian.width()),
      factors_(factors_of(jacobian, shift)),
      signals_(factors_.leaves, 2 * width_),
      scratch_(1, factors_.most_unknowns + 4 * width_) {}

template <class Eight>
LaneComplex* ShiftedSolver::gather(int first, int last, int offset) {
  LaneComplex* both = scratch_.row(0) + offset;
  copy_entries<Eight>(signals_.row(first), width_, both);
  copy_entries<Eight>(signals_.row(last) + width_, width_, both + width_);
  return both;
}

template <class Eight>
void ShiftedSolver::sweep_up(const LaneComplex* f) {
  const int c = width_;
  for (const Factors::Stretch& at : factors_.stretches) {
    const LaneComplex* matrix = factors_.up.data() + at.up;
    prefetch(factors_.up, at.up + lead, at.unknowns > 0 ? 2 * c * at.unknowns : 6 * c * c);
    if (at.unknowns > 0) {
      apply<Eight, Image::set>({matrix, 2 * c, at.unknowns}, f, signals_.row(at.first));
      f += at.unknowns;
      continue;
    }
    // The inner signals of the two stretches lie side by side.
    LaneComplex *inner = signals_.row(at.middle) - c, *outputs = scratch_.row(0);
    copy_entries<Eight>(inner, 2 * c, outputs);
    apply<Eight, Image::set>({matrix, 2 * c, 2 * c}, outputs, inner);
    apply<Eight, Image::added>({matrix + 4 * c * c, c, c}, inner, signals_.row(at.first));
    apply<Eight, Image::added>({matrix + 5 * c * c, c, c}, inner + c, signals_.row(at.last) + c);
  }
}

template <class Eight>
void ShiftedSolver::sweep_down(LaneComplex* end) {
  const int c = width_;
  for (std::size_t i = factors_.stretches.size(); i-- > 0;) {
    const Factors::Stretch& at = factors_.stretches[i];
    const LaneComplex* matrix = factors_.down.data() + at.down;
    const int n = at.unknowns, size = n > 0 ? n * (n + 2 * c) : 4 * c * c;
    prefetch(factors_.down, at.down - lead - size, size);
    const LaneComplex* inputs = gather<Eight>(at.first, at.last, n);
    if (n == 0) {
      apply<Eight, Image::added>({matrix, 2 * c, 2 * c}, inputs, signals_.row(at.middle) - c);
      continue;
    }
    end -= n;
    copy_entries<Eight>(end, n, scratch_.row(0));
    apply<Eight, Image::set>({matrix, n, n + 2 * c}, scratch_.row(0), end);
  }
}

void ShiftedSolver::solve(LaneMatrix& values) {
  vectorised_by_eights([&]<class Eight>() {
    sweep_up<Eight>(values.row(0));
    const int last = signals_.rows() - 1;
    LaneComplex *outputs = gather<Eight>(0, last), *inputs = outputs + 2 * width_;
    apply<Eight, Image::set>({factors_.closure.row(0), 2 * width_, 2 * width_}, outputs, inputs);
    copy_entries<Eight>(inputs, width_, signals_.row(0));
    copy_entries<Eight>(inputs + width_, width_, signals_.row(last) + width_);
    sweep_down<Eight>(values.row(values.rows()));
  });
}

Jacobian condensation(Linearisation jacobian) {
  return {"condensation", [cells = std::move(jacobian)](const LaneComplex& shift) {
            return std::make_unique<ShiftedSolver>(cells, shift);
          }};
}

}  // namespace convstudy::solver

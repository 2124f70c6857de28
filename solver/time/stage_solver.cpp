#include "solver/time/stage_solver.hpp"

#include "solver/core/eight.hpp"

namespace convstudy::solver {

StageSolver::StageSolver(const Factor& factor, int rows, int columns, int stages, double dt)
    : stages_(stages) {
  const RadauDiagonalisation& diagonal = radau_diagonalisation(stages);
  for (int first = 0; first < stages / 2; first += num_lanes) {
    LaneComplex shift;
    std::vector<LaneComplex> to_pairs(stages);
    Table<double> from_pairs(stage_group, stages);
    for (int lane = 0; lane < num_lanes; ++lane) {
      const int pair = first + lane;
      shift.re[lane] = diagonal.shifts[pair].re / dt;
      shift.im[lane] = diagonal.shifts[pair].im / dt;
      for (int i = 0; i < stages; ++i) {
        to_pairs[i].re[lane] = diagonal.to_pairs(pair, i).re;
        to_pairs[i].im[lane] = diagonal.to_pairs(pair, i).im;
        from_pairs(2 * lane, i) = diagonal.from_pairs(pair, i).re;
        from_pairs(2 * lane + 1, i) = -diagonal.from_pairs(pair, i).im;
      }
    }
    groups_.push_back(
        {factor(shift), LaneMatrix(columns, rows), std::move(to_pairs), std::move(from_pairs)});
  }
}

void StageSolver::solve(Field<double>& values) {
  const int stages = stages_, modes = values.rows(), cells = values.columns() / stages;
  // Calls body(a mode of a cell at stages first..first+7, the same mode and cell of a group).
  const auto for_each_entry = [=, all = values.row(0)](int first, Group& group, auto body) {
    double* x = all + first;
    LaneComplex* pairs = group.values.row(0);
    for (int m = 0; m < modes; ++m) {
      for (int j = 0; j < cells; ++j, x += stages) body(x, pairs + j * modes + m);
    }
  };
  for (Group& group : groups_) {
    vectorised_by_eights([&]<class Eight>() {
      for (int first = 0; first < stages; first += stage_group) {
        const Square<Eight> matrix(&group.to_pairs[first], stage_group);
        for_each_entry(first, group, [&](const double* x, LaneComplex* y) {
          Eight sum{};
          if (first > 0) sum.load(y);
          matrix.add_image([x](int i) { return x[i]; }, sum);
          sum.store(y);
        });
      }
    });
    group.solver->solve(group.values);
  }
  for (Group& group : groups_) {
    vectorised_by_eights([&, adds = &group != groups_.data()]<class Eight>() {
      for (int first = 0; first < stages; first += stage_group) {
        const Square<Eight> matrix(&group.from_pairs(0, first), stages);
        for_each_entry(first, group, [&](double* x, const LaneComplex* y) {
          Eight sum{};
          if (adds) sum.load(x);
          matrix.add_image([y](int i) { return double{i % 2 == 0 ? y->re[i / 2] : y->im[i / 2]}; },
                           sum);
          sum.store(x);
        });
      }
    });
  }
}

}  // namespace convstudy::solver

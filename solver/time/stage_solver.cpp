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
  for (Group& group : groups_) {
    vectorised_by_eights([&]<class Eight>() {
      for (int m = 0; m < modes; ++m) {
        for (int j = 0; j < cells; ++j) {
          const double* x = &values(m, j * stages);
          Eight y{};
          for (int i = 0; i < stages; ++i) add_product(y, &group.to_pairs[i], x[i]);
          y.store(&group.values(j, m));
        }
      }
    });
    group.solver->solve(group.values);
  }
  vectorised_by_eights([&]<class Eight>() {
    for (int m = 0; m < modes; ++m) {
      for (int column = 0; column < cells * stages; column += stage_group) {
        const int j = column / stages, first = column % stages;
        Eight x{};
        for (const Group& group : groups_) {
          const LaneComplex& y = group.values(j, m);
          for (int lane = 0; lane < num_lanes; ++lane) {
            add_product(x, &group.from_pairs(2 * lane, first), double{y.re[lane]});
            add_product(x, &group.from_pairs(2 * lane + 1, first), double{y.im[lane]});
          }
        }
        x.store(&values(m, column));
      }
    }
  });
}

}  // namespace convstudy::solver

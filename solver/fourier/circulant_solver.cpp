#include "solver/fourier/circulant_solver.hpp"

#include "solver/fourier/transform.hpp"
#include "solver/plain/stop.hpp"
#include "solver/shifted/lane_algebra.hpp"

namespace convstudy::solver {

CirculantSolver::CirculantSolver(const UniformScheme& scheme, const LaneComplex& shift)
    : cells_(scheme.cells),
      modes_(scheme.k + 1),
      roots_(unit_roots<double>(cells_)),
      spectrum_(cells_ * cells_, scheme.unknowns() * modes_ * modes_),
      column_(cells_, spectrum_.columns()),
      image_(column_) {
  const int n = spectrum_.columns();
  Symbols<double> symbols(scheme);
  LaneMatrix matrix(n, n);
  inverses_.reserve(spectrum_.rows());
  for (int wave = 0; wave < spectrum_.rows(); ++wave) {
    throw_if_stopped();
    const ComplexMatrix<double> symbol = symbols.of({wave % cells_, wave / cells_});
    for (int i = 0; i < n * n; ++i) {
      matrix.row(0)[i] = {Lanes{} - symbol.row(0)[i].re, Lanes{} - symbol.row(0)[i].im};
    }
    LaneMatrix& inverse = inverses_.emplace_back(n, n);
    for (int i = 0; i < n; ++i) {
      matrix(i, i) += shift;
      inverse(i, i) = in_every_lane(1.0 / spectrum_.rows());  // the transforms' scale
    }
    solve_in_place(matrix, inverse);
  }
}

void CirculantSolver::solve_column(int wave_in_y) {
  const int n = spectrum_.columns();
  for (int i = 0; i < cells_; ++i) {
    std::copy_n(spectrum_.row(i * cells_ + wave_in_y), n, column_.row(i));
  }
  vectorised_by_eights([&]<class Eight>() {
    fourier_transform(column_.row(0), n, roots_, false, scratch_);
    for (int i = 0; i < cells_; ++i) {
      const LaneMatrix& inverse = inverses_[wave_in_y * cells_ + i];
      apply<Eight, Image::set>({inverse.row(0), n, n}, column_.row(i), image_.row(i));
    }
    fourier_transform(image_.row(0), n, roots_, true, scratch_);
  });
  for (int i = 0; i < cells_; ++i) {
    std::copy_n(image_.row(i), n, spectrum_.row(i * cells_ + wave_in_y));
  }
}

void CirculantSolver::solve(LaneMatrix& values) {
  // Each line of cells is finished while it is in the cache.
  const auto along_y = [&](int i, bool back) {
    const auto exchange = [&] {
      for (int n = 0; n < modes_; ++n) {
        for (int j = 0; j < cells_; ++j) {
          for (int m = 0; m < values.columns(); ++m) {
            LaneComplex &given = values((i * modes_ + n) * cells_ + j, m),
                        &own = spectrum_(i * cells_ + j, m * modes_ + n);
            (back ? given : own) = back ? own : given;
          }
        }
      }
    };
    vectorised([&] {
      if (!back) exchange();
      fourier_transform(spectrum_.row(i * cells_), spectrum_.columns(), roots_, back, scratch_);
      if (back) exchange();
    });
  };
  for (int i = 0; i < cells_; ++i) along_y(i, false);
  for (int wave = 0; wave < cells_; ++wave) solve_column(wave);
  for (int i = 0; i < cells_; ++i) along_y(i, true);
}

}  // namespace convstudy::solver

// Dense eigenproblems in double. Only this file's source includes Eigen, which is slow to compile.
#pragma once

#include <vector>

#include "solver/core/complex_matrix.hpp"

namespace convstudy::solver {

[[nodiscard]] std::vector<Complex<double>> eigenvalues(const ComplexMatrix<double>& matrix);

struct Eigensystem {
  std::vector<Complex<double>> values;
  ComplexMatrix<double> vectors;  ///< Column i belongs to value i.
};

[[nodiscard]] Eigensystem eigensystem(const ComplexMatrix<double>& matrix);

}  // namespace convstudy::solver

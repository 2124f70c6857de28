// SIAC filtering: convolution with the symmetric kernel of 2k + 1 B-splines of order k + 1.
#pragma once

#include "solver/core/mesh.hpp"
#include "solver/core/table.hpp"

namespace convstudy::solver {

/// The mesh with every cell halved.
template <Real T>
[[nodiscard]] Mesh<T> halved(const Mesh<T>& mesh);

/// For a field on a uniform periodic mesh. The result has degree 2k + 1 on each half of a cell.
template <Real T>
[[nodiscard]] Field<T> filtered(const Field<T>& v);

}  // namespace convstudy::solver

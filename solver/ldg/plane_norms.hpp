// The norms on a rectangle.
#pragma once

#include "solver/ldg/error_function.hpp"
#include "solver/ldg/norms.hpp"

namespace convstudy::solver {

template <Real T>
[[nodiscard]] Measurement plane_error(const Comparison<T>& c, Lebesgue kind, Of what);

template <Real T>
[[nodiscard]] Measurement plane_cell_average_error(const Comparison<T>& c);

template <Real T>
[[nodiscard]] Measurement plane_projection_error(const Comparison<T>& c);

template <Real T>
[[nodiscard]] ErrorSamples sample_plane_error(const Comparison<T>& c);

}  // namespace convstudy::solver

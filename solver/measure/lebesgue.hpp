// The norms of an error, or of its slope or its filtered form, over the whole domain.
#pragma once

#include "solver/measure/error_function.hpp"
#include "solver/measure/norms.hpp"

namespace convstudy::solver {

enum class Of { value, slope, filtered };

template <Real T>
[[nodiscard]] Measurement lebesgue_norm(const Comparison<T>& c, int variable, Lebesgue kind,
                                        Of what);

/// The L2 norm of a field.
template <Real T>
[[nodiscard]] Measurement l2_norm(const Discretisation<T>& on, const Field<T>& v);

/// exact - v at the same reference points along each axis of the cells from `first` on, stored as a
/// field is. `v` is a field on the cells or on their halves.
template <Real T>
[[nodiscard]] std::vector<double> error_at_points(const Comparison<T>& c, int variable,
                                                  std::optional<int> slope, const Field<T>& v,
                                                  const std::vector<T>& points, int first,
                                                  int count);

}  // namespace convstudy::solver

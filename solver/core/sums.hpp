#pragma once

#include <span>

#include "solver/core/scalar.hpp"

namespace convstudy::solver {

template <Real T>
struct Addend {
  const T* values;
  T weight;
};

/// out = start + the sum of weight * values, over `count` entries. `start` may be `out`, or null
/// for zero.
template <Real T>
void weighted_sum(const T* start, std::span<const Addend<T>> addends, T* out, int count);

/// The largest magnitude among `count` values, or NaN if one is.
template <Real T>
[[nodiscard]] double largest_magnitude(const T* values, int count);

}  // namespace convstudy::solver

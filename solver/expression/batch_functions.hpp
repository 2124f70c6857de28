// The commonest functions of double-doubles and quad-doubles, on arrays. QD computes one value at a
// time, and most of a run with a derived source would go there.
#pragma once

#include "solver/core/scalar.hpp"

namespace convstudy::solver {

/// The most entries of a call.
inline constexpr int largest_batch = 256;

/// These return false, having done nothing, if an argument is too large for them.
template <Real T>
bool batch_exp(const T* a, T* out, int count);

template <Real T>
bool batch_sine_and_cosine(const T* a, T* sine, T* cosine, int count);

}  // namespace convstudy::solver

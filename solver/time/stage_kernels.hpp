// The loops of a Radau IIA step over all of its stages, which are interleaved.
#pragma once

#include "solver/core/lanes.hpp"

namespace convstudy::solver {

/// The number of stages is a multiple of this, so that their conjugate pairs fill the lanes.
inline constexpr int stage_group = 2 * num_lanes;
inline constexpr int max_stages = 2 * stage_group;

/// values_i = u + z_i
template <Real T>
void add_to_each_stage(const Field<T>& u, const Field<T>& z, Field<T>& values);

/// residual_i = rate_i - the sum of columns(j, i) z_j
template <Real T>
void subtract_mixed_stages(const Field<T>& rate, const Table<T>& columns, const Field<T>& z,
                           Field<double>& residual);

/// out_i = the sum of columns(j, i) z_j, in double.
template <Real T>
void mix_leading_parts(const Table<double>& columns, const Field<T>& z, Field<double>& out);

/// z += correction. Returns the correction's largest magnitude, or NaN if it holds one.
template <Real T>
double add_correction(const Field<double>& correction, Field<T>& z);

}  // namespace convstudy::solver

#pragma once

#include <vector>

#include "study/table/profile.hpp"
#include "study/table/roles.hpp"

namespace convstudy::study {

/// Sets the resolution of `roles`, which has its names: from the options, a name, or the values.
/// @throws std::invalid_argument naming the option that settles it.
void find_resolution(const Grid& grid, const std::vector<Profile>& profiles,
                     const TableOptions& options, Roles& roles);

}  // namespace convstudy::study

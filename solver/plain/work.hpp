// The work of the solver, counted. Tests bound it, since a time would depend on the machine.
#pragma once

#include <cstdint>
#include <set>
#include <string_view>

namespace convstudy::solver {

struct Work {
  int marches = 0;               ///< From the initial data to the final time.
  std::int64_t evaluations = 0;  ///< Of the right side, for all stages of a step at once.
  std::int64_t factorisations = 0;
  std::set<std::string_view> linear_solvers{};
};

/// All that this thread has done.
inline thread_local Work work_done;

}  // namespace convstudy::solver

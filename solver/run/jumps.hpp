// Where the exact solution has a jump or a kink that its derived source cannot hold.
#pragma once

#include "solver/equation/model.hpp"

namespace convstudy::solver {

/// A smaller jump is that of a tail, such as a pulse has where it is wrapped around.
inline constexpr double visible_jump = 1e-6;

/// The largest jump that the equation differentiates, as a share of the size of what jumps.
struct Jump {
  double share = 0;
  std::string what{};  ///< Such as "a kink at x = 0.5, t = 0.1".
};

/// Jumps that travel as the equation says (Rankine and Hugoniot) need no source, and do not count.
[[nodiscard]] Jump largest_jump(const Model& model, double final_time);

/// Whether a source must be derived: it is asked for, and is not proved to be zero.
/// @throws std::invalid_argument if the source would be no function.
[[nodiscard]] bool needs_source(const Model& model, double final_time);

}  // namespace convstudy::solver

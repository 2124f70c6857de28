// Which flux pair gives the least error at the final time, from runs of the whole problem.
#pragma once

#include "study/input/request.hpp"

namespace convstudy::study {

/// For a prepared study with one degree and mesh, whose map has been computed. It is never worse
/// than the upwind pair, even if that lies outside the map.
[[nodiscard]] FluxAdvice advise(const Study& study, const FluxMap& map, const Execution& execution);

/// Says what a reader should know beside the gain. `upwind` is that pair's error over time.
void add_remarks(FluxAdvice& advice, const Curve* upwind);

}  // namespace convstudy::study

// `convstudy fluxmap`: the Fourier symbol over the plane of weights.
#pragma once

#include <convstudy/results.hpp>

#include "study/input/request.hpp"

namespace convstudy::study {

/// Maps the request's thetas and lambdas, refines the best stable pair and confirms it with a run.
/// Of several degrees or meshes in a study file it takes one.
/// @throws std::invalid_argument if the symbol does not describe the problem.
[[nodiscard]] Results flux_map(Request request);

}  // namespace convstudy::study

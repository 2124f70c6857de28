// `convstudy fluxmap`: the Fourier symbol over the plane of weights.
#pragma once

#include <convstudy/results.hpp>

#include "study/input/keys.hpp"

namespace convstudy::study {

/// Fills in what `fluxmap` defaults to, where the request has not said.
void complete_flux_map_request(Request& request, bool is_example, const Overrides& overrides);

/// Maps the request's thetas and lambdas, refines the stable pair of least growth rate, and finds
/// that of least error. Of several degrees or meshes in a study file it takes one.
/// @throws std::invalid_argument if the symbol does not describe the problem.
[[nodiscard]] Results flux_map(Request request);

}  // namespace convstudy::study

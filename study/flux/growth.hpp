// `convstudy growth`: errors over time for several flux pairs.
#pragma once

#include <convstudy/study.hpp>
#include <optional>
#include <vector>

#include "study/input/request.hpp"

namespace convstudy::study {

/// One history for each degree, flux and mesh of a prepared study. The built-in choice of stepper
/// is left to this function unless `keep_stepper` is set.
/// Growth rates are for the worst of `wavenumbers`, or if there are none for the strongest wave.
[[nodiscard]] Results growth(Study study, const Sampling& sampling, std::vector<double> wavenumbers,
                             const Execution& execution, bool keep_stepper = false);

/// Fills in what `growth` defaults to, where the request has not said.
void complete_growth_request(Request& request, bool is_example, const Overrides& overrides);

}  // namespace convstudy::study

// `convstudy growth`: errors over time for several flux pairs.
#pragma once

#include <convstudy/study.hpp>
#include <optional>
#include <vector>

#include "study/input/keys.hpp"

namespace convstudy::study {

/// One history for each degree, flux and mesh of a prepared study. The built-in choice of stepper
/// is left to this function unless `keep_stepper` is set.
/// Growth rates are for the worst of `wavenumbers`, or if there are none as `choose_waves` says.
[[nodiscard]] Results growth(Study study, const Sampling& sampling, std::vector<double> wavenumbers,
                             const Execution& execution, bool keep_stepper = false);

/// With the exponential for its stepper, if the study's waves evolve by themselves.
[[nodiscard]] Study without_time_steps(Study study);

/// Whether the user has left a key to the command. An example's own settings are those of its
/// table.
[[nodiscard]] bool is_open(std::string_view key, const Request& request, bool is_example,
                           const Overrides& overrides);

/// A final time at which errors have built up, and the solution is still regular. With
/// `must_last`, it has not decayed beyond all precision either.
[[nodiscard]] double long_time(const Study& study, bool must_last);

/// Fills in what `growth` defaults to, where the request has not said.
void complete_growth_request(Request& request, bool is_example, const Overrides& overrides);

}  // namespace convstudy::study

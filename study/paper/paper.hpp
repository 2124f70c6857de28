// `convstudy paper`: the six tables and Figure 1 of Li, Meng and Wu.
#pragma once

#include <convstudy/results.hpp>
#include <string>
#include <string_view>
#include <vector>

#include "study/input/keys.hpp"

namespace convstudy::study {

/// The given tables, or for none all of them and the figure. `overrides` change the method.
/// `as_printed` starts Tables 1 to 3 from the initial data that are inferred from print.
[[nodiscard]] Results paper(std::vector<int> tables, bool as_printed, const Overrides& overrides,
                            const Execution& execution);

/// A line for each computed error that leaves the reference by more than 1e-4, or is unresolved.
/// That is CSV, or else the errors of an independent 60-digit implementation.
/// @throws std::invalid_argument if the reference is malformed.
[[nodiscard]] std::vector<std::string> reference_failures(
    const Results& results, const std::optional<std::string>& reference = {});

}  // namespace convstudy::study

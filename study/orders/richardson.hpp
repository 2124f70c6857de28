// Values that converge to an unknown limit, after Celik et al. (2008).
#pragma once

#include <convstudy/results.hpp>
#include <span>

namespace convstudy::study {

/// From three levels, coarse to fine, with any ratios. Values that diverge get an order of 0 or
/// less and no limit; values that do not change get neither.
[[nodiscard]] Richardson richardson(std::span<const double, 3> h,
                                    std::span<const double, 3> values);

}  // namespace convstudy::study

// Errors that should fall exponentially with a degree.
#pragma once

#include "study/orders/assess.hpp"

namespace convstudy::study {

/// Like `assess`, for samples whose h is their degree, rising. Each level gets its rate: the fall
/// of log10 error for each degree. An expected order stands for such a rate.
LevelOrders assess_exponential(const std::vector<Sample>& samples, Assessment& assessment);

}  // namespace convstudy::study

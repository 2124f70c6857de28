// Errors that should fall exponentially with a degree.
#pragma once

#include "study/orders/cause.hpp"

namespace convstudy::study {

/// Like `follow_power_law`, for samples whose h is their degree, rising. Each level gets its rate:
/// the fall of log10 error for each degree. An expected order stands for such a rate.
Finding follow_exponential(const Samples& samples, Assessment& assessment, LevelOrders& rates,
                           const Circumstances& known);

}  // namespace convstudy::study

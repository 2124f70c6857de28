// Studies the columns of one reading, and weighs the evidence for it.
#pragma once

#include <convstudy/results.hpp>

#include "study/table/readers.hpp"

namespace convstudy::study {

struct Judged {
  Results results;
  double score = 0;
};

/// @throws std::invalid_argument naming the line at fault, or the option that settles a doubt.
[[nodiscard]] Judged judge_reading(const Reading& reading, const TableOptions& options);

}  // namespace convstudy::study

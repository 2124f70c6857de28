#pragma once

#include <optional>
#include <string>
#include <vector>

#include "study/common/number.hpp"

namespace convstudy::study {

/// The options of `convstudy orders`. A column is given by its name, or by its number from 1.
struct TableOptions {
  std::string h{}, cells{};
  std::optional<double> ratio{};  ///< Of each row's h to the next one's.
  std::optional<int> dimension{};
  std::vector<std::string> columns{};
  std::vector<double> expected{};  ///< One for all columns, or one for each.
  bool quantity = false;
  std::optional<Decimal> decimal{};
};

}  // namespace convstudy::study

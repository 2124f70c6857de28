#pragma once

#include <string>

namespace convstudy::solver {

/// One line of a scheme, as formulas in plain text. Those that do not apply are empty.
struct WrittenStage {
  std::string definition{}, flux{}, at_left{}, at_right{};
};

}  // namespace convstudy::solver

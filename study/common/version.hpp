#pragma once

#include <string>

namespace convstudy::study {

[[nodiscard]] std::string program_version();

}  // namespace convstudy::study

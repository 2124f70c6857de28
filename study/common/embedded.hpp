// Files that the build puts into the program; study/CMakeLists.txt lists them.
#pragma once

#include <span>
#include <string_view>

namespace convstudy::study {

struct EmbeddedFile {
  std::string_view name;  ///< Without its folder and extension.
  std::string_view text;
};

[[nodiscard]] std::span<const EmbeddedFile> example_files();
[[nodiscard]] std::span<const EmbeddedFile> paper_files();

}  // namespace convstudy::study

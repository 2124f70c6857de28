// Short names for contents, to tell whether they have changed.
#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <string_view>

#include "reports/common/files.hpp"

namespace convstudy::study {

using reports::fingerprint;

/// It changes whenever a regular file is written, and is empty for anything else.
[[nodiscard]] std::string stamp_of(const std::filesystem::path& file);

/// The fingerprint of a regular file that can be read. It is read once for each of its stamps.
[[nodiscard]] std::optional<std::string> digest_of(const std::filesystem::path& file);

/// It differs between builds of the running program.
[[nodiscard]] std::string build_identity();

}  // namespace convstudy::study

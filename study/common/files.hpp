// Files that are open or built in, and digests that tell whether a file or this program has
// changed.
#pragma once

#include <unistd.h>
#include <filesystem>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>

#include "reports/common/files.hpp"

namespace convstudy::study {

/// Owns an open file, or none if it is negative.
class Descriptor {
 public:
  explicit Descriptor(int descriptor = -1) : descriptor_(descriptor) {}
  Descriptor(const Descriptor&) = delete;
  Descriptor& operator=(const Descriptor&) = delete;
  ~Descriptor() { reset(); }

  [[nodiscard]] int get() const { return descriptor_; }

  void reset(int descriptor = -1) {
    if (descriptor_ >= 0) ::close(descriptor_);
    descriptor_ = descriptor;
  }

 private:
  int descriptor_;
};

using reports::fingerprint;

/// It changes whenever a regular file is written, and is empty for anything else.
[[nodiscard]] std::string stamp_of(const std::filesystem::path& file);

/// The fingerprint of a regular file that can be read. It is read once for each of its stamps.
[[nodiscard]] std::optional<std::string> digest_of(const std::filesystem::path& file);

/// It differs between builds of the running program.
[[nodiscard]] std::string build_identity();

struct EmbeddedFile {
  std::string_view name;  ///< Without its folder and extension.
  std::string_view text;
};

[[nodiscard]] std::span<const EmbeddedFile> example_files();
[[nodiscard]] std::span<const EmbeddedFile> paper_files();

[[nodiscard]] std::string program_version();

}  // namespace convstudy::study

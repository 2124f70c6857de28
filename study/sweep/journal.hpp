#pragma once

#include <convstudy/results.hpp>
#include <filesystem>
#include <map>
#include <mutex>
#include <optional>
#include <string>
#include <string_view>

#include "study/common/descriptor.hpp"
#include "study/common/execution.hpp"

namespace convstudy::study {

/// Sixteen hexadecimal digits that stand for a text.
[[nodiscard]] std::string fingerprint(std::string_view text);

/// A hidden file in the output folder with a line for each finished run: the fingerprint of its
/// settings, that of its result, and the result. A line cut short by a kill is passed over.
class Journal {
 public:
  /// Does nothing without a folder. To resume, it reads the journals of all shards there.
  /// @throws std::runtime_error if it cannot be written, as do the other members.
  explicit Journal(const Execution& execution);

  /// The saved run with these settings, if it is to be reused. Safe in several threads, as is
  /// `save`.
  [[nodiscard]] std::optional<Level> find(const std::string& settings);
  void save(const std::string& settings, const Level& level);

  /// Keeps just the runs of this sweep, in a fixed order.
  void compact();

 private:
  std::filesystem::path path_;
  Descriptor file_;
  std::map<std::string, std::string> earlier_, current_;  ///< Lines, by the settings' fingerprint.
  std::mutex mutex_;
};

}  // namespace convstudy::study

// An output folder. A hidden list has the digest of each file that was written there, so that no
// other file is ever replaced or removed.
#pragma once

#include <convstudy/reports.hpp>
#include <map>
#include <mutex>

#include "reports/files.hpp"

namespace convstudy::reports {

class OutputFolder {
 public:
  /// Creates it if need be.
  explicit OutputFolder(std::filesystem::path path);

  /// A file of that name that is someone else's, or has been edited, is first renamed.
  /// Safe in several threads.
  void write(const std::string& name, std::string_view content, Worth worth = Worth::derived);

  /// Removes what was written before and not now, if it is of a kind that `style` asks for, and
  /// saves the list. Returns a sentence for each file that was renamed.
  std::vector<std::string> finish(const Style& style);

 private:
  std::filesystem::path path_;
  std::map<std::string, std::string> earlier_, written_;  ///< Digests, by name.
  std::vector<std::string> notices_;
  std::mutex mutex_;
};

}  // namespace convstudy::reports

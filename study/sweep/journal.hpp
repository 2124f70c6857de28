#pragma once

#include <chrono>
#include <convstudy/results.hpp>
#include <filesystem>
#include <map>
#include <mutex>
#include <optional>
#include <string>

#include "reports/common/files.hpp"
#include "reports/json/json.hpp"
#include "study/common/execution.hpp"
#include "study/common/files.hpp"

namespace convstudy::study {

/// Keeps other sweeps out of an output folder. The shards of a sweep may share one.
class FolderLock {
 public:
  /// Does nothing without a folder.
  /// @throws std::invalid_argument if another sweep is at work there.
  explicit FolderLock(const Execution& execution);
  FolderLock(const FolderLock&) = delete;
  FolderLock& operator=(const FolderLock&) = delete;
  /// The last one to leave removes the lock's file.
  ~FolderLock();

 private:
  std::filesystem::path path_;
  Descriptor file_;
};

/// A hidden file in the output folder with a line for each finished run: the fingerprint of its
/// settings, that of its result, and the result. A line cut short by a kill is passed over.
class Journal {
 public:
  /// Does nothing without a folder. To resume, it reads the journals of all shards there; otherwise
  /// it retires the old ones. For a dry run it changes nothing.
  /// @throws std::runtime_error if it cannot be written, as do the other members.
  explicit Journal(const Execution& execution);

  /// The saved runs with these settings. Safe in several threads, as is `keep`.
  [[nodiscard]] std::vector<reports::SavedRun> find(const std::string& settings) const;
  /// A synced run is on the disk before this returns.
  void keep(const std::string& settings, const reports::SavedRun& run,
            reports::Durability durability);

  /// Rewrites the journal with the last run of each setting, in a fixed order. A whole sweep also
  /// drops the runs of earlier sweeps that it has replaced, and all of them if its own runs were
  /// quick.
  void compact();

 private:
  void read(const std::filesystem::path& journal);

  std::filesystem::path path_;
  Descriptor file_;
  /// Lines, by the settings' fingerprint: of all journals, and of this one.
  std::multimap<std::string, std::string> earlier_;
  std::map<std::string, std::string> own_;
  bool has_synced_run_ = false;
  std::mutex mutex_;
};

}  // namespace convstudy::study

// How runs are carried out. Nothing here changes a result.
#pragma once

#include <atomic>
#include <cstddef>
#include <filesystem>
#include <functional>

namespace convstudy::study {

inline constexpr std::size_t max_runs = 100'000;

struct Shard {
  int index = 1, count = 0;  ///< A count of 0 stands for the whole sweep.
};

/// Counts that another thread may watch.
struct Progress {
  std::atomic<std::size_t> done = 0, total = 0, reused = 0;
};

struct Execution {
  int jobs = 0;  ///< 0 for one on each core.
  Shard shard{};
  std::filesystem::path journal_folder{};  ///< If not empty, each run is saved there as it ends.
  bool resume = false;
  bool timings = false;
  std::filesystem::path command_folder{};  ///< Where a command runs; empty for the current one.
  Progress* progress = nullptr;
  std::filesystem::path
      runs_folder{};  ///< Holds the folders of isolated runs; if empty, they are temporary.
  bool dry_run = false;
  bool pictures = true;
  const std::atomic<bool>* stop = nullptr;
};

/// Calls work(i) for i = 0..count-1, starting them in that order, on no more threads than have
/// room for `bytes_each`. After an exception none is started, and it is thrown again here.
void run_in_parallel(std::size_t count, const Execution& execution, double bytes_each,
                     const std::function<void(std::size_t)>& work);

}  // namespace convstudy::study

// What a run may use of its process: memory, a flag that stops it, and counts of its work.
#pragma once

#include <atomic>
#include <cstdint>
#include <filesystem>
#include <set>
#include <string_view>

namespace convstudy::solver {

/// The bytes that this process can have: the least of the machine's memory, its address space and
/// the limits of its control groups, which Slurm and Docker set.
[[nodiscard]] double available_memory();

/// The least limit on this process's control group and those above it, or infinity.
/// `root` is the folder that holds proc and sys.
[[nodiscard]] double control_group_limit(const std::filesystem::path& root);

/// Spares the process most of its page faults. It changes how all memory is allocated, so only a
/// program's `main` may call it.
void tune_heap();

/// With small pages, the first touch of a large array costs more than the arithmetic on it.
void prefer_huge_pages(void* start, std::size_t bytes);

/// While it lives, this thread watches the flag, which may be null.
class StopScope {
 public:
  explicit StopScope(const std::atomic<bool>* flag);
  StopScope(const StopScope&) = delete;
  StopScope& operator=(const StopScope&) = delete;
  ~StopScope();

 private:
  const std::atomic<bool>* outer_;
};

[[nodiscard]] bool is_stopped();

/// @throws std::runtime_error once the flag is set.
void throw_if_stopped();

// The work of the solver, counted. Tests bound it, since a time would depend on the machine.

struct Work {
  int marches = 0;               ///< From the initial data to the final time.
  std::int64_t evaluations = 0;  ///< Of the right side, for all stages of a step at once.
  std::int64_t factorisations = 0;
  std::set<std::string_view> linear_solvers{};
};

/// All that this thread has done.
inline thread_local Work work_done;

}  // namespace convstudy::solver

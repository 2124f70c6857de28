#pragma once

#include <filesystem>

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

}  // namespace convstudy::solver

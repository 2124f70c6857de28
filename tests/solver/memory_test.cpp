#include "solver/plain/process.hpp"

#include <gtest/gtest.h>

#include <cmath>
#include <fstream>
#include <map>

namespace convstudy::solver {
namespace {

double limit_with(const std::map<std::string, std::string>& files) {
  const std::filesystem::path root = ::testing::TempDir() + "convstudy-control-groups";
  for (const auto& [name, text] : files) {
    std::filesystem::create_directories((root / name).parent_path());
    std::ofstream(root / name) << text << '\n';
  }
  const double limit = control_group_limit(root);
  std::filesystem::remove_all(root);
  return limit;
}

TEST(Memory, TheLeastLimitOfAnyControlGroupAboveCounts) {
  EXPECT_EQ(limit_with({{"proc/self/cgroup", "0::/slurm/job_7/step_0"},
                        {"sys/fs/cgroup/slurm/memory.max", "9000"},
                        {"sys/fs/cgroup/slurm/job_7/memory.max", "4000"},
                        {"sys/fs/cgroup/slurm/job_7/step_0/memory.max", "max"}}),
            4000);
  // In a container of version 1, the process's own group is mounted as the root.
  EXPECT_EQ(limit_with({{"proc/self/cgroup", "5:cpu:/other\n4:memory:/docker/abc"},
                        {"sys/fs/cgroup/memory/memory.limit_in_bytes", "2000"}}),
            2000);
  EXPECT_TRUE(std::isinf(limit_with({{"proc/self/cgroup", "0::/"}})));
}

}  // namespace
}  // namespace convstudy::solver

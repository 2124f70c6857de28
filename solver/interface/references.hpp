// Computed solutions that stand in for the exact one, shared by the runs of one problem.
#pragma once

#include <convstudy/solver.hpp>
#include <map>
#include <memory>
#include <mutex>

namespace convstudy::solver {

struct KnownSizes;
class Model;
class Reference;

/// All of its runs must have one method, but for the time steps and the measuring.
class References {
 public:
  explicit References(Problem problem);

  /// Like `convstudy::solve`, and with the same result whatever has been solved before.
  /// Safe in several threads.
  [[nodiscard]] Solution solve(const Run& run);

 private:
  /// Each run works on a copy of it.
  const Model& first_model(double final_time);
  Reference& reference_for(const Run& run, const std::vector<int>& variables);

  Problem problem_;
  std::shared_ptr<KnownSizes> sizes_;
  std::mutex mutex_;
  std::map<double, std::shared_ptr<const Model>> models_;
  std::map<std::vector<double>, std::shared_ptr<Reference>> known_;
};

}  // namespace convstudy::solver

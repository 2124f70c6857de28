// Lets another thread end a long computation.
#pragma once

#include <atomic>

namespace convstudy::solver {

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

}  // namespace convstudy::solver

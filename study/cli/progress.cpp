#include "study/cli/progress.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <chrono>

#include "study/cli/output.hpp"

namespace convstudy::cli {

ProgressLine::ProgressLine() {
  if (isatty(STDERR_FILENO) != 0) thread_ = std::thread([this] { show(); });
}

ProgressLine::~ProgressLine() {
  if (!thread_.joinable()) return;
  {
    const std::lock_guard lock(mutex_);
    finished_ = true;
  }
  finishing_.notify_one();
  thread_.join();
}

void ProgressLine::show() {
  std::unique_lock lock(mutex_);
  int ticks = 0;
  while (!finishing_.wait_for(lock, std::chrono::milliseconds(250), [this] { return finished_; })) {
    ++ticks;
    print_error(fmt::format("\r{} of {} done, {} s\x1B[K", counts.done.load(), counts.total.load(),
                            ticks / 4));
  }
  if (ticks > 0) print_error("\r\x1B[K");
}

}  // namespace convstudy::cli

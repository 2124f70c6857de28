#pragma once

#include <condition_variable>
#include <mutex>
#include <thread>

#include "study/common/execution.hpp"

namespace convstudy::cli {

/// While it lives, and if standard error is a terminal, shows there how far long work has come.
class ProgressLine {
 public:
  ProgressLine();
  ProgressLine(const ProgressLine&) = delete;
  ProgressLine& operator=(const ProgressLine&) = delete;
  ~ProgressLine();

  study::Progress counts;

 private:
  void show();

  std::mutex mutex_;
  std::condition_variable finishing_;
  bool finished_ = false;
  std::thread thread_;
};

}  // namespace convstudy::cli

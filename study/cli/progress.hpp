#pragma once

#include <future>

#include "study/common/execution.hpp"

namespace convstudy::cli {

/// While it lives, shows on standard error how far long work has come.
class ProgressLine {
 public:
  ~ProgressLine() { finish_.set_value(); }

  study::Progress counts;

 private:
  void show(std::future<void> finished) const;

  std::promise<void> finish_;
  std::future<void> shown_ =
      std::async(std::launch::async, &ProgressLine::show, this, finish_.get_future());
};

}  // namespace convstudy::cli

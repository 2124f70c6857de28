#pragma once

#include <sys/types.h>

#include <memory>
#include <span>
#include <string>

namespace convstudy::study {

/// Signals the processes that have a mark in their environment or are in some groups, and their
/// descendants. Without Linux's /proc it reaches only the groups.
///
/// Once made it allocates nothing, so a forked child of a program with threads may use it.
class Relatives {
 public:
  explicit Relatives(std::string mark);

  /// Returns whether there was anyone to signal.
  bool signal(std::span<const pid_t> groups, int number);
  void kill(std::span<const pid_t> groups);

 private:
  struct Process {
    pid_t id, parent;
    bool is_relative;
  };

  /// The living processes, or none if they cannot be listed.
  std::span<Process> list(std::span<const pid_t> groups);

  std::string mark_;
  std::unique_ptr<Process[]> processes_;
};

}  // namespace convstudy::study

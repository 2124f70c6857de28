// Runs another program, without a shell.
#pragma once

#include <sys/types.h>
#include <filesystem>
#include <functional>
#include <map>
#include <mutex>
#include <optional>
#include <string>
#include <vector>

namespace convstudy::study {

struct Launch {
  std::vector<std::string> words;
  std::map<std::string, std::string> environment;  ///< Beside this program's own.
  std::filesystem::path folder;
  std::optional<double> timeout;
  std::function<void(bool is_standard_error, std::string_view text)> on_output;
};

struct ProcessResult {
  std::string failure{};  ///< Empty if it exited with status 0; otherwise what happened.
  bool timed_out = false;
  bool was_cut_short = false;  ///< Something that it started kept its output open, and was ended.
  std::string tail{};          ///< The end of its standard output and error together.
};

/// The program of this name on the PATH of `environment`, or else on ours. Empty if there is none,
/// or if the name is a path.
[[nodiscard]] std::filesystem::path find_program(
    std::string_view name, const std::map<std::string, std::string>& environment,
    const std::filesystem::path& folder);

/// Its standard input is empty. Nothing that it has started outlives the call.
[[nodiscard]] ProcessResult run_process(const Launch& launch);

/// Held from making a pipe until its child has started, so that no other child inherits it.
inline std::mutex start_of_a_process;

/// One run of a command and its descendants, which are known by their process group, their parents,
/// and a mark in their environment. While a tree exists, a watchdog process ends it if this
/// program dies.
class ProcessTree {
 public:
  ProcessTree();
  ProcessTree(const ProcessTree&) = delete;
  ProcessTree& operator=(const ProcessTree&) = delete;
  /// Ends whatever is left.
  ~ProcessTree();

  /// "NAME=value", for the command's environment.
  [[nodiscard]] const std::string& mark() const { return mark_; }
  /// The command, which leads a process group.
  void adopt(pid_t leader);
  /// Returns whether any of them lives.
  bool signal(int number);
  void kill() const;

 private:
  std::string mark_;
  pid_t leader_ = 0;
};

/// Ends every process tree, and waits for that. Safe in a signal handler.
void stop_processes();

}  // namespace convstudy::study

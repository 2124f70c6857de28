// Where a command's results and messages go, and with which exit status.
#pragma once

#include <convstudy/results.hpp>
#include <filesystem>
#include <future>
#include <string>
#include <string_view>
#include <vector>

#include "study/cli/commands.hpp"
#include "study/common/execution.hpp"

namespace convstudy::cli {

enum ExitStatus { done, check_failed, bad_input, run_failed };

/// @throws std::runtime_error if standard output takes no more.
void print(std::string_view text);
void print_error(std::string_view text);

/// A line on standard error, such as "convstudy: warning: ...".
void say(std::string_view kind, std::string_view message);

/// Says each of the first few messages, and returns `status` if there are any.
[[nodiscard]] int fail_if_any(const std::vector<std::string>& messages, ExitStatus status);

class Output {
 public:
  /// Without --out or --format, files go to convstudy-out/NAME if a name is given.
  /// @throws std::invalid_argument for an unknown format, or if a file would replace an input.
  /// The options override `style`, which is a study file's.
  explicit Output(const Arguments& arguments, std::string_view name = {}, Style style = {});

  /// Empty if no files are written.
  [[nodiscard]] const std::filesystem::path& folder() const { return folder_; }

  /// Gives the results their style, prints them and their warnings, and writes their files.
  void emit(Results& results) const;

 private:
  std::string format_;
  std::filesystem::path folder_;
  bool is_shard_run_;
  Style style_;
};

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

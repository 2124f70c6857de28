// Runs another program, without a shell.
#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

namespace convstudy::study {

struct ProcessResult {
  std::string failure{};  ///< Empty if it exited with status 0; otherwise what happened.
  bool timed_out = false;
  std::string output{};  ///< The last megabyte or more of its standard output.
  std::string tail{};    ///< The end of its standard output and error together.
};

/// Its standard input is empty. Past the timeout it is killed, with all that it has started.
[[nodiscard]] ProcessResult run_process(const std::vector<std::string>& words,
                                        const std::filesystem::path& folder,
                                        std::optional<double> timeout);

/// Asks every program now running to end. Safe in a signal handler.
void stop_processes();

}  // namespace convstudy::study

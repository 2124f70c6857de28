// Studies of someone else's solver: a command, or a C++ function.
#pragma once

#include <convstudy/study.hpp>
#include <filesystem>
#include <string>
#include <vector>

#include "study/common/execution.hpp"

namespace convstudy::study {

/// @throws std::invalid_argument for an unknown {name}, or a parameter whose name is taken.
void validate_command(const Study& study);

/// One for each swept value that the command is never told.
[[nodiscard]] std::vector<std::string> command_warnings(const Study& study);

/// The study file's folder, unless the command names a file that only the current folder has.
[[nodiscard]] std::filesystem::path command_folder(const Study& study,
                                                   const std::filesystem::path& study_file);

/// Changes when the program does, or a script that is the interpreter's first file.
[[nodiscard]] std::string command_fingerprint(const Study& study, const Execution& execution);

/// Fills in the status and the errors of a planned level.
void run_outside(const Study& study, const Series& series, const Execution& execution,
                 Level& level);

}  // namespace convstudy::study

// One run of a command, with every placeholder filled in.
#pragma once

#include <filesystem>

#include "study/common/execution.hpp"
#include "study/outside/placeholders.hpp"

namespace convstudy::study {

struct Invocation {
  Placeholders values{};
  std::vector<std::string> words{};
  std::map<std::string, std::string> environment{};
  std::map<std::string, std::string> templates{};  ///< For each file to write, its template's name.
  std::string read{}, field{};
  std::filesystem::path home{};    ///< The study's folder; never empty.
  std::filesystem::path folder{};  ///< Where it runs.
  bool isolated = false;

  /// With the files of `home` by their full paths, if it runs elsewhere.
  [[nodiscard]] std::vector<std::string> words_to_run() const;
  /// As a shell would take it.
  [[nodiscard]] std::string shown() const;
};

[[nodiscard]] bool isolates(const Study& study);

/// @throws std::invalid_argument if a file to write would lie outside the run's folder.
[[nodiscard]] Invocation invocation_of(const Study& study, const Series& series, const Level& level,
                                       const Execution& execution);

/// The study file's folder, unless the command names a file that only the current folder has.
[[nodiscard]] std::filesystem::path command_folder(const Study& study,
                                                   const std::filesystem::path& study_file);

}  // namespace convstudy::study

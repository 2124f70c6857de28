// The full settings of a study, in the form of a study file.
#pragma once

#include <convstudy/study.hpp>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace convstudy::study {

/// Keys with their values as JSON text.
using Settings = std::vector<std::pair<std::string, std::string>>;

/// What one run depends on, apart from its degree, mesh, weights and parameters.
[[nodiscard]] Settings run_settings(const Study& study);

/// Every setting of a study whose defaults have been filled in.
[[nodiscard]] Settings study_settings(const Study& study);

[[nodiscard]] std::string to_json(const Settings& settings);
[[nodiscard]] Settings settings_from_json(std::string_view json);

[[nodiscard]] std::string json_string(std::string_view text);

/// The keys whose values differ, or that only one has.
[[nodiscard]] std::vector<std::string> differing_keys(const Settings& a, const Settings& b);

/// Adds to the lists of `settings` what only the lists of `other` have.
[[nodiscard]] std::string unite_settings(std::string_view settings, std::string_view other);

}  // namespace convstudy::study

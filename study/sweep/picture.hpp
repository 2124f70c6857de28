// The pictures of a study's solution and error.
#pragma once

#include <convstudy/study.hpp>

namespace convstudy::study {

/// For the first weights and parameters of a prepared study: one mesh of each of its first degrees.
[[nodiscard]] bool is_pictured(const Study& study, const Series& series, const Level& level);

/// Whether an error of u is resolved, and not zero.
[[nodiscard]] bool vouches_for_picture(const Level& level, const std::string& unknown);

/// Of a solution with samples of its error.
[[nodiscard]] Picture picture_of(const Run& run, const Solution& solution);

/// Unless its degree has one already.
void add_picture(Results& results, Picture picture);

}  // namespace convstudy::study

// The mesh size that an outside solver prints, beside the one that its study assumes.
#pragma once

#include <convstudy/study.hpp>

namespace convstudy::study {

/// Where the series refines a name, and its printed h falls at another rate, takes the printed one.
void adopt_printed_h(Series& series);

/// Why the h of the orders may not be the meshes' own, if there is a reason.
[[nodiscard]] std::optional<std::string> doubt_about_spacing(const Study& study,
                                                             const Series& series);

}  // namespace convstudy::study

#pragma once

#include <convstudy/results.hpp>

#include "reports/document.hpp"

namespace convstudy::reports {

/// The solution beside its pointwise error, for each picture.
void add_error_pictures(Document& document, const Results& results);

}  // namespace convstudy::reports

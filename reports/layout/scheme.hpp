#pragma once

#include <convstudy/results.hpp>

#include "reports/document.hpp"

namespace convstudy::reports {

/// The scheme that was derived, with a row for each auxiliary variable and its flux.
void add_scheme(Document& document, const Results& results);

}  // namespace convstudy::reports

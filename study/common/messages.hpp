// Refusing bad input.
#pragma once

#include "solver/plain/names.hpp"

namespace convstudy::study {

using solver::find_named;
using solver::lower_case;
using solver::names_of;
using solver::quote;
using solver::refuse;
using solver::unknown_name;
using solver::within;

}  // namespace convstudy::study

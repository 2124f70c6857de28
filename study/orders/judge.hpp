// From a column of errors to its orders, its verdict and the cause of that. Studies, tables and
// the libraries all ask here. docs/accuracy.md explains the rules.
#pragma once

#include <convstudy/results.hpp>

#include "study/orders/sample.hpp"

namespace convstudy::study {

/// How a column should converge.
enum class Law {
  power,        ///< Like C h^p.
  exponential,  ///< With the degree, which stands in h.
  to_a_limit    ///< Like L + C h^p, for an unknown L.
};

/// Completes `assessment`, in which what is asked of the column is given. Returns each level's
/// order against the levels before.
LevelOrders judge(Samples samples, Assessment& assessment, Law law = Law::power,
                  const Circumstances& known = {});

}  // namespace convstudy::study

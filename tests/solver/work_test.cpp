// Bounds on counted work. A lost fast path or a poor Jacobian changes no error, and shows only
// here.
#include "solver/plain/process.hpp"

#include <gtest/gtest.h>

#include <convstudy/study.hpp>

namespace convstudy::solver {
namespace {

struct Bound {
  const char *example, *keys;
  const char* linear_solver;  ///< Empty if no system is solved.
  Precision precision;
  /// As counted. A run may need a quarter more.
  int marches, evaluations, factorisations;
};

// clang-format off
constexpr Bound bounds[] = {
    {"periodic", R"({"k": 2, "cells": 16})", "condensation", Precision::binary64, 3, 23, 3},
    {"periodic", R"({"k": 8, "cells": 32})", "condensation", Precision::quad_double, 4, 45, 4},
    {"periodic", R"({"k": 2, "cells": 16, "final_time": 1000})", "", Precision::binary64, 2, 0, 0},
    {"dirichlet", R"({"k": 3, "cells": 32})", "condensation", Precision::double_double, 3, 23, 3},
    {"discontinuous", R"({"k": 2, "cells": 8})", "condensation", Precision::binary64, 2, 37, 2},
    {"ks", R"({"k": 2, "cells": 120})", "condensation", Precision::binary64, 2, 67, 5},
    {"burgers", R"({"cells": 50})", "condensation", Precision::binary64, 2, 39, 4},
    {"burgers", R"({"cells": 50, "convection_flux": "upwind"})", "condensation", Precision::binary64, 2, 39, 4},
    {"burgers", R"({"cells": 50, "stepper": "rk4", "dt": "0.1*h"})", "", Precision::binary64, 2, 1280, 0},
    {"kdv", R"({"k": 2, "cells": 32})", "condensation", Precision::binary64, 2, 37, 5},
    {"kdv", R"({"k": 6, "cells": 16})", "condensation", Precision::double_double, 4, 1427, 4},
    {"kdv", R"({"k": 2, "cells": 16, "stepper": "imex2", "dt": 0.002})", "condensation", Precision::binary64, 2, 600, 2},
    {"chaos", R"({"k": 2, "cells": 64, "final_time": 5})", "condensation", Precision::binary64, 10, 451, 18},
    {"euler", R"({"k": 2, "cells": 16})", "condensation", Precision::binary64, 2, 56, 2},
    {"shallow_water", R"({"k": 2, "cells": 16})", "condensation", Precision::binary64, 2, 74, 2},
    {"nonlinear_diffusion", R"({"k": 2, "cells": 16})", "condensation", Precision::binary64, 2, 187, 7},
    {"thin_film", R"({"k": 2, "cells": 40})", "condensation", Precision::binary64, 4, 481, 25},
    {"sixth_order", R"({"k": 3, "cells": 32})", "condensation", Precision::double_double, 3, 51, 3},
    {"wave", R"({"k": 2, "cells": 16})", "condensation", Precision::binary64, 3, 30, 3},
    {"poisson", R"({"k": 2, "cells": 16})", "condensation", Precision::binary64, 2, 4, 4},
    {"poisson_2d", R"({"k": 2, "cells": 8})", "kronecker", Precision::binary64, 2, 4, 4},
    {"poisson_2d", R"({"k": 2, "cells": 8, "equation": "u_t = u_xx + u_yy + u - u^3"})", "kronecker", Precision::binary64, 3, 60, 5},
    {"shallow_water", R"j({"k": 1, "cells": 16, "exact": {"h": "2 + sin(x - t)", "m": "cos(x)"}, "domain": [0, 7]})j", "condensation", Precision::binary64, 3, 200, 5},
    {"plate", R"({"k": 2, "cells": 4})", "sparse", Precision::binary64, 2, 4, 4},
    {"advection_2d", R"({"k": 2, "cells": 8})", "", Precision::binary64, 2, 0, 0},
    {"cahn_hilliard_2d", R"({"k": 1, "cells": 8})", "circulant gmres", Precision::binary64, 2, 33, 4},
};
// clang-format on

TEST(Work, StaysWithinItsBounds) {
  constexpr double allowance = 1.25;
  for (const Bound& bound : bounds) {
    SCOPED_TRACE(std::string(bound.example) + ' ' + bound.keys);
    Study study = example(bound.example);
    change_study(study, bound.keys);
    work_done = {};
    const Solution solution = solve_study(study);
    ASSERT_EQ(solution.outcome, Outcome::ok);
    ASSERT_FALSE(solution.errors.empty());
    for (const MeasuredError& error : solution.errors) EXPECT_TRUE(error.resolved) << error.norm;
    std::string solvers;
    for (const std::string_view name : work_done.linear_solvers) {
      solvers.append(solvers.empty() ? "" : " ").append(name);
    }
    EXPECT_EQ(solvers, bound.linear_solver);
    EXPECT_LE(solution.precision, bound.precision);
    EXPECT_GE(work_done.marches, 2);
    EXPECT_LE(work_done.marches, allowance * bound.marches);
    EXPECT_LE(work_done.evaluations, allowance * bound.evaluations);
    EXPECT_LE(work_done.factorisations, allowance * bound.factorisations);
  }
}

}  // namespace
}  // namespace convstudy::solver

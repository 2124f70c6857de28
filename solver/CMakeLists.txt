convstudy_library(solver
  core/eigenvalues.cpp
  core/legendre.cpp
  core/mesh.cpp
  core/names.cpp
  expression/elementary.cpp
  expression/evaluator.cpp
  expression/graph.cpp
  expression/parser.cpp
  expression/taylor.cpp
  fourier/analysis.cpp
  fourier/fourier_integrator.cpp
  fourier/symbol.cpp
  ldg/convection.cpp
  ldg/derivative.cpp
  ldg/exact_state.cpp
  ldg/initial_data.cpp
  ldg/ldg_operator.cpp
  ldg/measurement.cpp
  ldg/model.cpp
  ldg/moments.cpp
  ldg/norms.cpp
  ldg/projection.cpp
  run/attempt.cpp
  run/probe.cpp
  run/schedule.cpp
  run/solve.cpp
  run/validate.cpp
  time/radau.cpp
  time/radau_tableau.cpp
  time/rk3.cpp
  time/scattering.cpp
  time/shifted_solver.cpp
  time/stage_solver.cpp
)
target_link_libraries(convstudy_solver PRIVATE QD::QD fmt::fmt $<BUILD_INTERFACE:Eigen3::Eigen>)
convstudy_precompile(convstudy_solver ${PROJECT_SOURCE_DIR}/solver/core/scalar.hpp)
# Eigen's complex products would otherwise each be checked for infinities.
set_source_files_properties(core/eigenvalues.cpp PROPERTIES
  COMPILE_OPTIONS $<$<CXX_COMPILER_ID:GNU>:-fcx-limited-range> SKIP_PRECOMPILE_HEADERS ON)

convstudy_library(solver
  core/dense.cpp
  core/eigenvalues.cpp
  core/legendre.cpp
  core/mesh.cpp
  core/sums.cpp
  equation/model.cpp
  equation/scheme.cpp
  equation/stages.cpp
  equation/weights.cpp
  equation/well_posed.cpp
  expression/elementary.cpp
  expression/evaluator.cpp
  expression/graph.cpp
  expression/implicit.cpp
  expression/parser.cpp
  expression/tape.cpp
  expression/taylor.cpp
  expression/wide_range.cpp
  fourier/analysis.cpp
  fourier/fourier_integrator.cpp
  fourier/frozen.cpp
  fourier/symbol.cpp
  interface/analysis.cpp
  interface/memory.cpp
  ldg/convection.cpp
  ldg/derivative.cpp
  ldg/discretisation.cpp
  ldg/exact_state.cpp
  ldg/initial_data.cpp
  ldg/jacobian.cpp
  ldg/ldg_operator.cpp
  ldg/ldg_system.cpp
  ldg/measurement.cpp
  ldg/norms.cpp
  ldg/pointwise.cpp
  ldg/projection.cpp
  ldg/quadrature.cpp
  ldg/source.cpp
  run/attempt.cpp
  run/controller.cpp
  run/march.cpp
  run/plan.cpp
  run/probe.cpp
  run/schedule.cpp
  run/solve.cpp
  run/time_scales.cpp
  run/validate.cpp
  shifted/cell.cpp
  shifted/lane_algebra.cpp
  shifted/scattering.cpp
  shifted/shifted_solver.cpp
  text/names.cpp
  time/radau.cpp
  time/radau_tableau.cpp
  time/refinement.cpp
  time/runge_kutta.cpp
  time/stage_kernels.cpp
  time/stage_solver.cpp
  time/tableau.cpp
)
convstudy_may_include(convstudy_solver solver)
target_link_libraries(convstudy_solver PRIVATE QD::QD fmt::fmt $<BUILD_INTERFACE:Eigen3::Eigen>)
convstudy_precompile(convstudy_solver <memory> <span> [["solver/core/scalar.hpp"]])
# Eigen's complex products would otherwise each be checked for infinities.
set_source_files_properties(core/eigenvalues.cpp PROPERTIES
  COMPILE_OPTIONS $<$<CXX_COMPILER_ID:GNU>:-fcx-limited-range> SKIP_PRECOMPILE_HEADERS ON)

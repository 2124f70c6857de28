convstudy_library(solver
  core/aligned.cpp
  core/characteristics.cpp
  core/dense.cpp
  core/eigensystem.cpp
  core/eigenvalues.cpp
  core/krylov.cpp
  core/legendre.cpp
  core/memory.cpp
  core/mesh.cpp
  core/point_rule.cpp
  core/qd_definitions.cpp
  core/simd.cpp
  core/sparse.cpp
  core/sums.cpp
  core/symmetric.cpp
  equation/conditions.cpp
  equation/model.cpp
  equation/scheme.cpp
  equation/stages.cpp
  equation/unknowns.cpp
  equation/weights.cpp
  equation/well_posed.cpp
  equation/writing.cpp
  expression/batch_functions.cpp
  expression/disc.cpp
  expression/elementary.cpp
  expression/evaluator.cpp
  expression/functions.cpp
  expression/graph.cpp
  expression/implicit.cpp
  expression/notation.cpp
  expression/parser.cpp
  expression/parser_derivatives.cpp
  expression/parser_names.cpp
  expression/printer.cpp
  expression/scanner.cpp
  expression/separation.cpp
  expression/tape.cpp
  expression/taylor.cpp
  expression/terms.cpp
  expression/wide_range.cpp
  fourier/analysis.cpp
  fourier/circulant_solver.cpp
  fourier/fourier_integrator.cpp
  fourier/frozen.cpp
  fourier/symbol.cpp
  interface/analysis.cpp
  interface/manufactured.cpp
  interface/solution.cpp
  interface/solve.cpp
  ldg/bounded_rectangle.cpp
  ldg/convection.cpp
  ldg/cubature.cpp
  ldg/derivative.cpp
  ldg/discretisation.cpp
  ldg/freezing.cpp
  ldg/interval.cpp
  ldg/ldg_operator.cpp
  ldg/ldg_system.cpp
  ldg/periodic_rectangle.cpp
  ldg/pointwise.cpp
  ldg/projection.cpp
  ldg/quadrature.cpp
  ldg/source.cpp
  ldg/tensor.cpp
  manufactured/algebra.cpp
  manufactured/code.cpp
  manufactured/languages.cpp
  manufactured/manufacture.cpp
  measure/computed.cpp
  measure/error_function.cpp
  measure/error_samples.cpp
  measure/exact_state.cpp
  measure/initial_data.cpp
  measure/lebesgue.cpp
  measure/measurement.cpp
  measure/norms.cpp
  measure/plane_error.cpp
  measure/siac.cpp
  plain/stop.cpp
  run/attempt.cpp
  run/controller.cpp
  run/cost.cpp
  run/description.cpp
  run/failure.cpp
  run/features.cpp
  run/jumps.cpp
  run/march.cpp
  run/plan.cpp
  run/reference.cpp
  run/sampling.cpp
  run/schedule.cpp
  run/stability.cpp
  run/steppers.cpp
  run/survey.cpp
  run/time_scales.cpp
  run/validate.cpp
  shifted/cell.cpp
  shifted/factors.cpp
  shifted/kronecker.cpp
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
  time/steady.cpp
  time/tableau.cpp
)
convstudy_may_include(convstudy_solver solver)
target_link_libraries(convstudy_solver PRIVATE QD::QD fmt::fmt $<BUILD_INTERFACE:Eigen3::Eigen>)
convstudy_precompile(convstudy_solver <memory> <span> [["solver/core/scalar.hpp"]])
set_source_files_properties(core/qd_definitions.cpp PROPERTIES SKIP_PRECOMPILE_HEADERS ON)
# It is seldom called, and slow to optimise.
set_source_files_properties(core/eigensystem.cpp PROPERTIES
  COMPILE_OPTIONS $<$<CONFIG:Release>:-O1> SKIP_PRECOMPILE_HEADERS ON)
set_source_files_properties(core/sparse.cpp core/symmetric.cpp PROPERTIES
  COMPILE_OPTIONS $<$<CONFIG:Release>:-O2> SKIP_PRECOMPILE_HEADERS ON)
convstudy_compile_by_folder(convstudy_solver
  TOGETHER equation interface manufactured plain text
  APART core/dense.cpp core/eigensystem.cpp core/krylov.cpp core/qd_definitions.cpp core/sparse.cpp
        core/symmetric.cpp)
convstudy_optimise_units(convstudy_solver -O1 equation)

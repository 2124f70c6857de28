convstudy_library(solver
  core/dense.cpp
  core/eigenvalues.cpp
  core/legendre.cpp
  core/linear_solvers.cpp
  core/mesh.cpp
  core/qd_definitions.cpp
  core/table.cpp
  elements/cells.cpp
  elements/integrator.cpp
  equation/flux.cpp
  equation/fluxes.cpp
  equation/formulas.cpp
  equation/hats.cpp
  equation/model.cpp
  equation/scheme.cpp
  equation/stages.cpp
  equation/well_posed.cpp
  expression/calculus.cpp
  expression/disc.cpp
  expression/elementary.cpp
  expression/evaluator.cpp
  expression/graph.cpp
  expression/notation.cpp
  expression/parser.cpp
  expression/parser_derivatives.cpp
  expression/parser_forms.cpp
  expression/parser_names.cpp
  expression/printer.cpp
  fourier/analysis.cpp
  fourier/fast_waves.cpp
  fourier/fourier_integrator.cpp
  fourier/symbol.cpp
  inspect/features.cpp
  inspect/jumps.cpp
  inspect/sampling.cpp
  inspect/stability.cpp
  inspect/survey.cpp
  inspect/validate.cpp
  interface/analysis.cpp
  interface/manufactured.cpp
  interface/solve.cpp
  ldg/discretisation.cpp
  ldg/face_evaluator.cpp
  ldg/ldg_operator.cpp
  ldg/meshes.cpp
  ldg/quadrature.cpp
  ldg/space.cpp
  manufactured/algebra.cpp
  manufactured/languages.cpp
  manufactured/manufacture.cpp
  measure/exact_state.cpp
  measure/initial_data.cpp
  measure/lebesgue.cpp
  measure/measurement.cpp
  measure/norms.cpp
  measure/typed.cpp
  plain/names.cpp
  plain/process.cpp
  run/attempt.cpp
  run/controller.cpp
  run/march.cpp
  run/plan.cpp
  run/reference.cpp
  run/schedule.cpp
  shifted/cell.cpp
  shifted/condensation.cpp
  shifted/kronecker.cpp
  shifted/scattering.cpp
  shifted/sparse.cpp
  system/bounded_rectangle.cpp
  system/interval.cpp
  system/periodic_rectangle.cpp
  system/system.cpp
  time/newton.cpp
  time/radau.cpp
  time/radau_kernels.cpp
  time/runge_kutta.cpp
)
convstudy_may_include(convstudy_solver solver)
target_link_libraries(convstudy_solver PRIVATE QD::QD fmt::fmt $<BUILD_INTERFACE:Eigen3::Eigen>)
convstudy_precompile(convstudy_solver <memory> <span> [["solver/core/scalar.hpp"]])
set_source_files_properties(core/qd_definitions.cpp PROPERTIES SKIP_PRECOMPILE_HEADERS ON)
set_source_files_properties(core/eigenvalues.cpp core/linear_solvers.cpp PROPERTIES
  COMPILE_OPTIONS $<$<CONFIG:Release>:-O2> SKIP_PRECOMPILE_HEADERS ON)
convstudy_compile_by_folder(convstudy_solver
  TOGETHER equation interface manufactured plain
  APART core/dense.cpp core/eigenvalues.cpp core/linear_solvers.cpp core/qd_definitions.cpp)
convstudy_optimise_units(convstudy_solver -O1 equation)

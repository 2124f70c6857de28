convstudy_library(study
  against/printed_table.cpp
  against/search.cpp
  against/trials.cpp
  common/execution.cpp
  common/files.cpp
  common/names.cpp
  common/number.cpp
  common/pairs.cpp
  common/text.cpp
  common/version.cpp
  field/binary.cpp
  field/differences.cpp
  field/elements.cpp
  field/errors.cpp
  field/field.cpp
  field/vtk_legacy.cpp
  field/vtk_mesh.cpp
  field/vtu.cpp
  flux/advice.cpp
  flux/flux_map.cpp
  flux/growth.cpp
  input/keys.cpp
  input/method_keys.cpp
  input/outside_keys.cpp
  input/problem_keys.cpp
  input/request.cpp
  input/style_keys.cpp
  input/sweep_keys.cpp
  input/values.cpp
  interface/study.cpp
  orders/cause.cpp
  orders/exponential.cpp
  orders/judge.cpp
  orders/power_law.cpp
  orders/remarks.cpp
  orders/richardson.cpp
  orders/series.cpp
  outside/command.cpp
  outside/invocation.cpp
  outside/output.cpp
  outside/outputs.cpp
  outside/process.cpp
  outside/process_tree.cpp
  outside/validate.cpp
  paper/paper.cpp
  saved/diff.cpp
  saved/merge.cpp
  saved/objections.cpp
  sweep/built_in.cpp
  sweep/definitions.cpp
  sweep/expectation.cpp
  sweep/journal.cpp
  sweep/prepare.cpp
  sweep/sweep.cpp
  sweep/variants.cpp
  sweep/warnings.cpp
  table/blocks.cpp
  table/columns.cpp
  table/meshes.cpp
  table/roles.cpp
  table/judge.cpp
  table/orders.cpp
  table/readers/align.cpp
  table/readers/columns.cpp
  table/readers/grid.cpp
  table/readers/json.cpp
  table/readers/lines.cpp
  table/readers/log.cpp
  table/readers/markup.cpp
  table/readers/readers.cpp
  table/readers/workbook.cpp
)
convstudy_embed(convstudy_study example_files
  examples/periodic.json
  examples/mixed.json
  examples/dirichlet.json
  examples/discontinuous.json
  examples/ks.json
  examples/advection.json
  examples/burgers.json
  examples/heat.json
  examples/nonlinear_diffusion.json
  examples/kdv.json
  examples/soliton.json
  examples/kawahara.json
  examples/allen_cahn.json
  examples/cahn_hilliard.json
  examples/thin_film.json
  examples/hinged_beam.json
  examples/sixth_order.json
  examples/filtering.json
  examples/chaos.json
  examples/advection_2d.json
  examples/biharmonic.json
  examples/cahn_hilliard_2d.json
  examples/poisson.json
  examples/poisson_2d.json
  examples/plate.json
  examples/wave.json
  examples/shallow_water.json
  examples/euler.json
  examples/sipg.json
  examples/ddg.json
  examples/ultraweak.json
  examples/conservative_burgers.json
  examples/layer.json
  examples/kdv_invariants.json
  examples/convex_splitting.json
)
convstudy_embed(convstudy_study paper_files
  paper/as_printed.csv paper/published.csv paper/reference.csv)
set_source_files_properties(common/version.cpp PROPERTIES SKIP_PRECOMPILE_HEADERS ON
  COMPILE_DEFINITIONS CONVSTUDY_VERSION="${PROJECT_VERSION}")
target_link_libraries(convstudy_study
  PUBLIC convstudy::solver convstudy::reports
  PRIVATE fmt::fmt Iconv::Iconv convstudy_needs::re2 convstudy_needs::minizip convstudy_needs::pugixml
          convstudy_needs::z Threads::Threads
          $<BUILD_INTERFACE:nlohmann_json::nlohmann_json>)

add_executable(convstudy
  cli/arguments.cpp
  cli/compute.cpp
  cli/help.cpp
  cli/inspect.cpp
  cli/main.cpp
  cli/output.cpp
)
convstudy_configure(convstudy)
# Saved runs know their build by this hash.
target_link_options(convstudy PRIVATE $<$<PLATFORM_ID:Linux>:LINKER:--build-id>)
set_target_properties(convstudy PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
target_link_libraries(convstudy PRIVATE convstudy::study fmt::fmt Boost::program_options
  nlohmann_json::nlohmann_json)

convstudy_precompile(convstudy_study <filesystem> <set>)
foreach(target IN ITEMS convstudy_study convstudy)
  convstudy_may_include(${target} study solver/interface solver/plain reports/common
    reports/formats.hpp reports/json/json.hpp reports/layout/layout.hpp)
  convstudy_optimise_lightly(${target})
endforeach()
convstudy_compile_by_folder(convstudy_study
  TOGETHER against flux input interface orders paper saved sweep APART common/version.cpp)
convstudy_optimise_units(convstudy_study -Og against table)
convstudy_compile_by_folder(convstudy)
convstudy_optimise_units(convstudy -Og cli)

if(CONVSTUDY_PYTHON)
  include(python/module.cmake)
  convstudy_configure(_core)
endif()

convstudy_library(study
  flux/flux_map.cpp
  flux/growth.cpp
  flux/minimise.cpp
  flux/waves.cpp
  input/request.cpp
  input/settings.cpp
  input/text.cpp
  input/values.cpp
  orders/assess.cpp
  orders/richardson.cpp
  orders/series.cpp
  outside/command.cpp
  outside/output.cpp
  outside/process.cpp
  paper/paper.cpp
  saved/diff.cpp
  saved/merge.cpp
  sweep/execution.cpp
  sweep/expectation.cpp
  sweep/journal.cpp
  sweep/prepare.cpp
  sweep/sweep.cpp
  sweep/warnings.cpp
  table/align.cpp
  table/blocks.cpp
  table/grid.cpp
  table/latex.cpp
  table/lines.cpp
  table/log.cpp
  table/names.cpp
  table/number.cpp
  table/orders.cpp
  table/profile.cpp
  table/read.cpp
  table/resolution.cpp
  table/roles.cpp
)
convstudy_embed(convstudy_study example_files
  examples/periodic.json
  examples/mixed.json
  examples/dirichlet.json
  examples/discontinuous.json
  examples/ks.json
)
convstudy_embed(convstudy_study paper_files
  paper/as_printed.csv paper/published.csv paper/reference.csv)
target_compile_definitions(convstudy_study PRIVATE CONVSTUDY_VERSION="${PROJECT_VERSION}")
target_link_libraries(convstudy_study
  PUBLIC convstudy::solver convstudy::reports
  PRIVATE QD::QD fmt::fmt Iconv::Iconv Threads::Threads
          $<BUILD_INTERFACE:nlohmann_json::nlohmann_json>)

add_executable(convstudy
  cli/arguments.cpp
  cli/compute.cpp
  cli/help.cpp
  cli/inspect.cpp
  cli/main.cpp
  cli/options.cpp
  cli/output.cpp
  cli/progress.cpp
)
convstudy_configure(convstudy)
set_target_properties(convstudy PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
target_link_libraries(convstudy PRIVATE convstudy::study fmt::fmt Boost::program_options)

foreach(target IN ITEMS convstudy_study convstudy)
  convstudy_precompile(${target} <filesystem> <set>)
  convstudy_optimise_lightly(${target})
endforeach()

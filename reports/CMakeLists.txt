convstudy_library(reports
  common/escape.cpp
  common/files.cpp
  common/mathematics.cpp
  formats.cpp
  json/json.cpp
  layout/brief.cpp
  layout/parts.cpp
  layout/figures.cpp
  layout/fluxes.cpp
  layout/layout.cpp
  layout/orders.cpp
  layout/paper.cpp
  layout/problem.cpp
  layout/series.cpp
  layout/side_by_side.cpp
  layout/study.cpp
  plots/geometry.cpp
  plots/pgfplots.cpp
  plots/svg.cpp
  writers/csv.cpp
  writers/html.cpp
  writers/latex.cpp
  writers/text.cpp
)
convstudy_may_include(convstudy_reports reports)
target_link_libraries(convstudy_reports PRIVATE fmt::fmt Threads::Threads $<BUILD_INTERFACE:nlohmann_json::nlohmann_json>)
convstudy_precompile(convstudy_reports <variant>)
convstudy_optimise_lightly(convstudy_reports)
convstudy_compile_by_folder(convstudy_reports TOGETHER layout plots writers)

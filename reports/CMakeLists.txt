convstudy_library(reports
  brief.cpp
  escape.cpp
  files.cpp
  folder.cpp
  formats.cpp
  formula.cpp
  json/json.cpp
  json/read.cpp
  json/write.cpp
  layout/captions.cpp
  layout/common.cpp
  layout/concordance.cpp
  layout/convergence.cpp
  layout/error_picture.cpp
  layout/finish.cpp
  layout/flux_map.cpp
  layout/histories.cpp
  layout/layout.cpp
  layout/numbers.cpp
  layout/orders.cpp
  layout/overview.cpp
  layout/paper.cpp
  layout/problem.cpp
  layout/scheme.cpp
  layout/series.cpp
  layout/series_plots.cpp
  layout/side_by_side.cpp
  layout/study.cpp
  plots/geometry.cpp
  plots/pgfplots.cpp
  plots/svg.cpp
  typeset.cpp
  writers/csv.cpp
  writers/html.cpp
  writers/latex.cpp
  writers/markdown.cpp
  writers/text.cpp
)
convstudy_may_include(convstudy_reports reports)
target_link_libraries(convstudy_reports PRIVATE fmt::fmt Threads::Threads $<BUILD_INTERFACE:nlohmann_json::nlohmann_json>)
convstudy_precompile(convstudy_reports <variant>)
convstudy_optimise_lightly(convstudy_reports)
convstudy_compile_by_folder(convstudy_reports TOGETHER layout plots writers)

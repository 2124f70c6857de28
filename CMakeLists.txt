cmake_minimum_required(VERSION 3.22)
project(convstudy VERSION 1.3.0 LANGUAGES CXX
  DESCRIPTION "Convergence tables that mark every digit they cannot vouch for")

option(CONVSTUDY_TESTS "Build the tests" OFF)
option(CONVSTUDY_BENCHMARKS "Build the benchmarks" OFF)
option(CONVSTUDY_FUZZERS "Build the libFuzzer targets (needs Clang)" OFF)
option(CONVSTUDY_PYTHON "Build the Python module's core, for its checks; pip installs it" OFF)
option(CONVSTUDY_UNITY "Compile the files of a folder together, which halves a first build" ON)
option(CONVSTUDY_WERROR "Treat warnings as errors" OFF)
option(CONVSTUDY_INSTALL "Add the rules to install and to package" ${PROJECT_IS_TOP_LEVEL})
set(CONVSTUDY_SANITIZE "" CACHE STRING "Sanitizers, such as address,undefined or thread")

set(CMAKE_CXX_SCAN_FOR_MODULES OFF)
if(PROJECT_IS_TOP_LEVEL)
  set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
  if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "The type of build" FORCE)
  endif()
endif()

list(APPEND CMAKE_MODULE_PATH ${PROJECT_SOURCE_DIR}/cmake)
include(GNUInstallDirs)
include(cmake/dependencies.cmake)
include(cmake/targets.cmake)
include(cmake/embed.cmake)

add_subdirectory(solver)
add_subdirectory(reports)
add_subdirectory(study)

if(CONVSTUDY_TESTS)
  enable_testing()
endif()
add_subdirectory(tests)

if(CONVSTUDY_INSTALL)
  include(cmake/install.cmake)
endif()

# The options of every target in this project. None of them reaches a program that links to it.
function(convstudy_configure target)
  target_compile_features(${target} PUBLIC cxx_std_20)
  set_target_properties(${target} PROPERTIES CXX_EXTENSIONS OFF)
  target_compile_options(${target} PRIVATE
    -Wall -Wextra -Wconversion
    # Unlike GCC, Clang counts an int used as an index under -Wconversion.
    $<$<CXX_COMPILER_ID:Clang,AppleClang>:-Wno-sign-conversion>
    # GCC notes that its version 4.6 changed how aligned arguments are passed.
    $<$<CXX_COMPILER_ID:GNU>:-Wno-psabi>
    $<$<BOOL:${CONVSTUDY_WERROR}>:-Werror>
    # QD's error-free sums and products need each operation rounded as written.
    -fno-fast-math -ffp-contract=off -fno-math-errno)
  if(CMAKE_CXX_COMPILER_ID STREQUAL GNU AND CMAKE_CXX_COMPILER_VERSION VERSION_LESS 13)
    # GCC 12 sees an overlap in "text" + std::string (its bug 105651).
    target_compile_options(${target} PRIVATE -Wno-restrict)
  endif()
  # GCC spends a sixth of its time on collecting garbage, to save a quarter of its memory.
  target_compile_options(${target} PRIVATE $<$<CXX_COMPILER_ID:GNU>:--param=ggc-min-heapsize=700000>)
  if(CONVSTUDY_SANITIZE)
    target_compile_options(${target} PRIVATE
      -fsanitize=${CONVSTUDY_SANITIZE} -fno-sanitize-recover=all -fno-omit-frame-pointer)
    target_link_options(${target} PUBLIC -fsanitize=${CONVSTUDY_SANITIZE})
  endif()
  if(CONVSTUDY_FUZZERS)
    target_compile_options(${target} PRIVATE -fsanitize=fuzzer-no-link)
  endif()
endfunction()

# Lets a target include these files and folders of the project, and no others. It sees the project
# through a folder of links to them.
function(convstudy_may_include target)
  set(view ${PROJECT_BINARY_DIR}/views/${target})
  file(REMOVE_RECURSE ${view})
  foreach(path IN LISTS ARGN)
    get_filename_component(folder ${view}/${path} DIRECTORY)
    file(MAKE_DIRECTORY ${folder})
    file(CREATE_LINK ${PROJECT_SOURCE_DIR}/${path} ${view}/${path} SYMBOLIC)
  endforeach()
  target_include_directories(${target} PRIVATE ${view})
endfunction()

# Adds the library convstudy::NAME, whose public headers are in the current folder's include/.
function(convstudy_library name)
  set(target convstudy_${name})
  add_library(${target} STATIC ${ARGN})
  add_library(convstudy::${name} ALIAS ${target})
  set_target_properties(${target} PROPERTIES EXPORT_NAME ${name} POSITION_INDEPENDENT_CODE ON)
  target_compile_options(${target} PRIVATE -fno-semantic-interposition)
  target_include_directories(${target} PUBLIC
    $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>
    $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
  convstudy_configure(${target})
endfunction()

# Reading the standard headers again for each file would take half of the build.
function(convstudy_precompile target)
  target_precompile_headers(${target} PRIVATE
    <algorithm> <cmath> <functional> <map> <optional> <string> <vector> <fmt/ranges.h> ${ARGN})
endfunction()

# For code that does no numerics, where full optimisation would cost build time and gain little.
function(convstudy_optimise_lightly target)
  target_compile_options(${target} PRIVATE $<$<CONFIG:Release>:-O1>)
endfunction()

# Compiles the sources of each folder as one, so that templates are instantiated once for all of
# them. Small folders may go TOGETHER in the first one's unit, and some files APART.
function(convstudy_compile_by_folder target)
  cmake_parse_arguments(PARSE_ARGV 1 given "" "" "TOGETHER;APART")
  set_target_properties(${target} PROPERTIES UNITY_BUILD ${CONVSTUDY_UNITY} UNITY_BUILD_MODE GROUP)
  get_target_property(sources ${target} SOURCES)
  foreach(source IN LISTS sources)
    if(NOT IS_ABSOLUTE ${source} AND NOT source IN_LIST given_APART)
      string(REGEX MATCH "^[^/.]*/" folder ${source})
      string(REPLACE / "" folder "${folder}")
      if(folder IN_LIST given_TOGETHER)
        list(GET given_TOGETHER 0 folder)
      endif()
      set_source_files_properties(${source} PROPERTIES UNITY_GROUP in_${folder})
    endif()
  endforeach()
endfunction()

# Gives the unit of each folder or group its own level of optimisation, where GCC is slow to build it.
function(convstudy_optimise_units target level)
  foreach(unit IN LISTS ARGN)
    set_source_files_properties(
      ${CMAKE_CURRENT_BINARY_DIR}/CMakeFiles/${target}.dir/Unity/unity_in_${unit}_cxx.cxx
      PROPERTIES COMPILE_OPTIONS $<$<AND:$<CONFIG:Release>,$<CXX_COMPILER_ID:GNU>>:${level}>)
  endforeach()
endfunction()

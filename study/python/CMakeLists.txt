# The Python module. It sees only the public headers.
cmake_minimum_required(VERSION 3.22)
project(convstudy_python LANGUAGES CXX)

set(CONVSTUDY_PREFIX "" CACHE PATH "An installed convstudy, to use in place of building one")
if(CONVSTUDY_PREFIX)
  find_package(convstudy REQUIRED PATHS ${CONVSTUDY_PREFIX} NO_DEFAULT_PATH)
else()
  add_subdirectory(../.. convstudy EXCLUDE_FROM_ALL)
endif()
include(module.cmake)

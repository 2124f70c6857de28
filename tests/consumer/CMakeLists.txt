# A user's project. With -DGIT_URL=... it fetches convstudy; otherwise it finds an installed one.
cmake_minimum_required(VERSION 3.22)
project(consumer CXX)

if(GIT_URL)
  include(FetchContent)
  FetchContent_Declare(convstudy GIT_REPOSITORY ${GIT_URL} GIT_TAG main)
  FetchContent_MakeAvailable(convstudy)
else()
  find_package(convstudy 1.0 REQUIRED)
endif()

add_executable(one_solve one_solve.cpp)
target_link_libraries(one_solve PRIVATE convstudy::solver)

add_executable(own_solver own_solver.cpp)
target_link_libraries(own_solver PRIVATE convstudy::study convstudy::reports)

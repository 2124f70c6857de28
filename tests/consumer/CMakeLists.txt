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

# The same program twice. Without inlining, its copies of QD's functions reach the linker first.
foreach(name IN ITEMS careful_qd reckless_qd)
  add_executable(${name} own_qd.cpp)
  target_link_libraries(${name} PRIVATE convstudy::solver)
endforeach()
target_compile_options(reckless_qd PRIVATE -O2 -fno-inline -ffast-math)

# These reach into the libraries' private headers.
function(convstudy_test_program target)
  add_executable(${target} ${ARGN})
  convstudy_configure(${target})
  target_include_directories(${target} PRIVATE ${PROJECT_SOURCE_DIR})
  target_link_libraries(${target} PRIVATE convstudy::study QD::QD fmt::fmt)
endfunction()

if(CONVSTUDY_TESTS)
  find_package(GTest REQUIRED)
  find_package(Python3 3.9 REQUIRED COMPONENTS Interpreter)
  include(GoogleTest)

  convstudy_test_program(convstudy_tests
    release/headers_1_0_test.cpp
    release/headers_1_1_test.cpp
    release/headers_1_2_test.cpp
    reports/escape_test.cpp
    reports/json_test.cpp
    solver/controller_test.cpp
    solver/equation_test.cpp
    solver/expression_test.cpp
    solver/fast_waves_test.cpp
    solver/features_test.cpp
    solver/hats_test.cpp
    solver/identities_test.cpp
    solver/kernels_test.cpp
    solver/linearisation_test.cpp
    solver/memory_test.cpp
    solver/notation_test.cpp
    solver/plane_test.cpp
    solver/reference_test.cpp
    solver/solve_test.cpp
    solver/symbol_test.cpp
    solver/systems_test.cpp
    solver/time_test.cpp
    solver/work_test.cpp
    study/input_test.cpp
    study/judge_test.cpp
    study/library_test.cpp
    study/table_test.cpp
  )
  target_link_libraries(convstudy_tests PRIVATE GTest::gtest_main)
  convstudy_precompile(convstudy_tests <gtest/gtest.h>)
  target_compile_options(convstudy_tests PRIVATE -O0)
  target_compile_definitions(convstudy_tests PRIVATE
    CONVSTUDY_TEST_DATA="${CMAKE_CURRENT_SOURCE_DIR}/data")
  gtest_discover_tests(convstudy_tests DISCOVERY_MODE PRE_TEST)

  set(program $<TARGET_FILE:convstudy>)
  if(CMAKE_CROSSCOMPILING_EMULATOR)
    list(JOIN CMAKE_CROSSCOMPILING_EMULATOR "' '" emulator)
    set(program ${CMAKE_CURRENT_BINARY_DIR}/emulated/convstudy)
    file(GENERATE OUTPUT ${program}
      CONTENT "#!/bin/sh\nexec '${emulator}' '$<TARGET_FILE:convstudy>' \"$@\"\n"
      FILE_PERMISSIONS OWNER_READ OWNER_WRITE OWNER_EXECUTE)
  endif()

  function(convstudy_end_to_end name script)
    add_test(NAME end_to_end.${name}
      COMMAND ${Python3_EXECUTABLE} -B ${CMAKE_CURRENT_SOURCE_DIR}/end_to_end/test_${script}.py ${ARGN})
    set_tests_properties(end_to_end.${name} PROPERTIES
      ENVIRONMENT CONVSTUDY=${program} SKIP_RETURN_CODE 77)
  endfunction()
  foreach(name IN ITEMS accuracy against any_solver architecture browser command_line equations
                        evidence families fields flux general latex manual measures notation other_papers outside paper
                        parallel promise questions random_schemes
                        reading reference release saved saved_runs schemes shaping simulated source
                        sweeps systems tables trust vectors verdicts vtk)
    convstudy_end_to_end(${name} ${name})
  endforeach()
  convstudy_end_to_end(elements.cells elements Cells)
  convstudy_end_to_end(elements.fenicsx elements Fenicsx)
  foreach(name IN ITEMS conduction fenicsx fortran octave oscillator spectral)
    convstudy_end_to_end(solvers.${name} solvers Solvers.test_${name})
  endforeach()
endif()

if(CONVSTUDY_BENCHMARKS)
  find_package(benchmark REQUIRED)
  convstudy_test_program(convstudy_kernels benchmarks/kernels.cpp)
  target_link_libraries(convstudy_kernels PRIVATE benchmark::benchmark_main)
endif()

if(CONVSTUDY_FUZZERS)
  foreach(name IN ITEMS equation expression formula table)
    convstudy_test_program(fuzz_${name} fuzz/${name}.cpp)
    target_link_options(fuzz_${name} PRIVATE -fsanitize=fuzzer)
  endforeach()
endif()

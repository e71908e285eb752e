cmake_minimum_required(VERSION 3.20)
# LLVM's package file needs C among the languages.
project(pqm VERSION 0.1.0 LANGUAGES C CXX DESCRIPTION "A compiler from Proto-Quipper-M to OpenQASM")

option(PQM_BUILD_TESTS "Build the unit tests" OFF)
option(PQM_FUZZ "Build the libFuzzer targets; needs Clang" OFF)
option(PQM_WERROR "Treat compiler warnings as errors" OFF)
option(CMAKE_UNITY_BUILD "Compile each layer as one file, which shortens a full build" ON)
set(CMAKE_UNITY_BUILD_BATCH_SIZE 0)
set(PQM_SANITIZE "" CACHE STRING "Sanitizers to build with, as -fsanitize= takes them")

if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "The kind of build" FORCE)
endif()
string(REPLACE "-O3" "-O2" CMAKE_CXX_FLAGS_RELEASE "${CMAKE_CXX_FLAGS_RELEASE}")
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)

include(tools/cmake/Dependencies.cmake)
include(tools/cmake/Layers.cmake)

add_subdirectory(lib)
add_subdirectory(tools)
if(PQM_BUILD_TESTS)
  enable_testing()
  add_subdirectory(test)
elseif(PQM_FUZZ)
  add_subdirectory(test/fuzz)
endif()

include(tools/cmake/Install.cmake)

find_package(GTest QUIET)
pqm_require("${GTest_FOUND}" "GoogleTest for its unit tests" libgtest-dev)

file(GLOB suites CONFIGURE_DEPENDS */CMakeLists.txt)
foreach(suite IN LISTS suites)
  get_filename_component(folder ${suite} DIRECTORY)
  add_subdirectory(${folder})
endforeach()

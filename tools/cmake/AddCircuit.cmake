# pqm_add_circuit(NAME SOURCE file [OUTPUT file] [PARAMS name=expr...] [INCLUDE dir...]
#                 [OPTIONS flag...])
#
# Adds the target NAME, which compiles SOURCE to OUTPUT (by default NAME.qasm in the build folder)
# again whenever SOURCE, anything that it imports, the parameters or the compiler have changed.
cmake_policy(PUSH)
cmake_policy(VERSION 3.20...3.25)

function(pqm_add_circuit name)
  cmake_parse_arguments(PARSE_ARGV 1 CIRCUIT "" "SOURCE;OUTPUT" "PARAMS;INCLUDE;OPTIONS")
  if(NOT CIRCUIT_SOURCE OR CIRCUIT_UNPARSED_ARGUMENTS)
    message(FATAL_ERROR "pqm_add_circuit(${name}) takes SOURCE, and may take OUTPUT, PARAMS, "
                        "INCLUDE and OPTIONS")
  endif()
  if(NOT CIRCUIT_OUTPUT)
    set(CIRCUIT_OUTPUT "${name}.qasm")
  endif()
  get_filename_component(source "${CIRCUIT_SOURCE}" ABSOLUTE)
  get_filename_component(output "${CIRCUIT_OUTPUT}" ABSOLUTE BASE_DIR "${CMAKE_CURRENT_BINARY_DIR}")
  get_filename_component(output_folder "${output}" DIRECTORY)
  list(TRANSFORM CIRCUIT_PARAMS PREPEND -D)
  set(roots)
  foreach(root IN LISTS CIRCUIT_INCLUDE)
    get_filename_component(root "${root}" ABSOLUTE)
    list(APPEND roots "-I${root}")
  endforeach()

  add_custom_command(OUTPUT "${output}"
    COMMAND "${CMAKE_COMMAND}" -E make_directory "${output_folder}"
    COMMAND pqm::pqmc "${source}" -o "${output}" "--depfile=${output}.d"
            ${CIRCUIT_PARAMS} ${roots} ${CIRCUIT_OPTIONS}
    DEPENDS "${source}" pqm::pqmc
    DEPFILE "${output}.d"
    COMMENT "Compiling the circuit ${name}"
    VERBATIM)
  add_custom_target(${name} ALL DEPENDS "${output}")
endfunction()

cmake_policy(POP)

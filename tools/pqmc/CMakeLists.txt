pqm_add_layer(CommandLine SOURCES CommandLine.cpp Flags.cpp USES Support)
target_include_directories(pqmCommandLine INTERFACE .)

pqm_add_program(pqmc SOURCES Main.cpp USES CommandLine Driver)
# One file that needs only the C library, and that starts sooner for it.
if(CMAKE_SYSTEM_NAME STREQUAL "Linux" AND NOT PQM_SANITIZE)
  target_link_options(pqmc PRIVATE -static-libstdc++ -static-libgcc LINKER:--as-needed,--gc-sections)
endif()

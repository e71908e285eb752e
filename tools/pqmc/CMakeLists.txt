pqm_add_program(pqmc SOURCES CommandLine.cpp Flags.cpp Main.cpp USES Driver)

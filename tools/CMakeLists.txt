add_subdirectory(pqmc)
add_subdirectory(pqm-opt)

# A layer uses only the layers before it.
foreach(layer Support Circuit Stdlib Syntax Core Sema Machine Semantics IR Passes Search Qasm Sim Draw Driver)
  add_subdirectory(${layer})
endforeach()

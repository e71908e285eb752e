pqm_add_layer(IR SOURCES Dag.cpp Editor.cpp Parser.cpp Printer.cpp Verifier.cpp USES Circuit)

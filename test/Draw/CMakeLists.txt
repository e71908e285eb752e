pqm_add_unit_test(Draw SOURCES DrawTest.cpp USES Draw)

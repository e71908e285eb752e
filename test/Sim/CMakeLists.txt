pqm_add_unit_test(Sim SOURCES SimTest.cpp USES Sim)

pqm_add_unit_test(IR SOURCES DagTest.cpp USES IR)

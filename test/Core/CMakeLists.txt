pqm_add_unit_test(Core SOURCES CheckTest.cpp USES Core)

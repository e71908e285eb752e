pqm_add_unit_test(Circuit SOURCES GateTest.cpp HierarchyTest.cpp USES Circuit)

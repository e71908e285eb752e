pqm_add_unit_test(Support SOURCES NumbersTest.cpp USES Support)

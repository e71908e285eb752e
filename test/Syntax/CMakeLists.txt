pqm_add_unit_test(Syntax SOURCES ParserTest.cpp USES Syntax)

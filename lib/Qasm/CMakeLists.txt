pqm_add_layer(Qasm
  SOURCES
    AngleText.cpp
    BoxWriter.cpp
    Conditions.cpp
    Decision.cpp
    Draft.cpp
    Eigenphases.cpp
    Evaluate.cpp
    Interpreter.cpp
    Lexer.cpp
    Library.cpp
    Names.cpp
    OptimizePart.cpp
    Outline.cpp
    OutputFile.cpp
    ParseDeclarations.cpp
    ParseExpressions.cpp
    ParseStatements.cpp
    Parser.cpp
    PlainGates.cpp
    Power.cpp
    Printer.cpp
    Reader.cpp
    Value.cpp
    Writer.cpp
  USES Circuit)
target_link_libraries(pqmQasm PRIVATE Eigen3::Eigen)

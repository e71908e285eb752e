// From text to syntax trees, in time linear in the text.
#pragma once

#include "pqm/Support/Diagnostic.h"
#include "pqm/Syntax/Ast.h"

namespace pqm {

/// Reports every syntax error of the file, and gives a tree that marks where they were. The tree
/// refers to the file's text and to the arena.
ast::File parseFile(const SourceFile &file, ast::AstArena &arena, Diagnostics &diagnostics);

/// Reads the whole file as one expression, as `-D` and `--eval` need. Null after an error.
const ast::Expr *parseExpression(const SourceFile &file, ast::AstArena &arena,
                                 Diagnostics &diagnostics);

} // namespace pqm

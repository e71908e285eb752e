// Splits a file into tokens.
#pragma once

#include "pqm/Support/Diagnostic.h"
#include "pqm/Syntax/Ast.h"

namespace pqm::syntax {

enum class Tok : uint8_t {
  End,
  /// Text that the lexer has reported.
  Invalid,
  Name,
  Upper,
  Reserved,
  Underscore,
  Integer,
  Decimal,
  String,
#define KEYWORD(kind, text) kind,
#define SYMBOL(kind, text) kind,
#include "Tokens.def"
};

/// How a keyword or a symbol is written; empty for the other kinds.
llvm::StringRef spelling(Tok kind);
bool isKeyword(Tok kind);

struct Token {
  Tok kind;
  uint8_t radix;
  /// Nothing stands between this token and the one before it.
  bool isAttached;
  bool startsLine;
  /// How far the token's line is indented. Only error recovery looks at layout.
  uint32_t indent;
  SourceRange range;
  /// A name in its normal form, a number's bare digits, a string's value, or else the source text.
  llvm::StringRef text;

  template <typename... Kinds> bool is(Kinds... kinds) const { return ((kind == kinds) || ...); }
  bool isWord(llvm::StringRef word) const { return kind == Tok::Name && text == word; }
};

/// The file's tokens, then one End.
std::vector<Token> tokenize(const SourceFile &file, ast::AstArena &arena,
                            std::vector<Diagnostic> &errors);

} // namespace pqm::syntax

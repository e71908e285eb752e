// Splits OpenQASM into tokens.
#pragma once

#include "pqm/Support/Diagnostic.h"

#include "llvm/ADT/StringMap.h"
#include "llvm/Support/Allocator.h"

#include <optional>

namespace pqm::qasm {

enum class TokenKind : uint8_t {
  // clang-format off
  End, Identifier, Integer, Decimal, String, PhysicalQubit,
  /// It has been reported.
  Invalid,
  LeftParen, RightParen, LeftBracket, RightBracket, LeftBrace, RightBrace,
  Semicolon, Comma, Colon, At, Arrow, Assign, CompoundAssign,
  Plus, PlusPlus, Minus, Star, StarStar, Slash, Percent, Caret, Tilde, Bang,
  Amp, AmpAmp, Pipe, PipePipe, ShiftLeft, ShiftRight,
  Equal, NotEqual, Less, LessEqual, Greater, GreaterEqual,
  // The keywords of both versions.
  OpenQasm, Include, Qreg, Creg, Gate, Opaque, Measure, Reset, Barrier, If, Pi,
  // Those of version 3.
  Qubit, Const, Input, Output, Let, Else, For, In, Box, Pragma, Ctrl, NegCtrl, Inv, Pow,
  True, False, Int, Uint, Float, Angle, Bool, Bit,
  /// A keyword of a construct that no static circuit has, such as `while`.
  Unsupported,
  // clang-format on
};

struct Gate;
struct Symbol;

/// What a spelling means just now. Gates and variables do not hide one another.
struct Name {
  TokenKind keyword = TokenKind::Identifier;
  const Gate *gate = nullptr;
  Symbol *symbol = nullptr;
};
using NameEntry = llvm::StringMapEntry<Name>;

/// Every name of a program.
class Names {
public:
  Names();
  NameEntry &operator[](llvm::StringRef spelling) { return *entries.try_emplace(spelling).first; }
  const llvm::StringMap<Name, llvm::BumpPtrAllocator> &all() const { return entries; }

private:
  llvm::StringMap<Name, llvm::BumpPtrAllocator> entries;
};

struct Token {
  TokenKind kind = TokenKind::End;
  llvm::StringRef text;
  /// For an identifier or a keyword.
  NameEntry *name = nullptr;
};

class Lexer {
public:
  Lexer(const SourceFile &file, Names &names, Diagnostics &diagnostics)
      : diagnostics(&diagnostics), file(file), names(names), at(file.text.data()),
        end(at + file.text.size()) {}

  /// In version 2, the further keywords of version 3 are plain identifiers.
  bool isVersion2 = false;
  Diagnostics *diagnostics;

  void next(Token &token);
  /// Takes `[digits]` if that comes next, with no space, and is below `size`.
  std::optional<uint32_t> takeIndexBelow(uint32_t size);
  llvm::StringRef takeRestOfLine();

  const char *position() const { return at; }
  SourceRange rangeOf(llvm::StringRef text) const {
    return {file.locAt(text.begin()), file.locAt(text.end())};
  }

private:
  TokenKind scan(Token &token);
  TokenKind scanName(Token &token);
  TokenKind scanNumber();
  TokenKind scanString();
  TokenKind scanPunctuation();
  void skipBlanksAndComments();
  TokenKind invalid(Diagnostic error);

  const SourceFile &file;
  Names &names;
  const char *at;
  const char *end;
};

} // namespace pqm::qasm

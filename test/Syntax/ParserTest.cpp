// Properties of the parser that take thousands of inputs to show.
#include "pqm/Syntax/Parser.h"

#include "pqm/Stdlib/Stdlib.h"
#include "pqm/Support/Characters.h"
#include "pqm/Support/Limits.h"

#include "llvm/ADT/StringExtras.h"

#include <gtest/gtest.h>

namespace pqm {
namespace {

struct Parsed {
  explicit Parsed(std::string text)
      : tree(parseFile(sources.add("test.pqm", std::move(text), SourceOrigin::Memory), arena,
                       diagnostics)) {}

  SourceManager sources;
  ast::AstArena arena;
  Diagnostics diagnostics;
  ast::File tree;
};

std::string repeated(llvm::StringRef text, size_t times) {
  return llvm::join(std::vector(times, text), "");
}

/// The library's declarations, each with any comment before it.
llvm::SmallVector<llvm::StringRef> libraryParagraphs() {
  llvm::SmallVector<llvm::StringRef> paragraphs;
  for (const StandardModule &module : standardModules())
    module.text.split(paragraphs, "\n\n");
  llvm::erase_if(paragraphs, [](llvm::StringRef text) {
    return Parsed(text.str()).diagnostics.errorCount() > 0;
  });
  return paragraphs;
}

TEST(Parser, ReadsTheLibraryWithoutErrors) {
  for (const StandardModule &module : standardModules())
    for (const Diagnostic &error : Parsed(module.text.str()).diagnostics.all().vec())
      ADD_FAILURE() << module.name.str() << ": " << error.message;
}

TEST(Parser, OneLostSymbolSparesTheNextDefinitionAndMostlyGivesOneError) {
  size_t refused = 0;
  size_t cascades = 0;
  for (const llvm::StringRef paragraph : libraryParagraphs()) {
    for (size_t at = paragraph.find("def "); at < paragraph.size(); ++at) {
      if (llvm::isAlnum(paragraph[at]) || llvm::isSpace(paragraph[at]))
        continue;
      const std::string text = paragraph.str().erase(at, 1) + "\ndef spared = 1\n";
      const Parsed parsed(text);
      refused += parsed.diagnostics.errorCount() > 0;
      cascades += parsed.diagnostics.errorCount() > 1;
      ASSERT_FALSE(parsed.tree.decls.empty()) << text;
      const auto *last = llvm::dyn_cast<ast::DefDecl>(parsed.tree.decls.back());
      ASSERT_TRUE(last && last->definition.name.text == "spared" && !last->definition.isBroken)
          << text;
    }
  }
  EXPECT_GT(refused, 1000U);
  EXPECT_LT(cascades, refused / 10);
}

TEST(Parser, EndsOnEveryPrefixOfAProgram) {
  const llvm::StringRef prelude = standardModules().front().text;
  for (size_t length = 0; length < prelude.size(); length += 3)
    EXPECT_LE(Parsed(prelude.take_front(length).str()).diagnostics.errorCount(), 2U) << length;
}

struct Nest {
  llvm::StringRef before, open, middle, close, after;

  std::string text(size_t levels) const {
    return (before + repeated(open, levels) + middle + repeated(close, levels) + after).str();
  }
};

TEST(Parser, BoundsEveryWayOfNesting) {
  const Nest nests[] = {
      {"def x = ", "(", "1", ")", ""},
      {"def x = ", "[", "1", "]", ""},
      {"def x = ", "{", "1", "}", ""},
      {"def x = ", "f(", "1", ")", ""},
      {"def x = ", "-", "1", "", ""},
      {"def x = ", "#", "xs", "", ""},
      {"def x = ", "lift ", "1", "", ""},
      {"def x = ", "force ", "f", "", ""},
      {"def x = ", "\\y. ", "1", "", ""},
      {"def x = \\", "y ", ". 1", "", ""},
      {"def x = ", "", "1", " + 1", ""},
      {"def x = ", "1 :: ", "[]", "", ""},
      {"def x = ", "", "f", " 1", ""},
      {"def x = ", "", "f", "(1)", ""},
      {"def x = ", "", "&xs", "[0]", ""},
      {"def x = (", "1, ", "1", "", ")"},
      {"def x = ", "if c { 1 } else ", "{ 2 }", "", ""},
      {"def x = ", "if c { ", "1", " }", ""},
      {"def x = ", "match c { _ => ", "1", " }", ""},
      {"def x = { ", "inv { ", "", "} ", "}"},
      {"def x = let ", "(", "y", ")", " = 1 in y"},
      {"def x = let ", "_ :: ", "y", "", " = 1 in y"},
      {"def x = box[", "Bit * ", "Bit", "", "] f"},
      {"def x = box[", "", "Bit", "^2", "] f"},
      {"def x", "()", "", "", " = 1"},
      {"type T = ", "Int * ", "Int", "", ""},
      {"type T = ", "Int -o ", "Int", "", ""},
      {"type T = ", "!", "Int", "", ""},
      {"type T = ", "List (", "Int", ")", ""},
  };
  for (const Nest &nest : nests) {
    SCOPED_TRACE(nest.text(2));
    EXPECT_EQ(Parsed(nest.text(limit::nesting - 5)).diagnostics.errorCount(), 0U);
    const Parsed tooDeep(nest.text(limit::nesting + 5));
    ASSERT_EQ(tooDeep.diagnostics.errorCount(), 1U);
    EXPECT_TRUE(llvm::StringRef(tooDeep.diagnostics.all()[0].message).contains("limit of 2000"));
  }
}

TEST(Parser, AddsUpChainsThatHangOffEachOther) {
  const std::string chain = repeated(" + 1", limit::nesting / 2);
  EXPECT_EQ(Parsed("def x = ((1" + chain + ")" + chain + ")" + chain).diagnostics.errorCount(), 1U);
}

TEST(Parser, DoesNotBoundWhatIsOnlyLong) {
  for (const Nest &wide :
       {Nest{"def x = [", "1 + 1, ", "", "", "]"}, Nest{"def x = {", "f(&q); ", "", "", "}"},
        Nest{"def x = ", "let q = H q in ", "q", "", ""}})
    EXPECT_EQ(Parsed(wide.text(5 * limit::nesting)).diagnostics.errorCount(), 0U) << wide.text(2);
}

TEST(Characters, EquivalentSpellingsOfANameAreEqual) {
  EXPECT_EQ(normalizeName("e\u0301"), "\u00E9");
  EXPECT_EQ(normalizeName("e\u0302\u0323"), "\u1EC7"); // two accents, in either order
  EXPECT_EQ(normalizeName("\u00EA\u0323"), "\u1EC7");
  EXPECT_EQ(normalizeName("\u2126"), "\u03A9");             // the ohm sign is an omega
  EXPECT_EQ(normalizeName("\u1112\u1161\u11AB"), "\uD55C"); // Korean
  EXPECT_EQ(normalizeName("\u0958"), "\u0915\u093C");       // excluded from composition
  EXPECT_EQ(normalizeName("\uFB01lter"), "filter");
  EXPECT_EQ(normalizeName("q\u0301"), "q\u0301");
}

} // namespace
} // namespace pqm

// The half of the generator that needs no statements: its variables, and expressions of parameters.
#pragma once

#include "Choices.h"
#include "pqm/Support/Diagnostic.h"

#include "llvm/ADT/STLExtras.h"
#include "llvm/ADT/StringExtras.h"

namespace pqm::semantics {

using fmt::format;
using std::string;

/// A linear variable. Of a list, only the elements from `low` up to `high` may be touched.
struct WireVariable {
  enum class Kind : uint8_t { Qubit, Bit, Register, Grid };
  string name;
  Kind kind = Kind::Qubit;
  unsigned length = 1;
  unsigned low = 0;
  unsigned high = length;

  bool isWhole() const { return high - low == length; }
};
using WireKind = WireVariable::Kind;

struct ParameterVariable {
  /// A List is of integers, and is never empty. A Function is reusable, from Qubit to Qubit.
  enum class Kind : uint8_t { Int, List, Circuit, Function };
  string name;
  Kind kind;
  bool isAssignable = true;
};
using ParameterKind = ParameterVariable::Kind;

struct Scope {
  std::vector<WireVariable> wires;
  std::vector<ParameterVariable> parameters;
  /// Qubits that are in scope, but that it would be a fault to use.
  std::vector<string> forbidden;
  /// Measuring and discarding are out.
  bool isUnitary = false;
  /// This is inside the first part of a `within`, which gives back whatever it consumes or leaves.
  bool isUndone = false;
};

class ParameterGenerator {
protected:
  explicit ParameterGenerator(Choices &choices) : choices(choices) {}

  //===--- Variables ---===//

  string fresh(llvm::StringRef stem) { return format("{}{}", stem, numNames++); }

  WireVariable newWire(bool mayBeLong) {
    switch (choices.below(8)) {
    case 4:
    case 5:
    case 6:
      // The fast machine lends a long list to a block in another way than a short one.
      return {fresh("r"), WireKind::Register,
              mayBeLong && choices.oneIn(8) ? 15 + choices.below(6) : choices.below(5)};
    case 7:
      return {fresh("g"), WireKind::Grid, 2};
    default:
      return {fresh("q")};
    }
  }

  static string shapeOf(const WireVariable &wire) {
    if (wire.kind == WireKind::Register)
      return format("Qubit^{}", wire.length);
    return wire.kind == WireKind::Grid ? "(Qubit^2)^2" : "Qubit";
  }

  template <typename Variable, typename Fits>
  std::optional<Variable> pick(const std::vector<Variable> &variables, Fits fits) {
    size_t count = llvm::count_if(variables, fits);
    if (count == 0)
      return std::nullopt;
    return *std::next(llvm::make_filter_range(variables, fits).begin(), choices.below(count));
  }

  std::optional<WireVariable> pickWhole(WireKind kind) {
    return pick(scope.wires,
                [&](const WireVariable &wire) { return wire.kind == kind && wire.isWhole(); });
  }

  /// The name of a parameter, or else `otherwise`.
  string pickParameter(ParameterKind kind, llvm::StringRef otherwise, bool toAssign = false) {
    auto found = pick(scope.parameters, [&](const ParameterVariable &parameter) {
      return parameter.kind == kind && (parameter.isAssignable || !toAssign);
    });
    return found ? found->name : otherwise.str();
  }

  string declare(llvm::StringRef stem, ParameterKind kind, bool isAssignable = true) {
    return scope.parameters.emplace_back(ParameterVariable{fresh(stem), kind, isAssignable}).name;
  }

  void hide(const WireVariable &wire) {
    if (wire.kind == WireKind::Qubit)
      scope.forbidden.push_back(wire.name);
    llvm::erase_if(scope.wires, [&](const WireVariable &each) { return each.name == wire.name; });
  }

  void freezeParameters() {
    for (ParameterVariable &parameter : scope.parameters)
      parameter.isAssignable = false;
  }

  /// For the body of a reusable function, which has just these wires.
  void seal(std::vector<WireVariable> wires, bool isUnitary = true) {
    while (!scope.wires.empty())
      hide(WireVariable(scope.wires.back()));
    freezeParameters();
    scope.wires = std::move(wires);
    scope.isUnitary = isUnitary;
    scope.isUndone = false;
  }

  /// Distinct places that hold a qubit, each after a `&`. Empty if there are too few.
  string borrows(unsigned count) {
    std::vector<std::pair<const WireVariable *, unsigned>> free;
    for (const WireVariable &wire : scope.wires)
      for (unsigned index = wire.low; wire.kind != WireKind::Bit && index < wire.high; ++index)
        free.emplace_back(&wire, index);
    if (free.size() < count)
      return "";
    std::vector<string> places;
    for (unsigned taken = 0; taken < count; ++taken) {
      auto chosen = free.begin() + choices.below(free.size());
      auto [wire, index] = std::pair(*chosen->first, chosen->second);
      free.erase(chosen);
      string place = "&" + wire.name;
      if (wire.kind != WireKind::Qubit)
        place += count == 1 && choices.oneIn(3)
                     ? format("[{} + {} % {}]", wire.low, integer(1), wire.high - wire.low)
                 : choices.oneIn(4) ? format("[#{} - {}]", wire.name, wire.length - index)
                                    : format("[{}]", index);
      places.push_back(wire.kind == WireKind::Grid ? format("{}[{}]", place, choices.below(2))
                                                   : place);
    }
    return llvm::join(places, ", ");
  }

  //===--- Parameters. Each of these gives an atom, of at most the depth that it is told. ---===//

  string integer(unsigned depth) {
    unsigned below = depth - 1;
    switch (choices.below(depth == 0 ? 4 : 23)) {
    case 0:
      return std::to_string(choices.below(6));
    case 1:
    case 2:
      return pickParameter(ParameterKind::Int, "2");
    case 3:
      // On both sides of the sizes at which an integer might stop being a machine word.
      if (choices.oneIn(3))
        return format(
            "({}{})", choices.among({"", "-"}),
            choices.among({"2147483647", "2147483648", "4611686018427387903", "4611686018427387904",
                           "9223372036854775807", "9223372036854775808", "18446744073709551616"}));
      return format("(-{})", 1 + choices.below(4));
    case 4:
    case 5:
      return format("({} {} {})", integer(below), choices.among({"+", "-"}), integer(below));
    case 6:
      return format("({} * {})", integer(below), choices.among({"2", "3", "(-1)", "4294967296"}));
    case 7:
      return format("({} % {})", integer(below), choices.among({"2", "7", "(-3)"}));
    case 8:
      return format("div({}, {})", integer(below), choices.among({"2", "(-1)", "(-5)"}));
    case 9:
      return format("{}({}, {})",
                    choices.among({"min", "max", "gcd", "bit_and", "bit_or", "bit_xor"}),
                    integer(below), integer(below));
    case 10:
      return format("({}({}))", choices.among({"-", "abs", "bit_length", "same"}), integer(below));
    case 11:
    case 12: {
      string name = pickParameter(ParameterKind::List, "primes");
      return format("{0}[{1} % #{0}]", name, integer(below));
    }
    case 13:
      return format("(#{})", list(below));
    case 14:
      return format("(if {} {{ {} }} else {{ {} }})", truth(below), integer(below), integer(below));
    case 15:
      return format("(({} % 5)^({} % 40))", integer(below), integer(below));
    case 16:
      if (auto wire = pick(scope.wires, [](auto &each) { return each.kind >= WireKind::Register; }))
        return format("(#{})", wire->name);
      return "noisy";
    case 17:
      return format(fmt::runtime(choices.oneIn(2) ? "(blend {} ({}, 1) {})"
                                                  : "(let f = blend {} in same f ({}, 1) {})"),
                    integer(below), integer(below), integer(0));
    case 18:
      return format("shuffle({} % 4, {}, {})", integer(0), integer(below), integer(0));
    case 19: {
      // Whether the two lists share their rows must not show.
      string rows = format("replicate 2 {}", list(below));
      return format("({{ let rows = {}; let old = rows; rows[{} % 2][0] = {}; "
                    "rows[0][0] + 2 * rows[1][0] + 5 * {}[1][0] }})",
                    rows, integer(0), integer(0), choices.among({"old", "rows"}));
    }
    case 20:
      return format("({{ def down(k : Int) : Int = if k <= 0 {{ {} }} else {{ k - down(k - 1) }}; "
                    "down({} % 3) }})",
                    pickParameter(ParameterKind::Int, "1"), integer(below));
    case 21:
      return format("(let p = ({}, {}) in let (a, b) = if {} {{ p }} else {{ same((1, 2)) }} in "
                    "let (c, _) = p in a - b + 3 * c)",
                    integer(below), integer(0), truth(0));
    default:
      return format("(match ({}, {}) {{ (0, [x]) => x, (_, x :: 3 :: _) => x + 1, (1, _) => {}, "
                    "(x, _) => x }})",
                    integer(below), list(below), integer(below));
    }
  }

  string truth(unsigned depth) {
    unsigned below = depth - 1;
    switch (choices.below(depth == 0 ? 2 : 7)) {
    case 0:
      return choices.among({"true", "false"}).str();
    case 1:
    case 2:
      return format("({} {} {})", integer(depth), choices.among({"<", "<=", "==", "!=", ">", ">="}),
                    integer(0));
    case 3:
      return format("({} {} {})", truth(below), choices.among({"&&", "||", "=="}), truth(below));
    case 4:
      return format("(!{})", truth(below));
    case 5:
      return format("test_bit({}, {})", integer(below), choices.among({"0", "1", "63", "64"}));
    default:
      return format("(Some({}, 1) == Some({}, 1))", list(below), list(below));
    }
  }

  string list(unsigned depth) {
    unsigned below = depth - 1;
    switch (choices.below(depth == 0 ? 3 : 13)) {
    case 0:
      return format("([{}, {}])", integer(0), choices.below(6));
    case 1:
    case 2:
      return pickParameter(ParameterKind::List, "primes");
    case 3:
    case 4:
      return format("({} :: {})", integer(below), list(below));
    case 5:
      return format("({} ++ [{}])", list(below), integer(below));
    case 6:
      return format("{}({})", choices.among({"reverse", "same"}), list(below));
    case 7:
      return format("({} .. {})", choices.below(2), choices.among({"2", "3", "20"}));
    case 8:
      return format("(replicate {} {})", 1 + choices.below(3), integer(below));
    case 9:
      return format("(let xs = {} in xs[{} .. #xs])", list(below),
                    choices.among({"0", "div(#xs, 2)", "#xs - 1"}));
    case 10:
      return format("(let (xs, ys) = split_at 1 {} in {})", list(below),
                    choices.among({"xs", "ys ++ xs", "xs ++ ys"}));
    case 11:
      return format("(let xs = {} in {})", list(below),
                    choices.among({"xs ++ xs[0 .. 1]", "[#(1 :: xs), (2 :: xs)[0]] ++ xs",
                                   "if (xs ++ [1]) == (xs ++ [2]) { [0] } else { xs }",
                                   "map (\\x. x + #xs) xs[0 .. 1]"}));
    default:
      return format("(match {} {{ x :: y :: rest => (x + y) :: rest, other => other }})",
                    list(below));
    }
  }

  string angle() {
    switch (choices.below(6)) {
    case 0:
      return format("(pi / {})", 1 + choices.below(8));
    case 1:
      return format("({} * theta + phi[{}])", choices.below(3), choices.below(2));
    case 2:
      return format("({} / 3 - 0.5)", integer(1));
    case 3:
      return format("{}({} % 7)", choices.among({"sin", "sqrt", "exp"}), integer(0));
    default:
      return integer(2);
    }
  }

  Choices &choices;
  Scope scope;
  unsigned numNames = 0;
};

} // namespace pqm::semantics

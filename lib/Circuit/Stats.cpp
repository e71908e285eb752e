// Prints a census as tables or as JSON.
#include "pqm/Circuit/Stats.h"

#include "Census.h"
#include "pqm/Circuit/Box.h"
#include "pqm/Support/Diagnostic.h"

#include "llvm/ADT/STLExtras.h"
#include "llvm/Support/JSON.h"
#include "llvm/Support/Unicode.h"

#include <bit>
#include <map>

namespace pqm {

using namespace circuit;

namespace {

using Row = std::vector<std::string>;

/// The table stays readable; the JSON has them all.
constexpr size_t mostPartsShown = 40;

std::map<llvm::StringRef, Int> countsByName(const Census &census, const StatsRequest &request) {
  std::map<llvm::StringRef, Int> counts;
  for (unsigned kind = 0; kind <= static_cast<unsigned>(OpKind::Barrier); ++kind)
    if (!census.byKind[kind].isZero())
      counts[request.nameOf(static_cast<OpKind>(kind))] += census.byKind[kind];
  return counts;
}

/// With commas, such as `1,234,567`.
std::string grouped(const Int &count) {
  std::string digits = count.toString(), text;
  for (size_t index = 0; index < digits.size(); ++index) {
    if (index > 0 && (digits.size() - index) % 3 == 0)
      text += ',';
    text += digits[index];
  }
  return text;
}

/// The first column is flush left, and the others flush right.
void printTable(llvm::ArrayRef<Row> rows, llvm::raw_ostream &out) {
  auto widthOf = [](llvm::StringRef cell) {
    return static_cast<size_t>(std::max(0, llvm::sys::unicode::columnWidthUTF8(cell)));
  };
  std::vector<size_t> widths(rows.front().size());
  for (const Row &row : rows)
    for (auto [cell, width] : llvm::zip(row, widths))
      width = std::max(width, widthOf(cell));
  for (const Row &row : rows) {
    out << row[0];
    out.indent(widths[0] - widthOf(row[0]));
    for (size_t column = 1; column < row.size(); ++column)
      out.indent(2 + widths[column] - widthOf(row[column])) << row[column];
    out << '\n';
  }
}

void printParts(const Census &census, bool isOptimized, llvm::raw_ostream &out) {
  std::vector<Row> rows = {{isOptimized ? "part, before optimization" : "part", "uses", "gates",
                            "two-qubit", "toffoli", "T count"}};
  for (const Part &part : llvm::ArrayRef(census.parts).take_front(mostPartsShown))
    rows.push_back({printableName(part.name), grouped(part.uses), grouped(part.cost.gates),
                    grouped(part.cost.twoQubit), grouped(part.cost.toffoli),
                    grouped(part.cost.tCount)});
  printTable(rows, out << '\n');
  if (census.parts.size() > mostPartsShown)
    out << "and " << countOf(census.parts.size() - mostPartsShown, "smaller part")
        << ", which --emit=stats-json lists\n";
}

void printTables(const Census &census, const StatsRequest &request, bool isOptimized,
                 llvm::raw_ostream &out) {
  std::vector<Row> rows = {
      {"qubits", grouped(census.qubits)},        {"bits", grouped(census.bits)},
      {"gates", grouped(census.cost.gates)},     {"two-qubit", grouped(census.cost.twoQubit)},
      {"toffoli", grouped(census.cost.toffoli)}, {"T count", grouped(census.cost.tCount)}};
  if (census.depth)
    rows.push_back({"depth", grouped(Int::fromUnsigned(*census.depth))});
  printTable(rows, out);

  rows = {{"operation", "count"}};
  for (const auto &[name, count] : countsByName(census, request))
    rows.push_back({name.str(), grouped(count)});
  if (rows.size() > 1)
    printTable(rows, out << '\n');
  if (!census.parts.empty())
    printParts(census, isOptimized, out);
  if (!request.remark.empty())
    out << "\nnote: " << request.remark << '\n';
}

void printJson(const Census &census, const StatsRequest &request, llvm::raw_ostream &out) {
  llvm::json::OStream json(out, /*IndentSize=*/2);
  auto number = [&](llvm::StringRef key, const Int &count) {
    json.attributeBegin(key);
    json.rawValue(count.toString());
    json.attributeEnd();
  };
  auto costs = [&](const Cost &cost) {
    number("gates", cost.gates);
    number("two_qubit", cost.twoQubit);
    number("toffoli", cost.toffoli);
    number("t_count", cost.tCount);
  };
  json.object([&] {
    number("qubits", census.qubits);
    number("bits", census.bits);
    costs(census.cost);
    if (census.depth)
      json.attribute("depth", *census.depth);
    json.attributeObject("by_name", [&] {
      for (const auto &[name, count] : countsByName(census, request))
        number(name, count);
    });
    json.attributeArray("parts", [&] {
      for (const Part &part : census.parts) {
        json.object([&] {
          json.attribute("name", llvm::json::isUTF8(part.name) ? part.name.str()
                                                               : llvm::json::fixUTF8(part.name));
          number("uses", part.uses);
          costs(part.cost);
        });
      }
    });
    if (!request.remark.empty())
      json.attribute("note", request.remark);
  });
  out << '\n';
}

void print(const Census &census, const StatsRequest &request, bool isOptimized,
           llvm::raw_ostream &out) {
  if (request.json)
    printJson(census, request, out);
  else
    printTables(census, request, isOptimized, out);
}

} // namespace

std::string printableName(llvm::StringRef name) {
  std::string valid = llvm::json::isUTF8(name) ? name.str() : llvm::json::fixUTF8(name);
  std::string text;
  for (llvm::StringRef rest = valid; !rest.empty();) {
    llvm::StringRef letter = rest.take_front(std::max(1, std::countl_one<uint8_t>(rest.front())));
    rest = rest.drop_front(letter.size());
    if (llvm::sys::unicode::columnWidthUTF8(letter) >= 0)
      text += letter;
    else
      text += letter == "\n" ? "\\n" : letter == "\t" ? "\\t" : "\uFFFD";
  }
  return text;
}

void printStats(const Netlist &netlist, AngleTable &angles, const StatsRequest &request,
                llvm::raw_ostream &out) {
  print(takeCensus(netlist, request.target, angles), request, /*isOptimized=*/false, out);
}

void printStats(const FlatCircuit &optimized, const Netlist &netlist, AngleTable &angles,
                const StatsRequest &request, llvm::raw_ostream &out) {
  Census census = takeCensus(optimized, request.target, angles);
  census.parts = findParts(netlist, request.target, angles);
  print(census, request, /*isOptimized=*/true, out);
}

} // namespace pqm

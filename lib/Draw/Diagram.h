// A drawing before it has a format: symbols on rows, and then in columns.
#pragma once

#include "llvm/ADT/ArrayRef.h"
#include "llvm/ADT/SmallVector.h"
#include "llvm/Support/raw_ostream.h"

#include <algorithm>
#include <optional>
#include <string>
#include <vector>

namespace pqm::draw {

using RowIndex = uint32_t;

/// What a row carries at some point. A row may carry several wires, one after the other.
enum class Line : uint8_t { None, Qubit, Bit };

enum class Symbol : uint8_t {
  /// With the item's label. Neighbouring rows share one box.
  Box,
  Control,
  OpenControl,
  Target,
  Swap,
  Meter,
  /// Where a meter's outcome enters another row.
  Record,
  /// Of a qubit in the state that the item's label gives.
  Start,
  End,
  Discard,
  Barrier,
  /// The two sides of a frame around a loop's body or an opened part.
  FrameStart,
  FrameEnd,
};

/// What kind of thing a box is, for its colour.
enum class Tone : uint8_t { Clifford, Rotation, Classical, Part };

struct Pin {
  RowIndex row = 0;
  Symbol symbol = Symbol::Box;
  /// What the row carries to the right of it; unused in the side of a frame.
  Line after = Line::Qubit;
  /// Which argument of a box it is, if that is not plain from the order of the rows; or else -1.
  int32_t port = -1;
};

struct Item {
  /// Sorted by row, and never empty.
  llvm::SmallVector<Pin, 2> pins;
  std::string label;
  /// An angle, and a number of repetitions.
  std::string argument;
  std::string times;
  Tone tone = Tone::Clifford;

  RowIndex top() const { return pins.front().row; }
  RowIndex bottom() const { return pins.back().row; }
  bool is(Symbol symbol) const { return pins.front().symbol == symbol; }
  bool isFrameSide() const { return is(Symbol::FrameStart) || is(Symbol::FrameEnd); }
  int32_t highestPort() const { return std::ranges::max(pins, {}, &Pin::port).port; }
  /// The line from the pin `index` down to the next: double if only bits lie on one side of it.
  Line linkBelow(size_t index) const;
  /// The pins with this symbol, in runs of neighbouring rows.
  llvm::SmallVector<llvm::ArrayRef<Pin>, 1> runsOf(Symbol symbol) const;
};

struct Row {
  std::string label;
  /// At the right edge, such as the result bit that it ends as.
  std::string endLabel;
  Line initial = Line::None;
  /// Its last wire must be shown to the end, even after a measurement.
  bool holdsResult = false;
  /// How many wires it stands for.
  uint32_t bundled = 1;
};

/// The items are in the order in which they run, and frames nest.
struct Diagram {
  std::vector<Row> rows;
  std::vector<Item> items;
};

/// Saves rows: a bit goes on in the row of a qubit that is measured for the last time, and in a
/// tall diagram, neighbouring wires that are treated alike become one.
void simplify(Diagram &diagram);

struct Frame {
  const Item *start = nullptr;
  size_t firstColumn = 0;
  size_t lastColumn = 0;
  /// How many frames within it share its top row, and its bottom row.
  unsigned innerAtTop = 0;
  unsigned innerAtBottom = 0;
};

struct Column {
  std::vector<const Item *> items;
  /// For each row, what it carries to the left of the column, and to the right.
  std::vector<Line> before;
  std::vector<Line> after;
};

/// A diagram in which each item has the first column that its wires and its height allow.
struct Grid {
  llvm::ArrayRef<Row> rows;
  std::vector<Column> columns;
  /// Inner ones first.
  std::vector<Frame> frames;
};

/// Gives nothing if that takes more than `mostColumns`. There is at least one column.
std::optional<Grid> arrange(const Diagram &diagram, size_t mostColumns);

/// The columns that are shown side by side.
struct Fold {
  size_t first = 0;
  size_t end = 0;
  bool isLast = false;
  /// For each row: whether it carries anything here, and how many frames have a side above it, or
  /// below it.
  std::vector<bool> showsRow;
  std::vector<unsigned> framesAbove;
  std::vector<unsigned> framesBelow;
  std::vector<const Frame *> frames;
};

/// Widens columns so that each frame has the width that `labelWidth` wants for it.
void widenFrames(const Grid &grid, llvm::MutableArrayRef<int> widths,
                 llvm::function_ref<int(const Item &)> labelWidth);
/// Splits the columns into folds of at most `room`, outside frames where that wastes little.
std::vector<Fold> fold(const Grid &grid, llvm::ArrayRef<int> widths, int room);
/// What stands to the left of a row. Once a drawing folds, every row needs something.
std::string rowLabel(const Grid &grid, RowIndex row, bool isFolded);

void renderText(const Grid &grid, unsigned width, llvm::raw_ostream &out);
void renderSvg(const Grid &grid, unsigned width, llvm::raw_ostream &out);

} // namespace pqm::draw

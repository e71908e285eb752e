// Gives each item a column, and folds the columns to a width.
#include "Diagram.h"

#include "llvm/ADT/STLExtras.h"

#include <numeric>

namespace pqm::draw {

namespace {

class Arranger {
public:
  explicit Arranger(const Diagram &given) : diagram(given), ready(given.rows.size()) {}

  bool placeAll(size_t mostColumns) {
    for (const Item &item : diagram.items) {
      columnOf.push_back(item.isFrameSide() ? placeFrameSide(item) : place(item));
      if (cells.size() > mostColumns)
        return false;
    }
    return true;
  }

  /// An ancilla starts just before it is first used, so that its line shows how long it lives.
  void delayAncillas() {
    std::vector<size_t> nextUse(diagram.rows.size());
    std::vector<bool> endsInZero(diagram.rows.size());
    for (size_t index = diagram.items.size(); index-- > 0;) {
      const Item &item = diagram.items[index];
      RowIndex row = item.top();
      if (item.is(Symbol::Start) && endsInZero[row]) {
        size_t column = nextUse[row] - 1;
        unsigned numFrames = cells[columnOf[index]][row].numFrames;
        while (column > columnOf[index] &&
               (cells[column][row].isCovered || cells[column][row].numFrames != numFrames))
          --column;
        columnOf[index] = column;
      }
      for (const Pin &pin : item.pins) {
        nextUse[pin.row] = columnOf[index];
        if (!item.isFrameSide() && (pin.after != Line::Qubit || pin.symbol == Symbol::Start))
          endsInZero[pin.row] = pin.symbol == Symbol::End;
      }
    }
  }

  Grid finish() {
    Grid grid{diagram.rows, std::vector<Column>(std::max<size_t>(cells.size(), 1)),
              std::move(frames)};
    for (auto [item, column] : llvm::zip(diagram.items, columnOf))
      if (!item.isFrameSide())
        grid.columns[column].items.push_back(&item);
    std::vector<Line> lines;
    lines.reserve(diagram.rows.size());
    for (const Row &row : diagram.rows)
      lines.push_back(row.initial);
    for (Column &column : grid.columns) {
      column.before = lines;
      for (const Item *item : column.items)
        for (const Pin &pin : item->pins)
          lines[pin.row] = pin.after;
      column.after = lines;
    }
    return grid;
  }

private:
  struct Cell {
    bool isCovered = false;
    /// How many of the frames that have been closed lie over it.
    uint16_t numFrames = 0;
  };

  bool isTaken(size_t column, const Item &item) {
    return llvm::any_of(cellsOf(column, item),
                        [](const Cell &cell) { return cell.isCovered || cell.numFrames > 0; });
  }

  llvm::MutableArrayRef<Cell> cellsOf(size_t column, const Item &item) {
    if (column >= cells.size())
      cells.resize(column + 1, std::vector<Cell>(diagram.rows.size()));
    return llvm::MutableArrayRef(cells[column]).slice(item.top(), item.bottom() + 1 - item.top());
  }

  void occupy(size_t column, const Item &item) {
    for (Cell &cell : cellsOf(column, item))
      cell.isCovered = true;
  }

  size_t place(const Item &item) {
    size_t column = 0;
    for (const Pin &pin : item.pins)
      column = std::max(column, ready[pin.row]);
    while (isTaken(column, item))
      ++column;
    occupy(column, item);
    for (const Pin &pin : item.pins)
      ready[pin.row] = column + 1;
    return column;
  }

  /// Nothing but its own items may lie inside a frame.
  size_t placeFrameSide(const Item &side) {
    size_t column = cells.size();
    while (column > 0 && !isTaken(column - 1, side))
      --column;
    std::fill(ready.begin() + side.top(), ready.begin() + side.bottom() + 1, column + 1);
    occupy(column, side);
    if (side.is(Symbol::FrameStart)) {
      openFrames.push_back({&side, column});
      return column;
    }
    Frame frame = openFrames.pop_back_val();
    frame.lastColumn = column;
    for (size_t inside = frame.firstColumn; inside <= column; ++inside)
      for (Cell &cell : cellsOf(inside, side))
        ++cell.numFrames;
    if (!openFrames.empty()) {
      Frame &outer = openFrames.back();
      if (outer.start->top() == side.top())
        outer.innerAtTop = std::max(outer.innerAtTop, frame.innerAtTop + 1);
      if (outer.start->bottom() == side.bottom())
        outer.innerAtBottom = std::max(outer.innerAtBottom, frame.innerAtBottom + 1);
    }
    frames.push_back(frame);
    return column;
  }

  const Diagram &diagram;
  /// For each row, the first column that its next item may have.
  std::vector<size_t> ready;
  std::vector<std::vector<Cell>> cells;
  std::vector<size_t> columnOf;
  llvm::SmallVector<Frame> openFrames;
  std::vector<Frame> frames;
};

Fold makeFold(const Grid &grid, size_t first, size_t end) {
  size_t numRows = grid.rows.size();
  Fold fold{first,
            end,
            end == grid.columns.size(),
            std::vector<bool>(numRows),
            std::vector<unsigned>(numRows),
            std::vector<unsigned>(numRows)};
  for (const Column &column : llvm::ArrayRef(grid.columns).slice(first, end - first)) {
    for (RowIndex row = 0; row < numRows; ++row)
      if (column.before[row] != Line::None || column.after[row] != Line::None)
        fold.showsRow[row] = true;
  }
  for (const Frame &frame : grid.frames) {
    if (frame.lastColumn < first || frame.firstColumn >= end)
      continue;
    fold.frames.push_back(&frame);
    RowIndex top = frame.start->top(), bottom = frame.start->bottom();
    fold.showsRow[top] = fold.showsRow[bottom] = true;
    fold.framesAbove[top] = std::max(fold.framesAbove[top], frame.innerAtTop + 1);
    fold.framesBelow[bottom] = std::max(fold.framesBelow[bottom], frame.innerAtBottom + 1);
  }
  return fold;
}

int widthOfRange(llvm::ArrayRef<int> widths, size_t first, size_t end) {
  return std::accumulate(widths.begin() + first, widths.begin() + end, 0);
}

} // namespace

Line Item::linkBelow(size_t index) const {
  auto isClassical = [](const Pin &pin) {
    return pin.after == Line::Bit && pin.symbol != Symbol::Box && pin.symbol != Symbol::Meter;
  };
  llvm::ArrayRef<Pin> all = pins;
  if (is(Symbol::Barrier))
    return Line::None;
  return llvm::all_of(all.take_front(index + 1), isClassical) ||
                 llvm::all_of(all.drop_front(index + 1), isClassical)
             ? Line::Bit
             : Line::Qubit;
}

llvm::SmallVector<llvm::ArrayRef<Pin>, 1> Item::runsOf(Symbol symbol) const {
  llvm::SmallVector<llvm::ArrayRef<Pin>, 1> runs;
  for (const Pin &pin : pins) {
    if (pin.symbol != symbol)
      continue;
    if (!runs.empty() && runs.back().back().row + 1 == pin.row)
      runs.back() = llvm::ArrayRef(runs.back().begin(), &pin + 1);
    else
      runs.emplace_back(pin);
  }
  return runs;
}

std::optional<Grid> arrange(const Diagram &diagram, size_t mostColumns) {
  Arranger arranger(diagram);
  if (!arranger.placeAll(mostColumns))
    return std::nullopt;
  arranger.delayAncillas();
  return arranger.finish();
}

void widenFrames(const Grid &grid, llvm::MutableArrayRef<int> widths,
                 llvm::function_ref<int(const Item &)> labelWidth) {
  for (const Frame &frame : grid.frames) {
    int missing =
        labelWidth(*frame.start) - widthOfRange(widths, frame.firstColumn + 1, frame.lastColumn);
    // The sides stand at the outer edges of their columns, so widen what lies between.
    if (missing > 0)
      widths[frame.lastColumn - 1] += missing;
  }
}

std::vector<Fold> fold(const Grid &grid, llvm::ArrayRef<int> widths, int room) {
  std::vector<Fold> folds;
  for (size_t first = 0; first < widths.size(); first = folds.back().end) {
    size_t end = first + 1;
    for (int used = widths[first]; end < widths.size() && used + widths[end] <= room; ++end)
      used += widths[end];
    for (const Frame &frame : grid.frames) {
      bool isCut = first < frame.firstColumn && frame.firstColumn < end && end <= frame.lastColumn;
      if (isCut && (widthOfRange(widths, frame.firstColumn, frame.lastColumn + 1) <= room ||
                    widthOfRange(widths, frame.firstColumn, end) <= room / 5))
        end = frame.firstColumn;
    }
    folds.push_back(makeFold(grid, first, end));
  }
  return folds;
}

std::string rowLabel(const Grid &grid, RowIndex row, bool isFolded) {
  const std::string &label = grid.rows[row].label;
  return label.empty() && isFolded ? "#" + std::to_string(row) : label;
}

} // namespace pqm::draw

// Renders a grid with box-drawing characters.
#include "Diagram.h"

#include "llvm/ADT/STLExtras.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/Unicode.h"

namespace pqm::draw {

namespace {

int textWidth(llvm::StringRef text) { return llvm::sys::unicode::columnWidthUTF8(text); }

/// A line of cells, each one character wide. Longer text lies in its first cell.
class TextLine {
public:
  void put(int at, llvm::StringRef text) {
    int width = textWidth(text);
    if (width <= 0)
      return;
    cells.resize(std::max<size_t>(cells.size(), at + width), " ");
    std::fill_n(cells.begin() + at, width, "");
    cells[at] = text;
  }
  void fill(int from, int to, llvm::StringRef letter) {
    for (; from < to; ++from)
      put(from, letter);
  }
  llvm::StringRef at(size_t index) const {
    return index < cells.size() ? llvm::StringRef(cells[index]) : " ";
  }

  /// Takes in another line, unless both have more than a vertical line at some place.
  bool absorb(const TextLine &other) {
    for (auto [own, theirs] : llvm::zip(cells, other.cells))
      if (own != " " && theirs != " " && !isLink(own) && !isLink(theirs))
        return false;
    cells.resize(std::max(cells.size(), other.cells.size()), " ");
    for (auto [own, theirs] : llvm::zip(cells, other.cells))
      if (own == " " || (isLink(own) && theirs != " "))
        own = theirs;
    return true;
  }

  std::string str() const { return llvm::StringRef(llvm::join(cells, "")).rtrim(' ').str(); }

private:
  static bool isLink(llvm::StringRef cell) {
    return cell == "│" || cell == "║" || cell == "┆" || cell == "░";
  }

  std::vector<std::string> cells;
};

std::string captionOf(const Item &item) {
  std::string caption = item.label;
  if (!item.argument.empty())
    caption += "(" + item.argument + ")";
  if (!item.times.empty())
    caption += (caption.empty() ? "" : " ") + item.times;
  return caption;
}

/// Small digits are not taken for a part of the caption beside them.
std::string inSubscript(int32_t number) {
  constexpr std::array digits = {"₀", "₁", "₂", "₃", "₄", "₅", "₆", "₇", "₈", "₉"};
  std::string text;
  for (char digit : std::to_string(number))
    text += digits[digit - '0'];
  return text;
}

int portWidth(const Item &item) {
  int32_t highest = item.highestPort();
  return highest < 0 ? 0 : static_cast<int>(std::to_string(highest).size());
}

int symbolWidth(const Item &item) {
  llvm::SmallVector<llvm::ArrayRef<Pin>, 1> boxes = item.runsOf(Symbol::Box);
  if (boxes.empty())
    return llvm::any_of(item.pins, [](const Pin &pin) { return pin.symbol == Symbol::Meter; }) ||
                   item.is(Symbol::Start) || item.is(Symbol::End)
               ? 3
               : 1;
  bool isRoomy = item.tone == Tone::Part || boxes.front().size() > 1;
  return textWidth(captionOf(item)) + portWidth(item) + (isRoomy ? 4 : 2);
}

llvm::StringRef pick(Line line, llvm::StringRef none, llvm::StringRef qubit, llvm::StringRef bit) {
  return line == Line::None ? none : line == Line::Qubit ? qubit : bit;
}

/// Draws one fold. Each row has a line for its wire, one above and one below for the edges of
/// boxes, and further ones for frames; those that turn out not to be needed are dropped.
class TextFold {
public:
  TextFold(const Grid &drawn, const Fold &part, llvm::ArrayRef<int> widths, int margin)
      : grid(drawn), fold(part), wireLine(drawn.rows.size()), edges{margin} {
    for (RowIndex row = 0; row < grid.rows.size(); ++row) {
      wireLine[row] = lines.size() + fold.framesAbove[row] + 1;
      if (fold.showsRow[row])
        lines.resize(wireLine[row] + 2 + fold.framesBelow[row]);
    }
    for (size_t column = fold.first; column < fold.end; ++column)
      edges.push_back(edges.back() + widths[column]);
  }

  void draw(bool isFolded, int labelWidth) {
    for (RowIndex row = 0; row < grid.rows.size(); ++row)
      if (fold.showsRow[row])
        drawRow(row, rowLabel(grid, row, isFolded), labelWidth);
    for (const Frame *frame : fold.frames)
      drawFrame(*frame);
    for (size_t column = fold.first; column < fold.end; ++column)
      for (const Item *item : grid.columns[column].items)
        drawItem(*item, column);
  }

  void print(llvm::raw_ostream &out) {
    std::vector<TextLine> shown;
    for (RowIndex row = 0; row < grid.rows.size(); ++row) {
      if (!fold.showsRow[row])
        continue;
      size_t first = wireLine[row] - 1 - fold.framesAbove[row];
      for (size_t line = first; line < wireLine[row] + 2 + fold.framesBelow[row]; ++line) {
        bool isBesideWire = line == wireLine[row] || line == wireLine[row] + 1;
        if (shown.empty() || isBesideWire || !shown.back().absorb(lines[line]))
          shown.push_back(lines[line]);
      }
    }
    for (auto [index, line] : llvm::enumerate(shown)) {
      std::string text = line.str();
      if (!text.empty() || (index > 0 && index + 1 < shown.size()))
        out << text << '\n';
    }
  }

private:
  int leftOf(size_t column) const { return edges[column - fold.first]; }
  int middleOf(size_t column) const { return (leftOf(column) + leftOf(column + 1) - 1) / 2; }

  void drawRow(RowIndex row, const std::string &label, int labelWidth) {
    TextLine &line = lines[wireLine[row]];
    line.put(labelWidth - textWidth(label), label);
    Line entering = grid.columns[fold.first].before[row];
    if (grid.rows[row].bundled > 1)
      line.put(labelWidth + 1, "/" + std::to_string(grid.rows[row].bundled));
    if (fold.first > 0 && entering != Line::None)
      line.put(edges.front() - 1, "»");
    for (size_t index = fold.first; index < fold.end; ++index) {
      const Column &column = grid.columns[index];
      line.fill(leftOf(index), middleOf(index), pick(column.before[row], " ", "─", "═"));
      line.fill(middleOf(index), leftOf(index + 1), pick(column.after[row], " ", "─", "═"));
    }
    if (grid.columns[fold.end - 1].after[row] != Line::None)
      line.put(edges.back(), fold.isLast ? " " + grid.rows[row].endLabel : "»");
  }

  void drawFrame(const Frame &frame) {
    bool opensHere = frame.firstColumn >= fold.first, closesHere = frame.lastColumn < fold.end;
    int left = opensHere ? middleOf(frame.firstColumn) : edges.front();
    int right = closesHere ? middleOf(frame.lastColumn) : edges.back() - 1;
    size_t top = wireLine[frame.start->top()] - 2 - frame.innerAtTop;
    size_t bottom = wireLine[frame.start->bottom()] + 2 + frame.innerAtBottom;
    for (size_t line = top + 1; line < bottom; ++line)
      for (auto [side, isHere] : {std::pair{left, opensHere}, {right, closesHere}})
        if (isHere && lines[line].at(side) == " ")
          lines[line].put(side, "┆");
    lines[top].fill(left, right + 1, "╌");
    lines[bottom].fill(left, right + 1, "╌");
    if (opensHere) {
      lines[top].put(left, "╭");
      lines[bottom].put(left, "╰");
    }
    if (closesHere) {
      lines[top].put(right, "╮");
      lines[bottom].put(right, "╯");
    }
    std::string caption = " " + captionOf(*frame.start) + " ";
    if (opensHere || left + 1 + textWidth(caption) <= right)
      lines[top].put(left + 1, caption);
  }

  void drawItem(const Item &item, size_t column) {
    int middle = middleOf(column);
    for (size_t index = 0; index + 1 < item.pins.size(); ++index)
      drawLink(item.linkBelow(index), middle, wireLine[item.pins[index].row],
               wireLine[item.pins[index + 1].row]);
    for (const Pin &pin : item.pins)
      drawSymbol(item, pin, column);
    for (llvm::ArrayRef<Pin> box : item.runsOf(Symbol::Box))
      drawBox(item, box, column);
    for (llvm::ArrayRef<Pin> run : item.runsOf(Symbol::Barrier))
      for (size_t line = wireLine[run.front().row]; line <= wireLine[run.back().row]; ++line)
        lines[line].put(middle, "░");
  }

  void drawLink(Line link, int middle, size_t from, size_t to) {
    for (size_t index = from + 1; index < to && link != Line::None; ++index) {
      llvm::StringRef crossed = lines[index].at(middle);
      lines[index].put(middle, crossed == "─"   ? pick(link, "", "┼", "╫")
                               : crossed == "═" ? pick(link, "", "╪", "╬")
                                                : pick(link, "", "│", "║"));
    }
  }

  void drawSymbol(const Item &item, const Pin &pin, size_t column) {
    TextLine &line = lines[wireLine[pin.row]];
    int middle = middleOf(column);
    switch (pin.symbol) {
    case Symbol::Control:
      return line.put(middle, "●");
    case Symbol::OpenControl:
      return line.put(middle, "○");
    case Symbol::Target:
      return line.put(middle, "⊕");
    case Symbol::Swap:
      return line.put(middle, "╳");
    case Symbol::Meter:
      return line.put(middle - 1, pin.after == Line::Bit ? "┤M╞" : "┤M├");
    case Symbol::Record: {
      bool isNew = grid.columns[column].before[pin.row] == Line::None;
      return line.put(middle, pin.row == item.bottom() ? (isNew ? "╚" : "╩")
                              : pin.row == item.top()  ? (isNew ? "╔" : "╦")
                                                       : (isNew ? "╠" : "╬"));
    }
    case Symbol::Start:
      return line.put(middle - 1, "|" + item.label + "⟩");
    case Symbol::End:
      return line.put(middle - 1, "⟨" + item.label + "|");
    case Symbol::Discard:
      return line.put(middle, pick(grid.columns[column].before[pin.row], "", "┤", "╡"));
    default:
      return;
    }
  }

  void drawBox(const Item &item, llvm::ArrayRef<Pin> pins, size_t column) {
    int width = symbolWidth(item), middle = middleOf(column);
    int left = middle - (width - 1) / 2, right = left + width - 1;
    size_t top = wireLine[pins.front().row], bottom = wireLine[pins.back().row];
    for (size_t index = top; index <= bottom; ++index) {
      lines[index].fill(left + 1, right, " ");
      lines[index].put(left, "│");
      lines[index].put(right, "│");
    }
    for (const Pin &pin : pins) {
      TextLine &line = lines[wireLine[pin.row]];
      line.put(left, pick(grid.columns[column].before[pin.row], "│", "┤", "╡"));
      line.put(right, pick(pin.after, "│", "├", "╞"));
      if (pin.port >= 0)
        line.put(left + 1, inSubscript(pin.port));
    }
    std::string caption = captionOf(item);
    lines[wireLine[pins[(pins.size() - 1) / 2].row]].put(
        left + (width + portWidth(item) - textWidth(caption)) / 2, caption);
    if (item.tone != Tone::Part && pins.size() == 1)
      return;
    auto drawEdge = [&](TextLine &line, llvm::StringRef first, llvm::StringRef last,
                        llvm::StringRef single, llvm::StringRef twin) {
      llvm::StringRef link = line.at(middle) == "│" ? single : line.at(middle) == "║" ? twin : "─";
      line.fill(left, right, "─");
      line.put(left, first);
      line.put(right, last);
      line.put(middle, link);
    };
    drawEdge(lines[top - 1], "┌", "┐", "┴", "╨");
    drawEdge(lines[bottom + 1], "└", "┘", "┬", "╥");
  }

  const Grid &grid;
  const Fold &fold;
  std::vector<TextLine> lines;
  std::vector<size_t> wireLine;
  /// Where each column starts, and where the last one ends.
  std::vector<int> edges;
};

} // namespace

void renderText(const Grid &grid, unsigned width, llvm::raw_ostream &out) {
  std::vector<int> widths;
  for (const Column &column : grid.columns) {
    int widest = 1;
    for (const Item *item : column.items)
      widest = std::max(widest, symbolWidth(*item));
    widths.push_back(widest + 2);
  }
  widenFrames(grid, widths, [](const Item &start) { return textWidth(captionOf(start)); });

  std::vector<Fold> folds;
  int labelWidth = 0, margin = 0;
  for (bool isFolded : {false, true}) {
    int bundleWidth = 0, endWidth = 0;
    for (auto [index, row] : llvm::enumerate(grid.rows)) {
      labelWidth = std::max(labelWidth, textWidth(rowLabel(grid, index, isFolded)));
      endWidth = std::max(endWidth, textWidth(row.endLabel));
      if (row.bundled > 1)
        bundleWidth = std::max(bundleWidth, 2 + textWidth(std::to_string(row.bundled)));
    }
    margin = labelWidth + bundleWidth + (labelWidth + bundleWidth > 0) + isFolded;
    folds = fold(grid, widths, static_cast<int>(width) - margin - endWidth - 1);
    if (folds.size() == 1)
      break;
  }
  for (const Fold &each : folds) {
    TextFold text(grid, each, widths, margin);
    text.draw(folds.size() > 1, labelWidth);
    text.print(out << (each.first > 0 ? "\n\n" : ""));
  }
}

} // namespace pqm::draw

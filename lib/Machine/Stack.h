// The machine's one stack, which lives on the heap, and the calls that an error shows from it.
#pragma once

#include "Code.h"

#include "pqm/Support/Diagnostic.h"

namespace pqm::machine {

/// What precedes the registers of each call that has not returned.
struct [[gnu::may_alias]] Frame {
  static constexpr size_t words = 2;

  /// The caller's step, which tells where its registers are and which of them take the result.
  const Step *call;
  /// The user's latest call that led here. A tail call leaves no frame, but it sets this.
  SiteId origin;
  uint32_t depth;

  static Frame &of(Value *registers) { return *reinterpret_cast<Frame *>(registers - words); }
  Value *callerRegisters() { return reinterpret_cast<Value *>(this) - call->b; }
  /// The place that the user would give to a step of this frame.
  SiteId userSiteOf(const Step &step) const {
    return step.has(Step::inLibrary) ? origin : step.site;
  }
};
static_assert(sizeof(Frame) == Frame::words * sizeof(Value));

class Stack {
public:
  Stack();
  Stack(const Stack &) = delete;
  Stack &operator=(const Stack &) = delete;
  ~Stack();

  /// The registers of the frame of depth 0.
  Value *bottom() { return begin + Frame::words; }
  bool hasRoom(const Value *registers, size_t words) const {
    return words <= static_cast<size_t>(end - registers);
  }
  /// Gives the place that the registers have moved to. Throws a CompileError at the limit.
  Value *makeRoom(Value *registers, size_t words);

private:
  Value *begin = nullptr;
  Value *end = nullptr;
};

[[noreturn]] void failCallDepth();

/// Gives an error that arose at `step` the user's place, if it has none, and notes for the calls
/// that led there. Each call has one note, however often it is on the stack.
void addCalls(Diagnostic &error, const Step &step, Value *registers, const Code &code);

} // namespace pqm::machine

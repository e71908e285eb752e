// The interpreter's loop, and the fast paths of its steps.
#include "Interpreter.h"

#include "Stack.h"

namespace pqm::machine {
namespace {

using core::Primitive;

[[gnu::noinline]] Value computeSlowly(Runtime &runtime, Primitive primitive, Value first,
                                      Value second, bool firstEnds, bool secondEnds) {
  const Value result = runtime.arithmetic.apply(primitive, first, second);
  if (firstEnds)
    runtime.heap.release(first);
  if (secondEnds)
    runtime.heap.release(second);
  return result;
}

/// Hands a result from a Return to a call that expects it in another Layout, as happens after a
/// tail call between a closure or a polymorphic function and one that spreads its result.
class ResultConverter {
public:
  ResultConverter(Heap &heap, const Step &step, const Step &call)
      : heap(heap), sources(step.registers), targets(call.registers + call.a), given(step.c),
        wanted(call.c) {}

  [[gnu::noinline]] void run(const Value *from, Value *to) { scatter(gather(from), to); }

private:
  static bool nextIsPair(Layout &layout) { return (std::exchange(layout, layout >> 1) & 1) != 0; }

  Value gather(const Value *registers) {
    if (!nextIsPair(given))
      return sources++->read(registers);
    const Value first = gather(registers);
    return heap.makePair(first, gather(registers));
  }

  void scatter(Value value, Value *registers) {
    if (nextIsPair(wanted))
      heap.unpack(value.record(), [&](uint32_t, Value field) { scatter(field, registers); });
    else
      registers[targets++->index()] = value;
  }

  Heap &heap;
  const RegisterUse *sources;
  const RegisterUse *targets;
  Layout given;
  Layout wanted;
};

/// All its functions are inlined into `run`, so that its members stay in the processor's registers.
class Interpreter {
public:
  Interpreter(Runtime &runtime, Stack &stack, const Step *first)
      : runtime(runtime), stack(stack), step(first), registers(stack.bottom()) {}

  [[gnu::always_inline]] void run() {
    try {
      while (execute()) {
      }
    } catch (CompileError &error) {
      addCalls(error.diagnostic, *step, registers, runtime.code);
      throw;
    }
  }

private:
  /// Carries out one step, and tells whether there is another.
  [[gnu::always_inline]] bool execute();

  [[gnu::always_inline]] Value &a() { return registers[step->a]; }
  [[gnu::always_inline]] Value &b() { return registers[step->b]; }
  [[gnu::always_inline]] Value &c() { return registers[step->c]; }
  [[gnu::always_inline]] Value &d() { return registers[step->d]; }
  /// An operand for a step that takes over its reference.
  [[gnu::always_inline]] Value owned(Value operand, uint8_t lastUse) {
    return step->has(lastUse) ? operand : retain(operand);
  }
  /// Follows a step that only looks at the operand.
  [[gnu::always_inline]] void finishWith(Value operand, uint8_t lastUse) {
    if (step->has(lastUse))
      runtime.heap.release(operand);
  }
  [[gnu::always_inline]] bool advance(ptrdiff_t distance = 1) {
    step += distance;
    return true;
  }
  [[gnu::always_inline]] bool give(Value result) {
    a() = result;
    return advance();
  }
  [[gnu::always_inline]] bool continueIf(bool holds) {
    if (holds)
      return advance();
    // Without this the compiler may select, and the next step would wait for the test's operands.
    asm volatile("");
    return advance(step->d);
  }
  [[gnu::always_inline]] bool finishTest(bool holds) {
    finishWith(a(), Step::lastUseOfA);
    return continueIf(holds);
  }

  static bool areSmall(Value first, Value second) {
    return Value{first.bits | second.bits}.isSmall();
  }

  [[gnu::always_inline]] bool giveSlowly(Primitive primitive, Value second) {
    return give(computeSlowly(runtime, primitive, b(), second, step->has(Step::lastUseOfB),
                              step->has(Step::lastUseOfC)));
  }

  template <Primitive Operation> [[gnu::always_inline]] bool arithmetic(Value second) {
    const Value first = b();
    int64_t result = 0;
    const bool overflows = Operation == Primitive::Add
                               ? __builtin_add_overflow(first.scaled(), second.scaled(), &result)
                           : Operation == Primitive::Subtract
                               ? __builtin_sub_overflow(first.scaled(), second.scaled(), &result)
                               : __builtin_mul_overflow(first.scaled(), second.small(), &result);
    if (overflows || !areSmall(first, second)) [[unlikely]]
      return giveSlowly(Operation, second);
    return give({static_cast<uint64_t>(result)});
  }

  template <Primitive Operation> [[gnu::always_inline]] bool division() {
    if (!areSmall(b(), c()) || c().scaled() <= 0) [[unlikely]]
      return giveSlowly(Operation, c());
    const int64_t dividend = b().small();
    const int64_t divisor = c().small();
    // Many processors divide 32 bits several times faster.
    int64_t quotient = (dividend | divisor) >> 32 == 0
                           ? static_cast<uint32_t>(dividend) / static_cast<uint32_t>(divisor)
                           : dividend / divisor;
    quotient -= quotient * divisor > dividend ? 1 : 0;
    return give(
        Value::ofSmall(Operation == Primitive::Div ? quotient : dividend - quotient * divisor));
  }

  template <Primitive Operation> [[gnu::always_inline]] bool divisionByConstant() {
    const Value dividend = b();
    if (!dividend.isSmall()) [[unlikely]]
      return giveSlowly(Operation, Value::ofSmall(step->d));
    // To round a negative dividend down, complement it and the quotient.
    const int64_t sign = dividend.scaled() >> 63;
    const auto product =
        static_cast<unsigned __int128>(static_cast<uint64_t>(dividend.small() ^ sign) << 3) *
        step->reciprocal;
    const int64_t quotient = (static_cast<int64_t>(product >> 64) >> step->variant) ^ sign;
    return give(Value::ofSmall(
        Operation == Primitive::Div ? quotient : dividend.small() - quotient * step->d));
  }

  [[gnu::always_inline]] bool compare(Value second) {
    const Value first = a();
    if (Value{first.bits | second.bits}.isObject()) [[unlikely]]
      return continueIf(computeSlowly(runtime, comparisons[step->variant - 1], first, second,
                                      step->has(Step::lastUseOfA), step->has(Step::lastUseOfB))
                            .isTrue());
    const int outcome = static_cast<int>(first.scaled() >= second.scaled()) +
                        static_cast<int>(first.scaled() > second.scaled());
    return continueIf((step->variant >> outcome & 1) != 0);
  }

  [[gnu::always_inline]] SourceRange userPlace() {
    return runtime.code.sites[Frame::of(registers).userSiteOf(*step)]->range;
  }

  [[gnu::always_inline]] bool appendGate(uint32_t first, uint32_t second = 0, uint32_t third = 0) {
    runtime.wiring.append(
        {static_cast<OpKind>(step->variant), 0, {first, second, third}, userPlace().begin});
    return advance();
  }

  /// Makes sure that the function is compiled, and that its frame fits `offset` registers on.
  [[gnu::always_inline]] const Step *prepare(FunctionId id, size_t offset) {
    const Function *function = &runtime.code.functions[id];
    if (!stack.hasRoom(registers, offset + function->frameSize)) [[unlikely]] {
      if (function->steps == nullptr)
        runtime.code.compile(id);
      function = &runtime.code.functions[id];
      registers = stack.makeRoom(registers, offset + function->frameSize);
    }
    return function->steps;
  }

  [[gnu::always_inline]] bool call(FunctionId callee) {
    const size_t offset = step->b + Frame::words;
    const Step *first = prepare(callee, offset);
    const Frame &frame = Frame::of(registers);
    if (frame.depth > limit::callDepth) [[unlikely]]
      failCallDepth();
    Value *inner = registers + offset;
    Frame::of(inner) = {step, frame.userSiteOf(*step), frame.depth + 1};
    for (uint32_t index = 0, count = step->a; index < count; ++index)
      inner[index] = step->registers[index].read(registers);
    registers = inner;
    step = first;
    return true;
  }

  [[gnu::always_inline]] bool tailCall(FunctionId callee) {
    runtime.steps.spend(step->variant);
    const Step *first = prepare(callee, 0);
    Frame &frame = Frame::of(registers);
    frame.origin = frame.userSiteOf(*step);
    step = first;
    return true;
  }

  [[gnu::always_inline]] bool finishCall() {
    runtime.steps.spend(step->variant);
    Frame &frame = Frame::of(registers);
    const Step *caller = frame.call;
    Value *outer = frame.callerRegisters();
    if (caller->c == step->c) [[likely]] {
      const RegisterUse *targets = caller->registers + caller->a;
      for (uint32_t index = 0, count = step->a; index < count; ++index)
        outer[targets[index].index()] = step->registers[index].read(registers);
    } else {
      ResultConverter(runtime.heap, *step, *caller).run(registers, outer);
    }
    registers = outer;
    step = caller;
    return advance();
  }

  [[gnu::always_inline]] bool giveListed(Value result) {
    registers[step->registers[step->a].index()] = result;
    return advance();
  }

  [[gnu::always_inline]] bool makeRecord() {
    Record *record =
        runtime.heap.makeRecord(static_cast<ObjectKind>(step->variant), step->d, step->a);
    for (uint32_t index = 0, count = step->a; index < count; ++index)
      record->fields()[index] = step->registers[index].read(registers);
    return giveListed(Value::of(record));
  }

  [[gnu::always_inline]] bool unpack() {
    runtime.heap.unpack(step->registers[0].read(registers).record(),
                        [out = registers, targets = step->registers + 1](
                            uint32_t index, Value field) { out[targets[index].index()] = field; });
    return advance();
  }

  Runtime &runtime;
  Stack &stack;
  const Step *step;
  Value *registers;
};

inline bool Interpreter::execute() {
  Lists &lists = runtime.lists;
  switch (step->op) {
  case Op::Move:
    return give(b());
  case Op::Copy:
    return give(retain(b()));
  case Op::Constant:
    return give(retain(step->constant));
  case Op::Release:
    runtime.heap.release(a());
    return advance();

  case Op::Add:
    return arithmetic<Primitive::Add>(c());
  case Op::AddConstant:
    return arithmetic<Primitive::Add>(step->constant);
  case Op::Subtract:
    return arithmetic<Primitive::Subtract>(c());
  case Op::SubtractConstant:
    return arithmetic<Primitive::Subtract>(step->constant);
  case Op::Multiply:
    return arithmetic<Primitive::Multiply>(c());
  case Op::MultiplyConstant:
    return arithmetic<Primitive::Multiply>(step->constant);
  case Op::Div:
    return division<Primitive::Div>();
  case Op::DivConstant:
    return divisionByConstant<Primitive::Div>();
  case Op::Modulo:
    return division<Primitive::Modulo>();
  case Op::ModuloConstant:
    return divisionByConstant<Primitive::Modulo>();
  case Op::Unary:
    return giveSlowly(static_cast<Primitive>(step->variant), Value::unit());
  case Op::Binary:
    return giveSlowly(static_cast<Primitive>(step->variant), c());

  case Op::Length: {
    const uint32_t length = b().list()->length;
    finishWith(b(), Step::lastUseOfB);
    return give(Value::ofSmall(length));
  }
  case Op::Index: {
    const Value element = retain(lists.at(b().list(), c()));
    finishWith(b(), Step::lastUseOfB);
    return give(element);
  }
  case Op::Cons: {
    const Value head = owned(c(), Step::lastUseOfC);
    return give(Value::of(lists.cons(head, owned(b(), Step::lastUseOfB).list())));
  }
  case Op::Uncons:
    return give(Value::of(lists.uncons(owned(c(), Step::lastUseOfC).list(), b())));
  case Op::Set: {
    const Value element = owned(d(), Step::lastUseOfD);
    return give(Value::of(lists.set(owned(b(), Step::lastUseOfB).list(), c(), element)));
  }
  case Op::Take:
    return give(Value::of(lists.take(owned(c(), Step::lastUseOfC).list(), d(), b())));
  case Op::Peek:
    return give(lists.at(b().list(), c()));
  case Op::PeekBeside: {
    const Value qubit = lists.at(b().list(), c());
    if (qubit == d()) [[unlikely]]
      Lists::failBorrowed(c().small());
    return give(qubit);
  }

  case Op::MakeGate: {
    const AngleId angle = runtime.arithmetic.angleOf(b());
    finishWith(b(), Step::lastUseOfB);
    return give(Value::ofGate(static_cast<OpKind>(step->variant), angle));
  }
  case Op::Gate1:
    return appendGate(a().payload());
  case Op::Gate2:
    return appendGate(a().payload(), b().payload());
  case Op::Gate3:
    return appendGate(a().payload(), b().payload(), c().payload());
  case Op::Rotation1:
    return appendGate(b().payload(), 0, a().payload());
  case Op::Rotation2:
    return appendGate(b().payload(), c().payload(), a().payload());

  case Op::Test:
    return continueIf(a().isTrue());
  case Op::TestEmpty:
    return finishTest(a().list()->length == 0);
  case Op::TestThunk:
    return finishTest(a().object()->kind == ObjectKind::Thunk);
  case Op::Compare:
    return compare(b());
  case Op::CompareConstant:
    return compare(step->constant);
  case Op::Switch:
    advance(1 + (a().isObject() ? a().record()->tag : a().payload()) - step->d);
    [[fallthrough]];
  case Op::Jump:
    return advance(step->d);
  case Op::Repeat:
    runtime.steps.spend(step->variant);
    return advance(-static_cast<ptrdiff_t>(step->d));

  case Op::CallCached:
    if (const Value kept = runtime.code.functions[step->d].kept; kept != Value::hole())
      return giveListed(retain(kept));
    [[fallthrough]];
  case Op::Call:
    return call(step->d);
  case Op::CallClosure:
    return call(registers[step->registers[0].index()].record()->tag);
  case Op::TailCall:
    return tailCall(step->d);
  case Op::TailCallClosure:
    return tailCall(registers[0].record()->tag);
  case Op::Return:
    return finishCall();
  case Op::Halt:
    return false;
  case Op::MakeRecord:
    return makeRecord();
  case Op::Unpack:
    return unpack();

  case Op::MakeList:
  case Op::Primitive:
  case Op::Apply:
  case Op::Mark:
  case Op::Keep:
  case Op::OpenBox:
  case Op::CloseBox:
  case Op::OpenControl:
  case Op::OpenInverse:
  case Op::OpenRepeat:
  case Op::OpenWithin:
  case Op::OpenDo:
  case Op::Lend:
  case Op::CloseBlock:
    runtime.perform(*step, registers, userPlace());
    return advance();
  default:
    llvm_unreachable("this step is not in bytecode");
  }
}

} // namespace

Value interpret(Runtime &runtime, FunctionId function) {
  const RegisterUse result{0};
  std::array<Step, 2> start{{{Op::Call, Step::inLibrary, 0, 0, 0, 1, 0, function}, {Op::Halt}}};
  start[0].registers = &result;
  Stack stack;
  Frame::of(stack.bottom()) = {nullptr, 0, 0};
  Interpreter(runtime, stack, start.data()).run();
  return *stack.bottom();
}

} // namespace pqm::machine

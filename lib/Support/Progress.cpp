// Draws the status line on standard error.
#include "pqm/Support/Progress.h"

#include "llvm/Support/raw_ostream.h"

#include <atomic>
#include <chrono>
#include <mutex>
#include <sys/ioctl.h>
#include <unistd.h>

namespace pqm {
namespace {

using Clock = std::chrono::steady_clock;

std::atomic<Clock::time_point> nextUpdate = Clock::time_point::max();
std::mutex statusMutex;
bool statusShown = false;

} // namespace

unsigned terminalWidth(int descriptor) {
  winsize size{};
  return ioctl(descriptor, TIOCGWINSZ, &size) == 0 ? size.ws_col : 0;
}

void enableProgress() { nextUpdate = Clock::now() + std::chrono::seconds(1); }

void showProgress(llvm::function_ref<std::string()> describe) {
  if (Clock::now() < nextUpdate.load(std::memory_order_relaxed))
    return;
  std::lock_guard lock(statusMutex);
  nextUpdate = Clock::now() + std::chrono::milliseconds(100);
  // A line that wraps could not be overwritten.
  const unsigned columns = terminalWidth(STDERR_FILENO);
  llvm::errs() << "\r" + describe().substr(0, (columns > 0 ? columns : 80) - 1) + "\033[K";
  statusShown = true;
}

void clearProgress() {
  std::lock_guard lock(statusMutex);
  if (std::exchange(statusShown, false))
    llvm::errs() << "\r\033[K";
}

} // namespace pqm

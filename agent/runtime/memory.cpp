#include "agent/runtime/memory.h"

#include <malloc.h>
#include <sys/mman.h>

#include <atomic>
#include <chrono>
#include <cstdlib>
#include <memory>
#include <new>
#include <thread>
#include <utility>
#include <vector>

namespace headend::runtime {
namespace {

constexpr size_t kMargin = 8 << 20;
// Small enough to fit into memory that was freed, and large enough that few pages are touched.
constexpr size_t kProbeSize = 1 << 20;

std::atomic<int> background_threads;
std::atomic<unsigned> background_threads_ended;
thread_local bool is_background = false;
thread_local unsigned ended_at_last_failure = 0;

// When this returns, operator new tries again.
void on_failed_allocation() {
  if (is_background) throw std::bad_alloc();
  if (background_threads > 0) return std::this_thread::sleep_for(std::chrono::milliseconds(1));
  const unsigned ended = background_threads_ended;
  if (std::exchange(ended_at_last_failure, ended) == ended) throw std::bad_alloc();
}

}  // namespace

void require_free_memory(size_t bytes) {
  // One mapping takes the same time at any size. Only if it fails does freed memory have to count.
  void* whole =
      mmap(nullptr, bytes + kMargin, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (whole != MAP_FAILED) {
    munmap(whole, bytes + kMargin);
    return;
  }
  std::vector<std::unique_ptr<void, void (*)(void*)>> probes;
  for (size_t found = 0; found < bytes + kMargin; found += kProbeSize) {
    if (!probes.emplace_back(std::malloc(kProbeSize), &std::free)) throw std::bad_alloc();
  }
}

void BackgroundWork::prepare_process() {
  // With one heap, what a background thread frees is there for the loop to use.
  mallopt(M_ARENA_MAX, 1);
  std::set_new_handler(on_failed_allocation);
}

BackgroundWork::BackgroundWork() {
  is_background = true;
  ++background_threads;
}

BackgroundWork::~BackgroundWork() {
  is_background = false;
  ++background_threads_ended;
  --background_threads;
}

}  // namespace headend::runtime

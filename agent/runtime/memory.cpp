#include "agent/runtime/memory.h"

#include <malloc.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/sysinfo.h>

#include <atomic>
#include <chrono>
#include <cstdlib>
#include <memory>
#include <mutex>
#include <new>
#include <thread>
#include <utility>
#include <vector>

#include "agent/runtime/cgroup.h"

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

// The size of the process's data at which its cgroup would be nearly full.
// Reading it takes several files, so a value serves for a moment.
rlim_t data_size_that_fills_cgroup() {
  constexpr std::chrono::milliseconds kLimitKeptFor{5};
  constexpr std::chrono::milliseconds kNoLimitKeptFor{1000};
  // For the program's own pages, and for what the kernel keeps for it.
  constexpr uint64_t kReserve = 8 << 20;
  thread_local rlim_t size = RLIM_INFINITY;
  thread_local std::chrono::steady_clock::time_point expires;
  const auto now = std::chrono::steady_clock::now();
  if (now < expires) return size;
  struct sysinfo system {};
  sysinfo(&system);
  const auto room = room_in_cgroup(uint64_t{system.freeswap} * system.mem_unit);
  size = room ? (number_in_status_file("/proc/self/status", "VmData:") << 10) + *room -
                    std::min(*room, kReserve)
              : RLIM_INFINITY;
  expires = now + (room ? kLimitKeptFor : kNoLimitKeptFor);
  return size;
}

// What all MemoryCeilings share.
struct DataLimit {
  std::mutex mutex;
  int holders = 0;
  std::optional<rlim_t> former;  // set if we have lowered the limit
  rlim_t ours = 0;
} data_limit;

}  // namespace

MemoryCeiling::MemoryCeiling() {
  // This allocates, and a failed allocation may wait for another thread. So it is outside the lock.
  const rlim_t wanted = data_size_that_fills_cgroup();
  const std::lock_guard lock(data_limit.mutex);
  if (data_limit.holders++ > 0 || wanted == RLIM_INFINITY) return;
  rlimit limit{};
  getrlimit(RLIMIT_DATA, &limit);
  if (limit.rlim_cur <= wanted) return;
  data_limit.ours = wanted;
  data_limit.former = std::exchange(limit.rlim_cur, wanted);
  setrlimit(RLIMIT_DATA, &limit);
}

MemoryCeiling::~MemoryCeiling() {
  const std::lock_guard lock(data_limit.mutex);
  if (--data_limit.holders > 0 || !data_limit.former) return;
  rlimit limit{};
  getrlimit(RLIMIT_DATA, &limit);
  // A limit that the user has set meanwhile stays.
  if (limit.rlim_cur == data_limit.ours) limit.rlim_cur = *data_limit.former;
  setrlimit(RLIMIT_DATA, &limit);
  data_limit.former.reset();
}

void require_free_memory(size_t bytes) {
  const MemoryCeiling ceiling;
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

#pragma once

// Keeps a lack of memory in one command away from the sessions.

#include <cstddef>

namespace headend::runtime {

// At a cgroup's limit the kernel kills the process, with no allocation failing first. While one of
// these exists, RLIMIT_DATA makes allocations fail short of that limit. Hold it only around work
// that survives std::bad_alloc, and on another thread only inside BackgroundWork.
class MemoryCeiling {
 public:
  MemoryCeiling();
  MemoryCeiling(const MemoryCeiling&) = delete;
  MemoryCeiling& operator=(const MemoryCeiling&) = delete;
  ~MemoryCeiling();
};

// Throws std::bad_alloc unless so many bytes, and a margin, can be allocated now. Call it before a
// change that must not stop halfway.
void require_free_memory(size_t bytes);

// Marks the thread that holds it as doing background work. If memory runs out, that thread gets
// std::bad_alloc, while any other thread waits for it to end and then tries again.
class BackgroundWork {
 public:
  // Call it on the loop's thread, before a background thread starts.
  static void prepare_process();

  BackgroundWork();
  BackgroundWork(const BackgroundWork&) = delete;
  BackgroundWork& operator=(const BackgroundWork&) = delete;
  ~BackgroundWork();
};

}  // namespace headend::runtime

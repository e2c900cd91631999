#pragma once

// Keeps a lack of memory in one command away from the sessions. This works where an allocation can
// fail, as under `ulimit -v`. A limit at which the kernel kills the process gives no warning.

#include <cstddef>

namespace headend::runtime {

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

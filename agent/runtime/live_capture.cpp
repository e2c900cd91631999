#include "agent/runtime/live_capture.h"

#include <algorithm>

namespace headend::runtime {
namespace {

// A reader that keeps up is served often, and one that has stalled costs little.
constexpr Duration kShortestRetry = std::chrono::milliseconds(1);
constexpr Duration kLongestRetry = std::chrono::milliseconds(100);

}  // namespace

LiveCapture::LiveCapture(EventLoop& loop, Log& log, const std::string& path)
    : Capture(path, [&log](const std::string& text) { log.warn(text); }),
      retry_timer_(loop, [this] { flush(); }),
      retry_delay_(kShortestRetry) {
  // Wireshark waits for the file's header before it shows its window.
  flush();
}

LiveCapture::~LiveCapture() { finish(); }

void LiveCapture::flush() {
  retry_delay_ = write_queued() > 0 ? kShortestRetry : std::min(2 * retry_delay_, kLongestRetry);
  if (queued() > 0) retry_timer_.set_no_later_than(EventLoop::now() + retry_delay_);
}

}  // namespace headend::runtime

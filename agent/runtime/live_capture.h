#pragma once

// The capture of `headend run --pcap`. It never makes the loop wait: what a pipe does not take at
// once is queued, and written as its reader catches up.

#include "agent/capture/capture.h"
#include "agent/runtime/log.h"

namespace headend::runtime {

class LiveCapture : public capture::Capture {
 public:
  // Throws std::runtime_error if the file cannot be created. Later trouble goes to the log.
  LiveCapture(EventLoop& loop, Log& log, const std::string& path);
  // Gives the reader of a pipe a last moment to take what is queued.
  ~LiveCapture();

  // Writes what the file takes now, and the rest later.
  void flush();

 private:
  Timer retry_timer_;
  Duration retry_delay_;
};

}  // namespace headend::runtime

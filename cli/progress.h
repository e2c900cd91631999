#pragma once

#include <chrono>
#include <condition_variable>
#include <mutex>
#include <string>
#include <thread>

namespace headend::cli {

// While it exists, a command that has been silent for two seconds shows one line on standard error:
// what it is doing, and for how long. Nothing is shown unless that is a terminal.
class Progress {
 public:
  explicit Progress(std::string activity);
  Progress(const Progress&) = delete;
  Progress& operator=(const Progress&) = delete;
  ~Progress();

  // Must come before anything is written to standard output.
  static void before_output(size_t bytes);

 private:
  using Clock = std::chrono::steady_clock;
  enum class Output : uint8_t { terminal, pipe, file };

  void run();

  inline static Progress* current_ = nullptr;  // the outermost, which alone is shown

  const std::string activity_;
  const Clock::time_point start_ = Clock::now();
  Output output_ = Output::file;
  std::mutex mutex_;
  std::condition_variable ended_;
  Clock::time_point silent_since_ = start_;
  size_t written_ = 0;
  bool has_ended_ = false;
  std::thread thread_;
};

}  // namespace headend::cli

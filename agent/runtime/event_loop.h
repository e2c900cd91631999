#pragma once

// One thread's loop and its timers. Asio stays behind these headers, as it is slow to compile.

#include <functional>
#include <memory>

#include "agent/base/time.h"

namespace boost::asio {
class io_context;
}

namespace headend::runtime {

class EventLoop {
 public:
  EventLoop();
  ~EventLoop();

  static Time now() { return std::chrono::steady_clock::now(); }
  void run();
  // Waits until one thing happens, and handles it.
  void run_one();
  // Makes run() return as soon as closed streams have sent their last bytes.
  void finish();
  void post(std::function<void()> work);
  void on_signal(int signal_number, std::function<void()> handler);

  boost::asio::io_context& context();
  // finish() waits until every token is gone.
  std::shared_ptr<void> keep_running();

 private:
  struct State;
  std::unique_ptr<State> state_;
};

// Never fires after it is destroyed. Its handler may destroy it.
class Timer {
 public:
  Timer(EventLoop& loop, std::function<void()> on_expiry);
  Timer(const Timer&) = delete;
  Timer& operator=(const Timer&) = delete;
  ~Timer();

  // kNever cancels.
  void set(Time when);
  void set_in(Duration delay) { set(EventLoop::now() + delay); }
  // Costs nothing if the timer will fire by then anyway.
  void set_no_later_than(Time when);

 private:
  struct State;
  std::shared_ptr<State> state_;
};

}  // namespace headend::runtime

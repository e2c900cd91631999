#include "agent/runtime/event_loop.h"

#include <list>
#include <utility>  // Boost 1.74 uses std::exchange without including it

#include <boost/asio/io_context.hpp>
#include <boost/asio/post.hpp>
#include <boost/asio/signal_set.hpp>
#include <boost/asio/steady_timer.hpp>

namespace headend::runtime {
namespace asio = boost::asio;

namespace {

void await_signal(asio::signal_set& signals, std::function<void()> handler) {
  signals.async_wait([&signals, handler = std::move(handler)](const auto& error, int) {
    if (error) return;
    await_signal(signals, handler);
    handler();
  });
}

}  // namespace

struct EventLoop::State {
  bool finishing = false;
  int tokens = 0;
  asio::io_context context{1};
  std::list<asio::signal_set> signals;
};

EventLoop::EventLoop() : state_(std::make_unique<State>()) {}
EventLoop::~EventLoop() { state_->finishing = false; }

void EventLoop::run() { state_->context.run(); }

void EventLoop::run_one() { state_->context.run_one(); }

void EventLoop::finish() {
  state_->finishing = true;
  if (state_->tokens == 0) state_->context.stop();
}

void EventLoop::post(std::function<void()> work) { asio::post(state_->context, std::move(work)); }

void EventLoop::on_signal(int signal_number, std::function<void()> handler) {
  await_signal(state_->signals.emplace_back(state_->context, signal_number), std::move(handler));
}

asio::io_context& EventLoop::context() { return state_->context; }

std::shared_ptr<void> EventLoop::keep_running() {
  ++state_->tokens;
  return {state_.get(), [](State* state) {
            if (--state->tokens == 0 && state->finishing) state->context.stop();
          }};
}

struct Timer::State {
  State(asio::io_context& context, std::function<void()> handler)
      : timer(context), on_expiry(std::move(handler)) {}

  asio::steady_timer timer;
  std::function<void()> on_expiry;
  Time due = kNever;
  uint64_t setting = 0;  // a wait that has already completed cannot be cancelled, only ignored
};

Timer::Timer(EventLoop& loop, std::function<void()> on_expiry)
    : state_(std::make_shared<State>(loop.context(), std::move(on_expiry))) {}

Timer::~Timer() { set(kNever); }

void Timer::set(Time when) {
  state_->due = when;
  const uint64_t setting = ++state_->setting;
  boost::system::error_code ignored;
  state_->timer.expires_at(when, ignored);
  if (when == kNever) return;
  state_->timer.async_wait([weak = std::weak_ptr(state_), setting](const auto& /*error*/) {
    const auto state = weak.lock();
    if (!state || state->setting != setting) return;
    state->due = kNever;
    state->on_expiry();
  });
}

void Timer::set_no_later_than(Time when) {
  if (when < state_->due) set(when);
}

}  // namespace headend::runtime

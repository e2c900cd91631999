#pragma once

// Passes the headends' events and notices to the log and to every Watcher. Watchers get them all,
// even those that the log leaves out.

#include <set>

#include "agent/bgp/observer.h"
#include "agent/lsp/observer.h"
#include "agent/runtime/log.h"
#include "agent/session/session.h"

namespace headend::runtime {

// A subscriber to the events, such as a client of `headend watch`.
class Watcher {
 public:
  virtual ~Watcher() = default;
  virtual void on_policy_event(std::string_view headend, const policy::Event& event) = 0;
  virtual void on_notice(std::string_view headend, const lsp::Notice& notice) = 0;
  virtual void on_bgp_notice(const bgp::Notice& notice) = 0;
};

class EventPublisher {
 public:
  EventPublisher(EventLoop& loop, Log::Level level) : log_(loop, level) {}

  Log& log() { return log_; }
  // In a fleet, each line names its headend, and sessions that come up are only counted.
  void set_fleet(bool is_fleet) { is_fleet_ = is_fleet; }
  void add(Watcher& watcher) { watchers_.insert(&watcher); }
  void remove(Watcher& watcher) { watchers_.erase(&watcher); }

  void publish(std::string_view headend, const policy::Event& event);
  void publish(std::string_view headend, const lsp::Notice& notice);
  void publish(const bgp::Notice& notice);
  // Logs a PCEP message in hex, at the debug level.
  void log_message(std::string_view headend, std::string_view pce, session::Direction direction,
                   ByteView message);
  void log_bgp_message(std::string_view peer, wire::Direction direction, ByteView message);
  // An event of the whole agent, such as a reload.
  void announce(std::string_view text);

 private:
  std::string prefix(std::string_view headend) const;

  Log log_;
  bool is_fleet_ = false;
  std::set<Watcher*> watchers_;
};

}  // namespace headend::runtime

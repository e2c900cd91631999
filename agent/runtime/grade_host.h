#pragma once

// Gives a grade its sockets, its clock, its BGP-LS sessions and the user's command.

#include "agent/grade/host.h"
#include "agent/runtime/bgp_driver.h"
#include "agent/runtime/child_process.h"

namespace headend::runtime {

class GradeHost : public grade::Host {
 public:
  struct Settings {
    std::vector<std::string> headends;  // by the names of their nodes
    std::string pcap;
    // For `sh -c`. It gets each order in its environment.
    std::string command;
    // Or: asks the user to carry an order out.
    std::function<void(const grade::Order&)> prompt;
  };

  // The config has one PCE and a table. Throws config::BadFile or std::runtime_error.
  GradeHost(EventLoop& loop, const config::Config& config, Settings settings);
  // Ends the BGP sessions in good order.
  void stop() { bgp_.stop(); }
  // The next wait() throws.
  void interrupt() { is_interrupted_ = true; }

  const fib::Network& network() const { return context_.network; }
  // The address that a headend connects from; none if the system chooses it.
  fib::Address source_of(size_t headend) const;

  Time now() const override { return EventLoop::now(); }
  void wait(Time latest) override;
  std::unique_ptr<grade::Link> connect(size_t headend) override;
  std::string why_not_announced() const override;
  void set_overrides(const fib::Overrides& overrides) override { bgp_.set_overrides(overrides); }
  void give(const grade::Order& order) override;
  std::optional<std::string> outcome_of_order() override;

 private:
  class StreamLink;

  Settings settings_;
  config::Transport transport_;
  std::optional<TlsContext> tls_;
  Log capture_log_;
  DriverContext context_;
  BgpDriver bgp_;
  Timer timer_;
  std::optional<ChildProcess> child_;
  bool is_interrupted_ = false;
};

}  // namespace headend::runtime

#include "agent/runtime/compute_service.h"

#include "agent/config/sid_table/file.h"

namespace headend::runtime {

ComputeService::ComputeService(EventLoop& loop, Settings settings, std::function<void()> on_done)
    : settings_(std::move(settings)),
      context_(loop, settings_.pce.quiet ? Log::Level::warning : Log::Level::info),
      pce_(context_.network, settings_.pce),
      driver_(loop, pce_, settings_.address, {.on_done = std::move(on_done)}),
      bgp_(context_, {.may_change_network = [] { return true; },
                      .on_network_learned = [this] { follow_network(); },
                      .on_pcep_hold_shortened = [] {},
                      .on_network_half_changed = [this] { pce_.hold(); }}) {
  reload();
  if (!bgp_.listen_error().empty()) throw std::runtime_error(bgp_.listen_error());
}

void ComputeService::reload() {
  std::optional<fib::Topology> table;
  if (!settings_.sid_table.empty()) table = config::load_topology(settings_.sid_table);
  if (!settings_.paths.empty()) {
    config::Document document = config::Document::load(settings_.paths);
    pce_.want(pce::read_wanted_paths(document), EventLoop::now());
  }
  bgp::Settings learning;
  if (settings_.learn_on) {
    learning.peers.push_back({.name = "topology",
                              .direction = bgp::Direction::learn,
                              .listen = settings_.learn_on,
                              .takes_anyone = true,
                              .local_asn = settings_.asn,
                              .asn = settings_.asn});
  }
  bgp_.configure(learning, table ? &*table : nullptr);
  if (!bgp_.speaker().is_in_round()) follow_network();
}

void ComputeService::follow_network() {
  pce_.follow_network(EventLoop::now());
  driver_.serve_woken();
}

void ComputeService::stop() {
  bgp_.stop();
  driver_.stop();
}

}  // namespace headend::runtime

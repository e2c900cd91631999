#include "agent/pce/compute/computing_pce.h"

#include "agent/pce/compute/client.h"

namespace headend::pce {
namespace {

constexpr size_t kMostPccsInDialogue = 10;

pcep::Open open_for_computing() {
  pcep::Open open = open_of_a_pce();
  open.capabilities.set(pcep::Capability::triggered_resync, false);
  // Shorter than the usual, so that a grade need not wait long for a Keepalive.
  open.keepalive = 10;
  open.dead_timer = 40;
  return open;
}

}  // namespace

ComputingPce::ComputingPce(const fib::Network& network, Settings settings)
    : network_(network),
      asn_(settings.asn),
      computer_(network, settings.faults),
      connection_settings_{.open = open_for_computing(),
                           .codepoints = settings.codepoints,
                           .quiet = settings.quiet,
                           .on_line = std::move(settings.on_line)} {}

ComputingPce::~ComputingPce() = default;

void ComputingPce::follow_network(Time now) {
  // A PCC that is quicker than BGP waits for the first nodes, instead of getting no path.
  is_held_ = !generation_ && network_.ted().node_count() == 0;
  if (is_held_) return;
  const bool has_changed =
      std::exchange(generation_, network_.generation()) != network_.generation();
  for (const auto& [id, client] : clients_) {
    if (has_changed && !computer_.faults().has(Fault::stale)) client->compute_everything_again();
    client->wake(now);
  }
}

void ComputingPce::want(WantedPaths paths, Time now) {
  wanted_ = std::move(paths);
  for (const auto& [id, client] : clients_) {
    client->follow_wanted_paths();
    client->wake(now);
  }
}

ConnectionId ComputingPce::accept() {
  clients_[next_id_] = std::make_unique<Client>(*this, next_id_);
  if (clients_.size() > kMostPccsInDialogue && !std::exchange(connection_settings_.quiet, true)) {
    clients_[next_id_]->connection().print(
        LineKind::status, "there are more than ten PCCs, so no more messages are printed");
  }
  return next_id_++;
}

Connection& ComputingPce::connection(ConnectionId id) { return clients_.at(id)->connection(); }

bool ComputingPce::can_release(ConnectionId id) const { return clients_.at(id)->has_ended(); }

void ComputingPce::release(ConnectionId id) {
  const auto session = sessions_.find(clients_.at(id)->identity());
  if (session != sessions_.end() && session->second == id) sessions_.erase(session);
  clients_.erase(id);
}

void ComputingPce::stop() {
  is_done_ = true;
  for (const auto& [id, client] : clients_)
    client->connection().close(pcep::CloseReason::unexplained, "the PCE has stopped");
}

}  // namespace headend::pce

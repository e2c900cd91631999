#include "fib/forwarding/branches.h"

#include "fib/hash_table.h"

namespace headend::fib {
namespace {

constexpr size_t kMostDepartures = 200'000;

// The packets that have made the same number of hops, each with the number of ways that lead to it.
class Wave {
 public:
  void add(Forwarder packet, double ways) {
    const auto [known, is_new] = ways_.try_emplace(std::move(packet), 0);
    known->second += ways;
    if (is_new) order_.push_back(&*known);
  }
  // In the order of arrival, so that the result is the same in every process.
  const auto& packets() const { return order_; }

 private:
  NodeHashMap<Forwarder, double> ways_;
  std::vector<const std::pair<const Forwarder, double>*> order_;
};

void count_end(const Forwarder& packet, double ways, Branches& branches) {
  branches.count += ways;
  if (packet.outcome() != Outcome::lost && packet.outcome() != Outcome::dropped) return;
  branches.lost += ways;
  if (!branches.first_loss.empty()) return;
  branches.first_loss = packet.reason();
  branches.first_loss_at = packet.at();
  branches.first_lost_sid = packet.active();
}

}  // namespace

// The TTL bounds the number of waves.
Branches survey(Forwarder packet) {
  Branches branches;
  Wave wave;
  wave.add(std::move(packet), 1);
  for (size_t departures = 0; !wave.packets().empty();) {
    Wave next;
    for (const auto* arrival : wave.packets()) {
      auto [here, ways] = std::pair(arrival->first, arrival->second);
      if (here.at() != kNoNode) branches.nodes.insert(here.at());
      const NextHops next_hops = here.process();
      if (next_hops.empty()) count_end(here, ways, branches);
      departures += next_hops.size();
      branches.is_complete = departures <= kMostDepartures;
      if (!branches.is_complete) return branches;
      for (const NextHop& hop : next_hops) {
        branches.crossings.emplace(here.at(), hop.node, hop.port);
        Forwarder branch = here;
        branch.leave(hop);
        next.add(std::move(branch), ways);
      }
    }
    wave = std::move(next);
  }
  return branches;
}

}  // namespace headend::fib

#pragma once

// One packet on its way. Each node works on the outermost header until it sends the packet on or
// the packet ends there.

#include "fib/trace.h"

namespace headend::fib {

// An address of the headend, or else one from the ranges for documentation.
Address source_address(const DataPlane& plane, Family family);

class Walk {
 public:
  struct Goal {
    Address egress;  // the endpoint or the route's next hop; unspecified: wherever the list ends
    Sid service_sid;
    bool reduced = false;
    bool steered = true;  // by a policy
  };

  Walk(const DataPlane& plane, Packet packet, const Goal& goal);

  // Puts the SIDs, and under them the service SID, on the packet.
  void impose(const SidList& sids);
  void end(Outcome outcome, std::string reason);
  // Takes the packet through one node.
  Hop step();

  const Packet& packet() const { return packet_; }
  const std::optional<Outcome>& outcome() const { return outcome_; }
  const std::string& reason() const { return reason_; }

 private:
  void push(std::vector<Sid> sids);
  bool enter_binding(const Sid& sid, std::vector<Sid>& sids);
  bool can_follow();
  void process();

  void route_payload();
  void switch_label();
  void pop_null();
  void follow_prefix_sid(const SidEntry& entry);
  void route_ipv6();
  void run_endpoint(const SidEntry& entry);
  void run_service(const SidEntry& entry);
  bool follow_binding();
  bool is_unlisted_service() const;
  bool next_entry_is_whole() const;

  NextHop toward(NodeId node);
  void cross(const SidEntry& adjacency);
  void deliver();
  void lose(std::string_view why);
  void note(std::string_view action);
  Header& top() { return packet_.headers.back(); }
  const std::string& name(NodeId node) const { return table_->node(node).name; }

  const DataPlane& plane_;
  const SidTable* table_;
  Goal goal_;
  NodeId egress_ = kNoNode;
  Packet packet_;

  NodeId at_;
  std::string action_;
  NextHop next_;
  int bindings_here_ = 0;

  NodeId unwrapped_at_ = kNoNode;  // where the list ended short of the egress

  std::optional<Outcome> outcome_;
  std::string reason_;
};

}  // namespace headend::fib

#pragma once

// One packet on its way. A node works on the outermost header until the packet has next hops or
// ends there, and the caller picks the next hop. A copy goes on by itself, which is how the caller
// follows several branches.

#include "fib/forwarding/packet.h"
#include "fib/forwarding/steering.h"

namespace headend::fib {

// What a packet meets. It is good for as long as none of its parts changes.
struct DataPlane {
  const Network& network;
  const ForwardingTable& policies;
  const RouteTable& routes;
  NodeId headend = kNoNode;
  std::span<const Address> addresses;  // the headend's
};

// An address of the headend, or else one from the ranges for documentation.
Address source_address(const DataPlane& plane, Family family);

enum class Outcome : uint8_t {
  delivered,
  dropped,  // by the headend, on purpose
  igp,      // no policy took it, and it arrived
  lost,
  unknown,  // the SID table does not tell
};
std::string_view name_of(Outcome outcome);

struct Hop {
  NodeId node = kNoNode;
  std::string action;                   // "swap 16004 to 17004"
  Packet packet;                        // as it leaves, or as it ends
  NextHop next;                         // none where it ends
  Family routed_family = Family::none;  // none if an adjacency SID has chosen the next hop
};

class Forwarder {
 public:
  struct Goal {
    Address egress;  // the endpoint or the route's next hop; unspecified: wherever the list ends
    Sid service_sid;
    bool reduced = false;
    bool steered = true;  // by a policy
  };

  Forwarder(const DataPlane& plane, Packet packet, const Goal& goal);

  // Puts the SIDs, and under them the service SID, on the packet.
  void impose(const SidList& sids);
  void end(Outcome outcome, std::string reason);

  // Does the node's work. There are no next hops if the packet ends here.
  NextHops process();
  // Sends the packet to one of those next hops, or with none leaves it where it has ended.
  // Returns what the node did.
  Hop leave(const NextHop& next);

  NodeId at() const { return at_; }
  Sid active() const { return packet_.headers.empty() ? Sid() : top().cursor.sid(); }
  const Packet& packet() const { return packet_; }
  const std::optional<Outcome>& outcome() const { return outcome_; }
  const std::string& reason() const { return reason_; }
  bool is_carried_to_end() const {
    return outcome_ == Outcome::delivered && unwrapped_at_ == kNoNode;
  }
  // Whether it was lost only because its payload is of the wrong IP version for the last SID.
  bool has_wrong_payload() const { return has_wrong_payload_; }

  // Equal packets are forwarded alike from here on, so their branches can be merged.
  bool operator==(const Forwarder& other) const {
    return at_ == other.at_ && packet_.headers == other.packet_.headers &&
           transit_ == other.transit_ && null_is_ours_ == other.null_is_ours_;
  }
  template <typename H>
  friend H AbslHashValue(H state, const Forwarder& one) {
    const auto& headers = one.packet_.headers;
    return H::combine(std::move(state), one.at_, headers.size(),
                      headers.empty() ? Cursor() : headers.back().cursor);
  }

 private:
  // SIDs that are about to be pushed, and where in them the SIDs of another list begin.
  struct Stack {
    std::vector<Sid> sids;
    std::vector<size_t> joints;
  };

  void push(Stack stack);
  void add_header(Stack stack);
  std::optional<InstalledPolicy> own_policy(const Sid& sid, const Step& read) const;
  std::vector<Sid> expand(const InstalledPolicy& policy, const Sid& sid, const Sid& next);
  bool count_binding(const Sid& sid);

  bool can_follow();
  void read_top();
  void route_payload();
  void forward(const Destination& destination, std::string_view action);
  void carry_out(const Step& step);
  void follow_binding(const Step& step);
  void finish_segment(const Step& step);
  void pop_label(const Step& step);
  void serve(const Step& step);
  bool takes_service_on_trust(const Step& step) const;
  bool is_whole_sid(size_t position) const;

  void deliver();
  void lose(std::string_view why);
  void lose(const Obstacle& obstacle, const Step& step);
  void lose_unknown();
  void note(std::string_view action);
  Header& top() { return packet_.headers.back(); }
  const Header& top() const { return packet_.headers.back(); }
  const Ted& ted() const { return plane_->network.ted(); }

  const DataPlane* plane_;
  Goal goal_;
  NodeSet egress_;
  Packet packet_;

  NodeId at_;
  // While the packet is routed here, the nodes on the way do not read its SID again.
  std::optional<Destination> transit_;
  bool null_is_ours_ = false;      // the top label is an explicit null in place of a prefix SID
  NodeId unwrapped_at_ = kNoNode;  // where the list ended short of the egress
  size_t bindings_met_ = 0;

  // The work of the present node.
  std::string action_;
  NextHops next_hops_;
  Family routed_family_ = Family::none;
  std::optional<Step> label_to_swap_;

  std::optional<Outcome> outcome_;
  std::string reason_;
  bool has_wrong_payload_ = false;
};

}  // namespace headend::fib

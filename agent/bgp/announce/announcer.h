#pragma once

// Keeps one peer's view of the network up to date, for the length of one session.
//
// It remembers the routes that it has sent for each node and link. A change only marks those that
// it touches. Their routes are made again when the socket has room, and what differs is sent.

#include <absl/container/node_hash_map.h>

#include "agent/base/queue.h"
#include "agent/bgp/announce/routes.h"
#include "agent/bgp/link_state/nlri.h"
#include "agent/bgp/update.h"

namespace headend::bgp {

class Announcer {
 public:
  // All three must outlive it.
  Announcer(const fib::Ted& ted, const Announcement& announcement, const SessionTerms& terms);

  // Must follow every change of the Ted.
  void follow(const fib::Changes& changes);
  bool has_work() const {
    return !pass_.empty() || !unused_.empty() || !marked_.empty() || owes_end_;
  }
  // Appends about `most` bytes of UPDATEs. After the first whole network comes an End-of-RIB.
  void write(Bytes& out, size_t most, Report report);

  bool has_written_end_of_rib() const { return !owes_end_; }
  const NlriCounts& counts() const { return counts_; }

 private:
  // A node or a link.
  struct Part {
    bool is_link = false;
    uint32_t id = 0;
  };
  struct Sent {
    size_t attribute_hash = 0;
    uint32_t users = 0;      // parts that have this route; it may move from one to another
    bool is_listed = false;  // in unused_
  };
  using SentRoutes = absl::node_hash_map<std::string, Sent>;  // by NLRI
  struct PartState {
    absl::InlinedVector<SentRoutes::value_type*, 2> routes;
    absl::InlinedVector<fib::NodeId, 2> ends;  // of a link, when it was last described
    bool is_marked = false;
  };

  PartState& state_of(Part part);
  void mark(Part part);
  void mark_everything();
  void mark_links_of(fib::NodeId node);
  void mark_owners_of(const std::vector<fib::Sid>& sids);
  void mark_link_and_its_ends(fib::LinkId id);
  void mark_new_sharers(fib::NodeId id);
  void mark_former_sharers();
  void describe(Part part, TakeRoute take, Report report);
  std::optional<IsisId> pseudonode_of(fib::LinkId lan);
  void update(Part part, Bytes& out, Report report);
  void announce(ByteView nlri, ByteView attribute, Bytes& out, Report report) const;
  void withdraw_unused(Bytes& out);

  const fib::Ted& ted_;
  const SessionTerms& terms_;
  NetworkTraits traits_;
  RouteWriter writer_;
  SentRoutes sent_;
  std::vector<PartState> nodes_;
  std::vector<PartState> links_;
  Queue<Part> pass_;    // being worked through
  Queue<Part> marked_;  // for the next pass
  // Withdrawn at the end of a pass, so that a route which moves to another part does not flap.
  Queue<SentRoutes::value_type*> unused_;
  HashMap<fib::LinkId, IsisId> pseudonodes_;
  HashMap<std::pair<uint64_t, uint8_t>, fib::LinkId> taken_pseudonodes_;
  // Those that several nodes advertise. Their routes have the anycast flag.
  HashSet<fib::Prefix> shared_prefixes_;
  NlriCounts counts_;
  bool owes_end_ = true;
};

}  // namespace headend::bgp

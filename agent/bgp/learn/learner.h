#pragma once

// Keeps a network in step with a Rib.
//
// It works in rounds. A round takes what has been touched in the Rib, and builds those routers and
// then those links again, in bounded turns. The network takes only what differs. Between the turns
// of a round it may be half changed, so paths should be verified only after the last.

#include <map>

#include "agent/base/queue.h"
#include "agent/bgp/findings.h"
#include "agent/bgp/learn/links.h"
#include "agent/bgp/learn/names.h"
#include "agent/bgp/learn/nodes.h"
#include "fib/network.h"

namespace headend::bgp {

class Learner {
 public:
  // How many nodes and links a round has added, removed or changed.
  struct Tally {
    size_t nodes = 0;
    size_t links = 0;
  };

  // It empties the network. `table` supplements what is learned, and need not have a table.
  Learner(Rib& rib, fib::Network& network, const fib::Ted& table, Findings& findings);

  // Must follow every change of the table.
  void follow_table();
  bool has_work() const { return is_in_round() || is_table_new_ || rib_.has_changed(); }
  bool is_in_round() const { return is_in_round_; }
  bool has_unapplied_table() const { return is_table_new_; }
  // Begins a round if there is none. Returns its tally once it has ended.
  std::optional<Tally> take_turn();

 private:
  // What the building of a router leaves for the building of its links.
  struct Router {
    std::vector<fib::Prefix> subnets;
    bool has_ipv6_topology = false;  // in IS-IS
    bool runs_both_ospfs = false;

    bool operator==(const Router&) const = default;
  };
  struct Problems {
    std::string source;
    decltype(LearnedNode::problems) found;
  };

  void begin_round();
  Tally end_round();
  void place(VertexId vertex);
  void mark(RouterId id);
  void mark_links_of(VertexId vertex);

  size_t build_routers(size_t most);
  size_t build_router(RouterId id, fib::Change& change);
  void name(RouterId id, LearnedNode& learned, fib::Change& change);
  std::vector<fib::Address> link_addresses_of(RouterId id) const;
  Router facts_for_links(RouterId id, LearnedNode& learned) const;
  void remove_node(const std::string& name, fib::Change& change);

  void build_links(size_t most);
  std::vector<fib::Link> links_of(Adjacency adjacency, size_t& work);
  std::optional<LinkSide> side_of(VertexId vertex, VertexId toward) const;
  void apply(fib::Change change);

  Rib& rib_;
  fib::Network& network_;
  const fib::Ted& table_;
  Findings& findings_;
  Routers routers_{rib_};
  std::vector<Router> built_;  // by router
  RouterNames names_;
  Claims claims_;
  bool is_table_new_ = false;

  // The state of the current round.
  bool is_in_round_ = false;
  std::vector<VertexId> vertices_;
  size_t placed_ = 0;
  Queue<RouterId> marked_routers_;
  std::vector<bool> is_marked_;  // by router
  HashSet<Adjacency> marked_links_;
  std::vector<Adjacency> links_to_build_;  // taken from the back
  Tally tally_;
  // A conflict may end when another router is built, so only what is left at the end is a finding.
  std::map<RouterId, Problems> problems_;
};

}  // namespace headend::bgp

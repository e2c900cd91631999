#pragma once

// Expands SID lists into the graph of their branches, by asking step() what each SID does at each
// node. It remembers the IGP's next hops from one list to the next, until the network changes.

#include "fib/forwarding/branch_graph.h"
#include "fib/forwarding/cursor.h"
#include "fib/forwarding/installed.h"

namespace headend::fib {

class Expander {
 public:
  explicit Expander(const Network& network) : network_(network) {}

  // `policies` are the headend's, for its own binding SIDs, and may be null. The graph is good
  // until the next call, or until the network changes.
  const BranchGraph& expand(NodeId headend, std::span<const SidList> lists,
                            const ForwardingTable* policies = nullptr);

 private:
  using Place = BranchGraph::Place;
  using Places = absl::InlinedVector<Place, 4>;
  using Ways = HashMap<NodeId, Forwarding>;
  // A packet that is about to read a SID of a list.
  struct Reader {
    Cursor cursor;
    Place place;
  };
  // How far the packets of one list have come: those with SIDs left to read, and those that are
  // done.
  struct ListProgress {
    const SidList& list;
    bool has_sequel;  // it stands for a binding SID that is not the last segment
    absl::InlinedVector<Reader, 4> readers;
    Places ends;
  };

  Places follow(const SidList& list, const Places& starts, bool has_sequel);
  Places take_readers(ListProgress& progress, const Cursor& cursor);
  void read(ListProgress& progress, const Cursor& cursor, const Places& places);
  void carry_out(ListProgress& progress, const Cursor& cursor, const Step& step, Place place);
  void hand_on(ListProgress& progress, const Cursor& next, const Places& places);
  Cursor after(const ListProgress& progress, Cursor cursor, const Step& done) const;
  void enter_own_policy(ListProgress& progress, Cursor cursor, const InstalledPolicy& policy,
                        Place place);
  Places follow_binding(const Sid& sid, const SidList& list, Place place, bool has_sequel);

  Places route(const Places& starts, const Step& step, const Sid& sid);
  void order_nodes(const Places& starts, const Destination& destination, Ways& ways);
  Place add_place(NodeId node);
  void lose(Place place, std::string why);
  void give_up(Place place, std::string why);
  bool has_room(Place place);

  const Network& network_;
  uint32_t revision_ = 0;
  HashMap<Destination, Ways> ways_;
  size_t way_count_ = 0;

  // Of the present expansion.
  BranchGraph graph_;
  const ForwardingTable* policies_ = nullptr;
  std::vector<std::pair<NodeId, Sid>> open_bindings_;
  size_t readings_made_ = 0;

  // Of the present segment.
  std::vector<NodeId> order_;    // each node comes after its next hops
  std::vector<Place> place_of_;  // by node
};

}  // namespace headend::fib

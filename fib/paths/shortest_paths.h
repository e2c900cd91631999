#pragma once

#include <memory>

#include "fib/paths/islands.h"
#include "fib/paths/obstacle.h"
#include "fib/paths/search.h"

namespace headend::fib {

// Where the IGP takes a packet: to the nearest of these nodes, on one algorithm's shortest paths.
struct Destination {
  NodeSet owners;
  uint8_t algorithm = 0;
  std::optional<uint32_t> index;  // of a prefix SID, for which each next hop needs a label
  Family family = Family::none;   // of the prefix, which chooses the topology

  bool operator==(const Destination&) const = default;

  template <typename H>
  friend H AbslHashValue(H state, const Destination& destination) {
    return H::combine(std::move(state), destination.owners, destination.algorithm,
                      destination.index, destination.family);
  }
};

struct Forwarding {
  NextHops next_hops;  // empty if there is an obstacle
  Obstacle obstacle;
};

struct Arrival {
  NodeSet ends;  // empty if there is an obstacle on any branch
  Obstacle obstacle;
};

// The IGP's routes, converged around what has failed, with every equal-cost next hop. They are
// worked out when asked for, and kept within a bound on memory until forget().
class ShortestPaths {
 public:
  // How much of the way must have labels for a prefix SID.
  enum class Scope : uint8_t { none, first_hop, whole_way };

  explicit ShortestPaths(const Ted& ted) : ted_(ted) {}
  // Must follow every change of the Ted.
  void forget();
  // About the most that is kept. A frugal cache is for a process that is short of memory.
  static constexpr size_t kFullCacheBytes = 128 << 20;
  static constexpr size_t kFrugalShare = 16;
  static constexpr size_t kFrugalCacheBytes = kFullCacheBytes / kFrugalShare;
  void set_frugal(bool frugal) { share_ = frugal ? kFrugalShare : 1; }

  // `from` must not be one of the owners.
  Forwarding forward(NodeId from, const Destination& destination) const;
  // Where the branches end that forward() would lead along.
  Arrival arrive(NodeId from, const Destination& destination, Scope scope) const;

  // Whether the algorithm has a path. Asking about every node costs one search at most.
  bool reaches(NodeId from, NodeId to, uint8_t algorithm, Family family = Family::none) const;
  // Whether both nodes are up, and links that are up join them. kNoNode is joined to all.
  bool connected(NodeId from, NodeId to) const {
    return from == kNoNode ? ted_.is_up(to) : view(0).islands.may_reach(from, to);
  }
  // Whether the IGP is sure to have a path each way, in both families. It takes no search.
  bool surely_connected(NodeId from, NodeId to) const {
    return from != kNoNode && view(0).islands.surely_reaches(from, to);
  }
  // Whether a packet arrives from every node that is surely_connected() to `from`.
  bool is_open(NodeId from, const Destination& destination) const {
    return destination.owners.size() == 1 &&
           is_open(from, destination.owners.front(), destination.algorithm, destination.index);
  }
  bool is_open(NodeId from, NodeId owner, uint8_t algorithm, std::optional<uint32_t> index) const {
    if (algorithm >= kFirstFlexAlgo || from == kNoNode) return false;
    const Islands& islands = view(0).islands;
    return islands.surely_reaches(from, owner) &&
           (!index || *index < islands.smallest_transit_srgb(from));
  }
  bool is_defined(uint8_t algorithm) const {
    return algorithm < kFirstFlexAlgo || view(algorithm).algorithm.is_defined();
  }

 private:
  struct View {
    View(const Ted& ted, uint8_t number, Family family)
        : algorithm(ted, number, family), islands(algorithm) {}

    Algorithm algorithm;
    Islands islands;
  };
  using Arrivals = HashMap<NodeId, Arrival>;
  using NextHopsOf = absl::FunctionRef<NextHops(NodeId)>;
  struct SearchKey {
    const View* view;
    NodeSet roots;
    Search::Direction direction;

    bool operator==(const SearchKey&) const = default;
    template <typename H>
    friend H AbslHashValue(H state, const SearchKey& key) {
      return H::combine(std::move(state), key.view, key.roots, key.direction);
    }
  };

  const View& view(uint8_t algorithm, Family topology = Family::none) const {
    if (algorithm < kFirstFlexAlgo) algorithm = 0;
    std::unique_ptr<View>& known = views_[algorithm][static_cast<size_t>(topology)];
    if (!known) known = make_view(algorithm, topology);
    return *known;
  }
  const View& view(const Destination& destination) const {
    return view(destination.algorithm, ted_.topology_of(destination.family));
  }
  // It is out of line, so that view() stays small enough to inline.
  std::unique_ptr<View> make_view(uint8_t algorithm, Family topology) const;
  Search& search(const SearchKey& key) const;

  Arrival possible_ends(NodeId from, const Destination& destination) const;
  bool labels_suffice(NodeId from, const Destination& destination, Scope scope) const;
  bool can_take(NodeId node, const Destination& destination) const;
  Forwarding with_labels(NodeId from, NextHops next_hops, const Destination& destination) const;
  bool searches_outward(NodeId from, const SearchKey& inward) const;
  HashMap<NodeId, NextHops> branches_from(NodeId from, const View& seen, const NodeSet& ends) const;
  Arrival search_arrival(NodeId from, const Destination& destination, Scope scope) const;
  Arrival follow_branches(NodeId from, const Destination& destination, Scope scope,
                          NextHopsOf next_hops_of, Arrivals& arrivals) const;

  const Ted& ted_;
  mutable std::array<std::array<std::unique_ptr<View>, 3>, 256> views_;  // by algorithm and Family
  mutable NodeHashMap<SearchKey, std::unique_ptr<Search>> searches_;
  mutable HashMap<NodeId, uint32_t> searches_caused_;
  mutable HashMap<std::pair<Destination, Scope>, Arrivals> arrivals_;
  mutable size_t arrival_count_ = 0;
  size_t share_ = 1;  // what the bounds on the cache are divided by
};

}  // namespace headend::fib

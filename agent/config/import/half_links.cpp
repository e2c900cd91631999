// Joins the directions that a peer lists apart into links and LANs.

#include <algorithm>
#include <list>
#include <map>

#include "agent/config/import/link_state.h"
#include "agent/config/sid_table/fields.h"
#include "fib/hash_table.h"
#include "fib/prefix_map.h"

namespace headend::config {
namespace {

using Halves = std::vector<size_t>;  // places in the database

bool may_be_same(const InterfaceIdentity& one, const InterfaceIdentity& other) {
  const auto agree = [](const auto& a, const auto& b) { return !a || !b || a == b; };
  return agree(one.ipv4, other.ipv4) && agree(one.ipv6, other.ipv6) && agree(one.id, other.id);
}

// Whether the half has addresses, and all of them in that family.
bool is_only(const HalfLink& half, fib::Family family) {
  const bool has_v4 = half.local.ipv4 || half.remote.ipv4;
  const bool has_v6 = half.local.ipv6 || half.remote.ipv6;
  return has_v4 != has_v6 && has_v6 == (family == fib::Family::v6);
}

bool differ_in_family(const HalfLink& one, const HalfLink& other) {
  using enum fib::Family;
  return (is_only(one, v4) && is_only(other, v6)) || (is_only(one, v6) && is_only(other, v4));
}

bool may_be_opposite(const HalfLink& one, const HalfLink& other) {
  return may_be_same(one.local, other.remote) && may_be_same(one.remote, other.local) &&
         !differ_in_family(one, other);
}

class Joiner {
 public:
  explicit Joiner(LinkStateDatabase& database)
      : routers_(database.routers),
        halves_(database.halves),
        notes_(database.notes),
        is_taken_(halves_.size()) {}

  std::vector<fib::Link> run() {
    describe_ends();
    join_at_pseudonodes();
    join_in_subnets();
    find_neighbors_by_address();
    pair_opposites();
    note_lone_halves();
    std::ranges::sort(joined_, {}, [](const Halves& link) { return link.back(); });
    merge_topologies();

    std::vector<fib::Link> links;
    for (const Halves& members : joined_) {
      if (!members.empty()) links.push_back(link_of(members));
    }
    drop_prefixes_of_links();
    return links;
  }

 private:
  const std::string& name(size_t router) const { return routers_[router].node.name; }

  // An address has the length of the longest prefix of its node that holds it. A prefix with
  // several of the node's addresses in it is a summary, and no link's subnet.
  void describe_ends() {
    std::vector<fib::PrefixMap<bool>> advertised(routers_.size());
    for (size_t router = 0; router < routers_.size(); ++router) {
      for (const fib::NodePrefix& one : routers_[router].node.prefixes) {
        if (one.prefix.length == 0 || one.prefix.is_host()) continue;
        advertised[router].insert(one.prefix, true);
      }
    }
    HashMap<std::pair<size_t, fib::Prefix>, fib::Address> users;  // none for several
    for (HalfLink& half : halves_) {
      half.end.node = name(half.from);
      half.end.interface_id = half.local.id;
      for (const fib::Address& address : {half.local.ipv4, half.local.ipv6}) {
        if (!address) continue;
        const int bits =
            advertised[half.from].longest(address, [](bool /*value*/) { return true; });
        const fib::Prefix& added = half.end.addresses.emplace_back(
            fib::Prefix{address, static_cast<uint8_t>(bits < 0 ? address.width() : bits)});
        fib::Address& user = users.try_emplace({half.from, added.subnet()}, address).first->second;
        if (user != address) user = {};
      }
    }
    for (HalfLink& half : halves_) {
      for (fib::Prefix& one : half.end.addresses) {
        if (!users[{half.from, one.subnet()}]) one = fib::Prefix::host(one.address);
      }
    }
  }

  void join(Halves members) {
    std::ranges::sort(members);
    for (const size_t half : members) is_taken_[half] = true;
    joined_.push_back(std::move(members));
  }

  // A node has one end on a LAN, though the peer may list it once for each topology.
  void join_lan(const Halves& listed, const std::string& lan) {
    Halves members;
    HashMap<size_t, size_t> ends;
    for (const size_t half : listed) {
      is_taken_[half] = true;
      const size_t router = halves_[half].from;
      if (const auto known = ends.find(router); known != ends.end()) {
        merge_into(halves_[known->second], halves_[half]);
        notes_.add("{}: its links to the LAN {} are taken for one, with the metrics of the first",
                   name(router), lan);
      } else if (members.size() == fib::kMostLanEnds) {
        notes_.add("{}: left out its link to the LAN {}, as a LAN can have {} nodes", name(router),
                   lan, fib::kMostLanEnds);
      } else {
        ends.emplace(router, members.emplace_back(half));
      }
    }
    if (members.size() > 1) return join(std::move(members));
    notes_.add("{}: left out its link to the LAN {}, which has no other node",
               name(halves_[listed.front()].from), lan);
  }

  void join_at_pseudonodes() {
    std::map<std::string, Halves> lans;
    for (size_t half = 0; half < halves_.size(); ++half) {
      if (!halves_[half].pseudonode.empty()) lans[halves_[half].pseudonode].push_back(half);
    }
    for (const auto& [pseudonode, members] : lans) join_lan(members, pseudonode);
  }

  // Three nodes in one subnet are a LAN, and two are each other's neighbors. A node with several
  // links in the subnet shows that it is point-to-multipoint.
  void join_in_subnets() {
    std::map<fib::Prefix, Halves> subnets;
    for (size_t half = 0; half < halves_.size(); ++half) {
      const auto& addresses = halves_[half].end.addresses;
      const auto found = std::ranges::find_if(addresses, [](const fib::Prefix& one) {
        return !one.is_host() && !one.address.is_link_local();
      });
      if (!is_taken_[half] && found != addresses.end()) subnets[found->subnet()].push_back(half);
    }
    for (const auto& [subnet, members] : subnets) {
      HashSet<size_t> routers;
      for (const size_t half : members) routers.insert(halves_[half].from);
      if (routers.size() < members.size() || members.size() < 2) continue;
      if (members.size() > 2) {
        join_lan(members, subnet.to_string());
        continue;
      }
      HalfLink& one = halves_[members[0]];
      HalfLink& other = halves_[members[1]];
      if (one.to.value_or(other.from) != other.from || other.to.value_or(one.from) != one.from) {
        continue;
      }
      one.to = other.from;
      other.to = one.from;
      if (may_be_opposite(one, other)) join(members);
    }
  }

  void find_neighbors_by_address() {
    HashMap<fib::Address, size_t> owners;
    for (size_t half = 0; half < halves_.size(); ++half) {
      for (const fib::Prefix& one : halves_[half].end.addresses) {
        if (!one.address.is_link_local()) owners.emplace(one.address, half);
      }
    }
    for (HalfLink& half : halves_) {
      for (const fib::Address& address : {half.remote.ipv4, half.remote.ipv6}) {
        const auto owner = owners.find(address);
        if (owner == owners.end() || halves_[owner->second].from == half.from) continue;
        HalfLink& back = halves_[owner->second];
        if (!half.to) half.to = back.from;
        if (!back.to) back.to = half.from;
      }
    }
  }

  // The surest sign goes first. Parallel links that have none pair up by metric, then in order.
  void pair_opposites() {
    const auto pair_by_part = [&](auto part) {
      pair_by([&](const HalfLink& half) { return half.local.*part; },
              [&](const HalfLink& half) { return half.remote.*part; });
    };
    pair_by_part(&InterfaceIdentity::id);
    pair_by_part(&InterfaceIdentity::ipv4);
    pair_by_part(&InterfaceIdentity::ipv6);
    const auto metric = [](const HalfLink& half) {
      return std::optional(half.end.attributes.metric);
    };
    pair_by(metric, metric);
    const auto anything = [](const HalfLink& /*half*/) { return true; };
    pair_by(anything, anything);
  }

  // Pairs each half with one in the other direction that has the sign it seeks.
  template <typename Has, typename Seeks>
  void pair_by(Has has, Seeks seeks) {
    // It keeps the cost linear where many parallel links contradict each other.
    constexpr int kMostTries = 64;
    using Sign = std::invoke_result_t<Has, const HalfLink&>;
    HashMap<std::tuple<size_t, std::optional<size_t>, Sign>, std::list<size_t>> offers;
    const auto is_free = [&](size_t half) {
      return !is_taken_[half] && halves_[half].to && halves_[half].to != halves_[half].from;
    };
    for (size_t place = 0; place < halves_.size(); ++place) {
      const HalfLink& half = halves_[place];
      if (is_free(place) && has(half)) offers[{half.from, half.to, has(half)}].push_back(place);
    }
    for (size_t place = 0; place < halves_.size(); ++place) {
      const HalfLink& half = halves_[place];
      if (!is_free(place) || !half.to) continue;
      const auto found = offers.find({*half.to, half.from, seeks(half)});
      if (found == offers.end()) continue;
      std::list<size_t>& waiting = found->second;
      auto other = waiting.begin();
      for (int tries = 0; other != waiting.end() && tries < kMostTries && !is_taken_[place];) {
        if (is_taken_[*other]) {
          other = waiting.erase(other);
        } else if (may_be_opposite(half, halves_[*other])) {
          join({place, *other});
        } else {
          ++other;
          ++tries;
        }
      }
    }
  }

  void note_lone_halves() {
    for (size_t place = 0; place < halves_.size(); ++place) {
      if (is_taken_[place]) continue;
      const HalfLink& half = halves_[place];
      const std::string identifier = half.end.identifier();
      const std::string details = fmt::format(
          "{}{}metric {}", identifier, identifier.empty() ? "" : ", ", half.end.attributes.metric);
      if (half.to) {
        notes_.add("{}: left out its link to {}, which is not listed from there ({})",
                   name(half.from), name(*half.to), details);
      } else {
        notes_.add("{}: left out a link whose other end is not given ({})", name(half.from),
                   details);
      }
    }
  }

  static void merge_into(HalfLink& kept, const HalfLink& other) {
    fib::LinkEnd& end = kept.end;
    for (const fib::Prefix& one : other.end.addresses) {
      const auto family = [](const fib::Prefix& any) { return any.address.family(); };
      if (std::ranges::count(end.addresses, family(one), family) == 0) end.addresses.push_back(one);
    }
    if (!end.interface_id) end.interface_id = other.end.interface_id;
    end.sids.insert(end.sids.end(), other.end.sids.begin(), other.end.sids.end());
  }

  // With multi-topology IS-IS, a dual-stack link is listed once for each family. The model has one
  // topology, so the two become one link only if no metric is lost by that.
  void merge_topologies() {
    std::map<std::pair<size_t, size_t>, std::vector<Halves*>> between;
    for (Halves& link : joined_) {
      if (link.size() != 2) continue;
      if (halves_[link[0]].from > halves_[link[1]].from) std::swap(link[0], link[1]);
      between[{halves_[link[0]].from, halves_[link[1]].from}].push_back(&link);
    }
    for (const auto& [routers, links] : between) {
      if (links.size() < 2) continue;
      const HalfLink& first = halves_[links[0]->front()];
      const auto may_be_twin = [&](const Halves* link) {
        const HalfLink& half = halves_[link->front()];
        return differ_in_family(first, half) ||
               (may_be_same(first.local, half.local) && half.end.addresses.empty());
      };
      if (std::none_of(links.begin() + 1, links.end(), may_be_twin)) continue;
      if (links.size() == 2 && merge_twins(*links[0], *links[1])) {
        notes_.add("{}: its IPv4 link and its IPv6 link to {} are taken for one",
                   name(routers.first), name(routers.second));
      } else {
        notes_.add(
            "{}: its {} links to {} may be listed once for each topology; they are kept as "
            "parallel links, and IPv4 and IPv6 both follow the least metric",
            name(routers.first), links.size(), name(routers.second));
      }
    }
  }

  bool merge_twins(const Halves& kept, Halves& other) {
    for (const size_t side : {0, 1}) {
      const HalfLink& one = halves_[kept[side]];
      const HalfLink& twin = halves_[other[side]];
      if (!differ_in_family(one, twin) || !may_be_same(one.local, twin.local) ||
          one.end.attributes != twin.end.attributes) {
        return false;
      }
    }
    for (const size_t side : {0, 1}) merge_into(halves_[kept[side]], halves_[other[side]]);
    other.clear();
    return true;
  }

  fib::Link link_of(const Halves& members) {
    fib::Link link;
    for (const size_t place : members) {
      fib::LinkEnd& end = link.ends.emplace_back(std::move(halves_[place].end));
      for (const fib::Prefix& one : end.addresses) {
        link_prefixes_.emplace(halves_[place].from, one.subnet());
        link_prefixes_.emplace(halves_[place].from, fib::Prefix::host(one.address));
      }
      HashSet<fib::Sid> seen;
      std::erase_if(end.sids, [&](const auto& one) { return !seen.insert(one.sid).second; });
      if (members.size() == 2) continue;
      for (const fib::AdjacencySid& sid : std::exchange(end.sids, {})) {
        notes_.add("{}: left out the adjacency SID {}, whose neighbor on the LAN is not given",
                   end.node, sid.sid.to_string());
      }
    }
    return link;
  }

  void drop_prefixes_of_links() {
    for (size_t router = 0; router < routers_.size(); ++router) {
      std::erase_if(routers_[router].node.prefixes, [&](const fib::NodePrefix& one) {
        return !one.index && link_prefixes_.contains({router, one.prefix});
      });
    }
  }

  std::vector<Router>& routers_;
  std::vector<HalfLink>& halves_;
  Notes& notes_;
  std::vector<bool> is_taken_;
  std::vector<Halves> joined_;
  HashSet<std::pair<size_t, fib::Prefix>> link_prefixes_;
};

}  // namespace

std::vector<fib::Link> join_half_links(LinkStateDatabase& database) {
  return Joiner(database).run();
}

}  // namespace headend::config

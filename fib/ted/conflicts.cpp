#include "fib/ted/conflicts.h"

#include <fmt/core.h>

#include "fib/hash_table.h"
#include "fib/ted/sid_entry.h"

namespace headend::fib {
namespace {

// RFC 8660 section 2.5.1: what a prefix SID stands for, ordered so that the least wins.
using Fec = std::tuple<Family, uint8_t, Address, uint8_t>;

Fec fec_of(const NodePrefix& one) {
  return {one.prefix.address.family(), one.prefix.length, one.prefix.address, one.algorithm};
}

class ConflictResolver {
 public:
  explicit ConflictResolver(Topology& topology) : topology_(topology) {}

  std::vector<Conflict> run() {
    for (Node& node : topology_.nodes) {
      nodes_.emplace(node.name, &node);
      check_identity(node);
      check_locators(node);
    }
    check_indexes();
    for (Node& node : topology_.nodes) check_node_sids(node);
    for (size_t id = 0; id < topology_.links.size(); ++id) {
      for (LinkEnd& end : topology_.links[id].ends) check_link_sids(end, id);
    }
    return std::move(conflicts_);
  }

 private:
  // How a SID is used, which decides whether it may be listed again.
  enum class Use : uint8_t { node, unbound_binding, binding, adjacency };
  struct IndexClaim {
    Fec fec;
    Node* node;
    std::optional<uint32_t>* index;
    bool is_shorthand;
  };

  // Returns true, for the callers that erase what has lost.
  bool lose(const Node& node, std::string value, const Node* holder, std::string cause = "") {
    conflicts_.push_back(
        {node.name, std::move(value), holder != nullptr ? holder->name : "", std::move(cause)});
    return true;
  }

  void check_identity(Node& node) {
    std::erase_if(node.addresses, [&](const Address& address) {
      const Node* holder = addresses_.try_emplace(address, &node).first->second;
      return holder != &node && lose(node, address.to_string(), holder);
    });
    if (!node.system_id) return;
    const Node* holder = system_ids_.try_emplace(*node.system_id, &node).first->second;
    if (holder == &node) return;
    lose(node, "system ID " + system_id_text(*node.system_id), holder);
    node.system_id.reset();
  }

  // RFC 9352 section 7.1: a locator belongs to one algorithm.
  void check_locators(Node& node) {
    std::erase_if(node.locators, [&](const Locator& locator) {
      const auto [first, is_new] = locators_.try_emplace(locator.prefix, &node, locator.algorithm);
      const auto [holder, algorithm] = first->second;
      if (is_new || (holder != &node && algorithm == locator.algorithm)) return false;
      return lose(node, locator.prefix.to_string(), holder,
                  fmt::format("is already a locator in algorithm {}", algorithm));
    });
  }

  std::vector<IndexClaim> index_claims() {
    std::vector<IndexClaim> claims;
    for (Node& node : topology_.nodes) {
      const auto add = [&](const NodePrefix& prefix, std::optional<uint32_t>& index,
                           bool is_shorthand) {
        if (!index) return;
        if (*index < node.srgb.size()) {
          return claims.push_back({fec_of(prefix), &node, &index, is_shorthand});
        }
        lose(node, fmt::format("index {}", *index), nullptr,
             fmt::format("lies outside the SRGB of {} ({})", node.name, node.srgb.to_string()));
        index.reset();
      };
      add({node.main_prefix()}, node.index, true);
      for (NodePrefix& prefix : node.prefixes) add(prefix, prefix.index, false);
    }
    std::ranges::stable_sort(claims, {}, &IndexClaim::fec);
    return claims;
  }

  // An index stands for one prefix in one algorithm, and such a prefix has one index.
  void check_indexes() {
    const std::vector<IndexClaim> claims = index_claims();
    HashMap<uint32_t, const IndexClaim*> by_index;
    const IndexClaim* last = nullptr;  // that stands
    for (const IndexClaim& claim : claims) {
      const uint32_t index = claim.index->value();
      const auto& [family, length, address, algorithm] = claim.fec;
      const bool same_prefix = last != nullptr && address && last->fec == claim.fec;
      const auto holder = by_index.find(index);
      const auto refuse = [&](const IndexClaim& winner, std::string cause = "") {
        lose(*claim.node, fmt::format("index {}", index), winner.node, std::move(cause));
        claim.index->reset();
      };
      if (same_prefix && *last->index != index) {
        refuse(*last,
               fmt::format("cannot stand for {}, which has index {} in algorithm {}",
                           Prefix{address, length}.to_string(), last->index->value(), algorithm));
      } else if (holder != by_index.end() && !same_prefix) {
        refuse(*holder->second);
      } else if (same_prefix && last->node == claim.node && !last->is_shorthand) {
        refuse(*last);
      } else {
        by_index.emplace(index, last = &claim);
      }
    }
  }

  // Returns whether the claim has lost.
  bool claim_sid(const Node& node, const Sid& sid, Behavior behavior, Use use) {
    const std::string value = (sid.is_label() ? "label " : "SID ") + sid.to_string();
    if (sid.is_label() && node.srgb.contains(sid.label())) {
      return lose(node, value, nullptr,
                  fmt::format("lies in the SRGB of {} ({})", node.name, node.srgb.to_string()));
    }
    const auto [own, is_first_here] = uses_.try_emplace({&node, sid}, use);
    if (!is_first_here) {
      const bool binds = own->second == Use::unbound_binding && use == Use::binding;
      if (binds) own->second = use;
      const bool is_set = own->second == Use::adjacency && use == Use::adjacency;
      return !binds && !is_set && lose(node, value, &node);
    }
    if (sid.is_label() || is_local_sid(sid.address(), behavior, node)) return false;
    const Node* holder = routed_sids_.try_emplace(sid, &node).first->second;
    if (holder == &node || share_locator(node, *holder, sid.address())) return false;
    uses_.erase({&node, sid});
    return lose(node, value, holder);
  }

  static bool share_locator(const Node& one, const Node& other, const Address& sid) {
    const Locator* ours = one.locator_of(sid);
    const Locator* theirs = other.locator_of(sid);
    return ours != nullptr && theirs != nullptr && *ours == *theirs;
  }

  void check_node_sids(Node& node) {
    std::erase_if(node.sids, [&](const Srv6Sid& sid) {
      const bool is_binding = traits_of(sid.behavior).role == SidRole::binding;
      return claim_sid(node, Sid::srv6(sid.sid), sid.behavior,
                       is_binding ? Use::unbound_binding : Use::node);
    });
    std::erase_if(node.binding_sids, [&](const BindingSid& binding) {
      return claim_sid(node, binding.sid, Behavior::end_b6_encaps, Use::binding);
    });
  }

  void check_link_sids(LinkEnd& end, size_t link) {
    const auto owner = nodes_.find(end.node);
    if (owner == nodes_.end()) return;
    const Node& node = *owner->second;
    std::erase_if(end.sids, [&](const AdjacencySid& sid) {
      if (adjacencies_.insert({link, &node, sid.neighbor, sid.sid}).second) {
        return claim_sid(node, sid.sid, sid.behavior, Use::adjacency);
      }
      return lose(node, (sid.sid.is_label() ? "label " : "SID ") + sid.sid.to_string(), nullptr,
                  "is listed twice for one adjacency");
    });
  }

  Topology& topology_;
  std::vector<Conflict> conflicts_;
  HashMap<std::string, const Node*> nodes_;
  HashMap<Address, const Node*> addresses_;
  HashMap<uint64_t, const Node*> system_ids_;
  HashMap<Prefix, std::pair<const Node*, uint8_t>> locators_;
  HashMap<Sid, const Node*> routed_sids_;
  HashMap<std::pair<const Node*, Sid>, Use> uses_;
  HashSet<std::tuple<size_t, const Node*, std::string, Sid>> adjacencies_;
};

}  // namespace

std::string Conflict::to_string() const {
  if (cause.empty()) return fmt::format("{} is already used by {}", value, holder);
  return fmt::format("{} {}{}{}", value, cause, holder.empty() ? "" : " at ", holder);
}

std::vector<Conflict> remove_conflicts(Topology& topology) {
  return ConflictResolver(topology).run();
}

}  // namespace headend::fib

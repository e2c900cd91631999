#include "agent/bgp/learn/claims.h"

#include <fmt/core.h>

#include "fib/ted/sid_entry.h"

namespace headend::bgp {
namespace {

enum class Subject : uint8_t { index, prefix_sid, address, locator, srv6_sid };

fib::Prefix as_prefix(uint32_t number) {
  return {fib::Address::from_number(fib::Family::v4, number)};
}

}  // namespace

// Makes the claims of one router. A rank begins with 1 where the claim gives way to any other.
class Claims::Maker {
 public:
  Maker(RouterId router, const LearnedNode& learned) : router_(router), learned_(learned) {}

  bool is_relayed(const fib::Prefix& prefix) const {
    return std::ranges::binary_search(learned_.relayed, prefix);
  }

  // RFC 8660 section 2.5.1: of the prefixes with one index, the least in the order of value_of().
  static Claim index(const fib::NodePrefix& sid) {
    return {value_of(Subject::index, as_prefix(sid.index.value_or(0))),
            value_of(false, sid.prefix, sid.algorithm)};
  }
  // Of the indexes of one prefix, that of its own area, and then the least.
  Claim prefix_sid(const fib::NodePrefix& sid) const {
    return {value_of(Subject::prefix_sid, sid.prefix, sid.algorithm),
            value_of(is_relayed(sid.prefix), as_prefix(sid.index.value_or(0)))};
  }
  Claim address(const fib::Address& address, bool is_router_id) const {
    return {value_of(Subject::address, {address}), value_of(!is_router_id, as_prefix(router_))};
  }
  Claim locator(const fib::Locator& locator) const {
    return {value_of(Subject::locator, locator.prefix),
            value_of(is_relayed(locator.prefix), {}, locator.algorithm)};
  }
  // It belongs to the routers with the longest locator that holds it, as packets for it go there.
  Claim srv6_sid(const fib::Address& sid) const {
    const fib::Locator* locator = learned_.node.locator_of(sid);
    const fib::Prefix inverted{{},
                               static_cast<uint8_t>(locator ? 128 - locator->prefix.length : 0)};
    return {value_of(Subject::srv6_sid, {sid}),
            locator != nullptr ? value_of(false, inverted) : value_of(true, as_prefix(router_))};
  }

  std::vector<Claim> all() const {
    const fib::Node& node = learned_.node;
    std::vector<Claim> claims;
    claims.reserve(node.addresses.size() + 2 * node.prefixes.size());
    for (size_t i = 0; i < node.addresses.size(); ++i) {
      claims.push_back(address(node.addresses[i], i < learned_.router_ids));
    }
    for (const fib::NodePrefix& sid : node.prefixes) {
      if (sid.index) claims.insert(claims.end(), {index(sid), prefix_sid(sid)});
    }
    for (const fib::Locator& one : node.locators) claims.push_back(locator(one));
    for (const fib::Srv6Sid& sid : node.sids) {
      if (is_routed(sid)) claims.push_back(srv6_sid(sid.sid));
    }
    std::ranges::sort(claims);
    claims.erase(std::unique(claims.begin(), claims.end()), claims.end());
    return claims;
  }

  bool is_routed(const fib::Srv6Sid& sid) const {
    return !fib::is_local_sid(sid.sid, sid.behavior, learned_.node);
  }

 private:
  template <typename First>
  static Value value_of(First first, const fib::Prefix& prefix, uint8_t algorithm = 0) {
    Value value{static_cast<uint8_t>(first), static_cast<uint8_t>(prefix.address.family()),
                prefix.length};
    *std::ranges::copy(prefix.address.wide(), value.begin() + 3).out = algorithm;
    return value;
  }

  RouterId router_;
  const LearnedNode& learned_;
};

// Adding or removing a claim affects other routers only if another router claims the same value,
// and none does so with the same rank.
void Claims::note_if_contested(absl::btree_set<Entry>::const_iterator entry) {
  const Claim& claim = entry->first;
  bool has_others = false;
  for (const auto next :
       {entry == entries_.begin() ? entries_.end() : std::prev(entry), std::next(entry)}) {
    if (next == entries_.end()) continue;
    if (next->first == claim) return;
    has_others |= next->first.subject == claim.subject;
  }
  if (has_others) contested_.insert(claim.subject);
}

void Claims::replace(RouterId router, std::vector<Claim> claims) {
  if (router >= by_router_.size()) by_router_.resize(router + 1);
  std::vector<Claim>& held = by_router_[router];
  for (const Claim& claim : held) {
    if (std::ranges::binary_search(claims, claim)) continue;
    const auto entry = entries_.find({claim, router});
    note_if_contested(entry);
    entries_.erase(entry);
  }
  for (const Claim& claim : claims) {
    if (!std::ranges::binary_search(held, claim))
      note_if_contested(entries_.insert({claim, router}).first);
  }
  held = std::move(claims);
}

std::vector<RouterId> Claims::take_affected() {
  std::vector<RouterId> routers;
  for (const Value& subject : std::exchange(contested_, {})) {
    for (auto entry = entries_.lower_bound({{subject, {}}, 0});
         entry != entries_.end() && entry->first.subject == subject; ++entry) {
      routers.push_back(entry->second);
    }
  }
  return routers;
}

const Claims::Entry* Claims::winner_over(const Claim& claim) const {
  const Entry& first = *entries_.lower_bound({{claim.subject, {}}, 0});
  return first.first == claim ? nullptr : &first;
}

// Whether another router has the locator as its own, in another algorithm.
bool Claims::has_rival_locator(const Claim& claim) const {
  const auto next = entries_.upper_bound({claim, kNoRouter});
  return winner_over(claim) != nullptr ||
         (next != entries_.end() && next->first.subject == claim.subject &&
          next->first.rank[0] == 0);
}

void Claims::settle_prefix_sids(const Maker& maker, LearnedNode& learned, NameOf name_of) const {
  fib::Node& node = learned.node;
  std::erase_if(node.prefixes, [&](const fib::NodePrefix& sid) {
    return sid.index && maker.is_relayed(sid.prefix) &&
           (winner_over(maker.prefix_sid(sid)) != nullptr ||
            winner_over(Maker::index(sid)) != nullptr);
  });
  for (fib::NodePrefix& sid : node.prefixes) {
    if (!sid.index) continue;
    std::string cause;
    if (const Entry* other_prefix = winner_over(Maker::index(sid))) {
      cause = "is also that of a prefix of " + name_of(other_prefix->second) + ", which wins";
    } else if (const Entry* other_index = winner_over(maker.prefix_sid(sid))) {
      cause = "differs from the lower one that " + name_of(other_index->second) + " gives it";
    } else {
      continue;
    }
    learned.problems.emplace_back(&rule::kSidCollision, fmt::format("index {} of {} {}", *sid.index,
                                                                    sid.prefix.to_string(), cause));
    sid = {sid.prefix};
  }
}

void Claims::settle(RouterId router, LearnedNode& learned, NameOf name_of) {
  fib::Node& node = learned.node;
  const Maker maker(router, learned);
  replace(router, maker.all());
  settle_prefix_sids(maker, learned, name_of);

  // These come before the locators, by which they are ranked.
  std::erase_if(node.sids, [&](const fib::Srv6Sid& sid) {
    const Entry* winner = maker.is_routed(sid) ? winner_over(maker.srv6_sid(sid.sid)) : nullptr;
    if (winner == nullptr) return false;
    learned.problems.emplace_back(
        &rule::kSrv6SidOwner,
        fmt::format("the SID {} is also one of {}", sid.sid.to_string(), name_of(winner->second)));
    return true;
  });
  // RFC 9352 section 7.2: a locator with several algorithms is ignored in all of them.
  std::vector<fib::Prefix> ignored;
  std::erase_if(node.locators, [&](const fib::Locator& locator) {
    const Claim claim = maker.locator(locator);
    if (maker.is_relayed(locator.prefix)) return winner_over(claim) != nullptr;
    if (!has_rival_locator(claim)) return false;
    learned.problems.emplace_back(
        &rule::kLocatorAlgorithm,
        fmt::format("the locator {} is in another algorithm on another node",
                    locator.prefix.to_string()));
    ignored.push_back(locator.prefix);
    return true;
  });
  std::erase_if(node.sids, [&](const fib::Srv6Sid& sid) {
    return std::ranges::any_of(ignored,
                               [&](const fib::Prefix& one) { return one.contains(sid.sid); });
  });

  // Only a router ID is a conflict. Any other address on several routers is anycast.
  const std::vector<fib::Address> claimed = std::exchange(node.addresses, {});
  for (size_t i = 0; i < claimed.size(); ++i) {
    const bool is_router_id = i < learned.router_ids;
    const Entry* winner = winner_over(maker.address(claimed[i], is_router_id));
    if (winner == nullptr) {
      node.addresses.push_back(claimed[i]);
    } else if (is_router_id) {
      learned.problems.emplace_back(&rule::kRouterId,
                                    fmt::format("the router ID {} is also that of {}",
                                                claimed[i].to_string(), name_of(winner->second)));
    } else {
      node.prefixes.push_back({fib::Prefix::host(claimed[i])});
    }
  }
}

}  // namespace headend::bgp

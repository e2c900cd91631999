#include "agent/bgp/announce/announcer.h"

#include <fmt/core.h>

#include "fib/stable_hash.h"

namespace headend::bgp {
namespace {

using layout::kTlvType;

// Parts whose routes have not changed add no bytes, so a turn ends at this too.
constexpr size_t kPartsPerTurn = 2000;

// RFC 9552 section 5.3 leaves it to us what to leave out. It is a large LAN's SIDs that do not fit.
Bytes shortened(ByteView attribute, size_t room) {
  const auto is_lan_sid = [](const Tlv& tlv) {
    return tlv.type == kTlvType<"LAN Adjacency SID"> ||
           tlv.type == kTlvType<"IS-IS SRv6 LAN End.X SID">;
  };
  size_t room_for_sids = room;
  for_each_tlv(attribute, [&](const Tlv& tlv) {
    if (!is_lan_sid(tlv)) room_for_sids -= std::min(room_for_sids, tlv.whole().size());
  });
  Bytes kept;
  for_each_tlv(attribute, [&](const Tlv& tlv) {
    const ByteView whole = tlv.whole();
    if (whole.size() > (is_lan_sid(tlv) ? room_for_sids : room - kept.size())) return;
    if (is_lan_sid(tlv)) room_for_sids -= whole.size();
    kept.insert(kept.end(), whole.begin(), whole.end());
  });
  return kept;
}

}  // namespace

Announcer::Announcer(const fib::Ted& ted, const Announcement& announcement,
                     const SessionTerms& terms)
    : ted_(ted),
      terms_(terms),
      traits_(NetworkTraits::of(ted)),
      writer_(ted, announcement, traits_) {
  sent_.reserve(2 * (ted.node_count() + ted.link_count()));
  mark_everything();
  ted.for_each_node([&](fib::NodeId id) { mark_new_sharers(id); });
  std::swap(pass_, marked_);
}

Announcer::PartState& Announcer::state_of(Part part) {
  std::vector<PartState>& states = part.is_link ? links_ : nodes_;
  if (part.id >= states.size()) states.resize(part.is_link ? ted_.link_limit() : ted_.node_limit());
  return states[part.id];
}

void Announcer::mark(Part part) {
  if (!std::exchange(state_of(part).is_marked, true)) marked_.push_back(part);
}

// Nodes go first, as some PCEs drop a link whose nodes they do not know yet.
void Announcer::mark_everything() {
  ted_.for_each_node([&](fib::NodeId id) { mark({false, id}); });
  ted_.for_each_link([&](fib::LinkId id) { mark({true, id}); });
}

void Announcer::mark_links_of(fib::NodeId node) {
  for (const fib::Port port : ted_.ports_of(node)) mark({true, port.link});
}

void Announcer::mark_owners_of(const std::vector<fib::Sid>& sids) {
  const HashSet<fib::Sid> wanted(sids.begin(), sids.end());
  ted_.for_each_node([&](fib::NodeId node) {
    for (const fib::SidEntry& entry : ted_.sids().of(node)) {
      if (wanted.contains(entry.sid))
        mark(entry.port ? Part{true, entry.port.link} : Part{false, node});
    }
  });
}

// A link's subnet is a prefix of the nodes at its ends, and a SID's flags say if it is in a set.
void Announcer::mark_link_and_its_ends(fib::LinkId id) {
  mark({true, id});
  for (const fib::NodeId former : links_[id].ends) mark({false, former});
  for (fib::Port port{id, 0}; port.end < ted_.end_count(id); ++port.end) {
    const fib::NodeId node = ted_.node_at(port);
    mark({false, node});
    const auto is_in_set = [&](const fib::SidEntry& entry) { return ted_.is_in_set(entry); };
    if (std::ranges::any_of(ted_.sids().of(node, port), is_in_set)) mark_links_of(node);
  }
}

// A prefix that a second node takes up becomes anycast at the first node too.
void Announcer::mark_new_sharers(fib::NodeId id) {
  if (!ted_.has_node(id)) return;
  const auto look_at = [&](const fib::Prefix& prefix) {
    if (!ted_.has_several_advertisers(prefix) || !shared_prefixes_.insert(prefix).second) return;
    for (const fib::NodeId sharer : ted_.advertisers_of(prefix)) mark({false, sharer});
  };
  const fib::Node& node = ted_.node(id);
  for (const fib::Address& address : node.addresses) look_at(fib::Prefix::host(address));
  for (const fib::NodePrefix& one : node.prefixes) look_at(one.prefix);
  for (const fib::Locator& one : node.locators) look_at(one.prefix);
}

void Announcer::mark_former_sharers() {
  absl::erase_if(shared_prefixes_, [&](const fib::Prefix& prefix) {
    if (ted_.has_several_advertisers(prefix)) return false;
    for (const fib::NodeId last : ted_.advertisers_of(prefix)) mark({false, last});
    return true;
  });
}

void Announcer::follow(const fib::Changes& changes) {
  if (changes.domain || !changes.nodes.empty() ||
      traits_.is_multi_topology != ted_.is_multi_topology()) {
    NetworkTraits now = NetworkTraits::of(ted_);
    if (now != traits_) mark_everything();
    traits_ = std::move(now);
  }
  for (const fib::NodeId node : changes.nodes) mark({false, node});
  for (const fib::NodeId node : changes.nodes) mark_new_sharers(node);
  if (!changes.nodes.empty()) mark_former_sharers();
  for (const fib::NodeId node : changes.nodes) mark_links_of(node);
  for (const fib::LinkId link : changes.links) mark_link_and_its_ends(link);
  if (!changes.sids.empty()) mark_owners_of(changes.sids);
}

void Announcer::write(Bytes& out, size_t most, Report report) {
  const size_t enough = out.size() + most;
  for (size_t parts = 0; has_work() && out.size() < enough && parts < kPartsPerTurn; ++parts) {
    if (!pass_.empty()) {
      update(pass_.pop_front(), out, report);
    } else if (!unused_.empty()) {
      withdraw_unused(out);
    } else if (std::exchange(owes_end_, false)) {
      encode_withdrawal({}, out);
    } else {
      std::swap(pass_, marked_);
    }
  }
}

void Announcer::update(Part part, Bytes& out, Report report) {
  PartState& state = state_of(part);
  state.is_marked = false;
  const auto former = state.routes;
  state.routes.clear();
  const auto take = [&](ByteView nlri, ByteView attribute) {
    const auto [route, is_new] = sent_.try_emplace(std::string(text_of(nlri)));
    const size_t hash = absl::HashOf(text_of(attribute));
    ++route->second.users;
    state.routes.push_back(&*route);
    if (is_new) ++counts_.of(type_of_nlri(nlri));
    if (std::exchange(route->second.attribute_hash, hash) != hash || is_new) {
      announce(nlri, attribute, out, report);
    }
  };
  describe(part, take, report);
  for (SentRoutes::value_type* route : former) {
    Sent& sent = route->second;
    if (--sent.users == 0 && !std::exchange(sent.is_listed, true)) unused_.push_back(route);
  }
}

void Announcer::describe(Part part, TakeRoute take, Report report) {
  if (!part.is_link) return writer_.describe_node(part.id, take);
  auto& ends = links_[part.id].ends;
  const auto former_ends = ends;
  ends.clear();
  for (fib::Port port{part.id, 0}; port.end < ted_.end_count(part.id); ++port.end) {
    ends.push_back(ted_.node_at(port));
  }
  if (const auto held = ends == former_ends ? pseudonodes_.end() : pseudonodes_.find(part.id);
      held != pseudonodes_.end()) {
    taken_pseudonodes_.erase({held->second.system_id, held->second.pseudonode});
    pseudonodes_.erase(held);
  }
  if (ends.size() == 2) writer_.describe_link(part.id, take);
  if (ends.size() <= 2) return;
  if (const auto pseudonode = pseudonode_of(part.id)) {
    writer_.describe_lan(part.id, *pseudonode, take);
  } else {
    report(rule::kTooManyLans,
           fmt::format("every node on a LAN of {} has 255 other LANs", ted_.name(ends.front())));
  }
}

// The LAN's first node is its designated router, unless that has run out of numbers. The number
// follows from that node's interface, so it stays when other members come and go.
std::optional<IsisId> Announcer::pseudonode_of(fib::LinkId lan) {
  if (const auto held = pseudonodes_.find(lan); held != pseudonodes_.end()) return held->second;
  const auto has_gone = [&](fib::LinkId holder) { return !ted_.has_link(holder); };
  for (const fib::LinkEnd& end : ted_.link(lan).ends) {
    const uint64_t system_id = ted_.node(ted_.node_named(end.node)).effective_system_id();
    const std::string interface = end.identifier();
    const uint64_t first = interface.empty() ? ted_.fingerprint(lan) : fib::stable_hash(interface);
    for (uint64_t step = 0; step < UINT8_MAX; ++step) {
      const auto number = static_cast<uint8_t>(1 + (first % UINT8_MAX + step) % UINT8_MAX);
      const auto [taken, is_free] = taken_pseudonodes_.try_emplace({system_id, number}, lan);
      if (!is_free && !has_gone(taken->second)) continue;
      pseudonodes_.erase(std::exchange(taken->second, lan));
      return pseudonodes_[lan] = {system_id, number};
    }
  }
  return std::nullopt;
}

void Announcer::announce(ByteView nlri, ByteView attribute, Bytes& out, Report report) const {
  const size_t room = terms_.largest_message - kUpdateOverhead - nlri.size();
  if (attribute.size() <= room) return encode_announcement(nlri, attribute, terms_, out);
  report(rule::kMessageSize,
         fmt::format("a route of {} needs a message of more than {} bytes",
                     igp_id_text(decode_nlri(nlri).local.id), terms_.largest_message));
  encode_announcement(nlri, shortened(attribute, room), terms_, out);
}

// SRv6 SIDs have an UPDATE of their own. A peer that does not know their NLRI, such as GoBGP 3.10,
// ignores every other withdrawal in a message that has one.
void Announcer::withdraw_unused(Bytes& out) {
  constexpr size_t kLargestNlri = 256;
  Bytes srv6_sids;
  Bytes others;
  while (!unused_.empty() && std::max(srv6_sids.size(), others.size()) <
                                 kLargestMessage - kUpdateOverhead - kLargestNlri) {
    auto& [nlri, sent] = *unused_.pop_front();
    sent.is_listed = false;
    if (sent.users > 0) continue;
    const NlriType type = type_of_nlri(bytes_of(nlri));
    Bytes& nlris = type == NlriType::srv6_sid ? srv6_sids : others;
    nlris.insert(nlris.end(), nlri.begin(), nlri.end());
    --counts_.of(type);
    sent_.erase(sent_.find(nlri));
  }
  if (!others.empty()) encode_withdrawal(others, out);
  if (!srv6_sids.empty()) encode_withdrawal(srv6_sids, out);
}

}  // namespace headend::bgp

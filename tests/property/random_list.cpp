#include "tests/property/random_list.h"

#include "tests/fuzz/messages.h"
#include "tests/property/random_network.h"

namespace headend::property {
namespace {

using absl::uint128;
using fib::SidEntry;
using fib::SidRole;

fib::Sid srv6_of(uint128 bits) {
  return fib::Sid::srv6(fib::Address::from_number(fib::Family::v6, bits));
}

// `count` bits of a SID, from bit `first` on.
uint128 bits_of(const fib::Sid& sid, int first, int count) {
  return sid.address().number() << first >> (128 - count);
}

class ListMaker {
 public:
  ListMaker(fuzz::Choices& choose, const fib::Ted& ted, fib::NodeId from, fib::Plane plane)
      : choose_(choose), ted_(ted), headend_(from), plane_(plane), at_(from) {
    ted.for_each_node([&](fib::NodeId node) { nodes_.push_back(node); });
    if (from == fib::kNoNode) jump();
  }

  RandomList make(std::span<const OwnBinding> own) {
    for (uint32_t left = 1 + choose_.below(compresses_ ? 5 : 4); left > 0; --left) {
      if (nodes_.empty() || choose_.below(24) == 0) {
        add_stray();
      } else if (!own.empty() && choose_.below(at_ == headend_ ? 3 : 12) == 0) {
        add_own(own);
      } else {
        add_listed(left == 1);
      }
    }
    if (list_.plain.empty()) add_stray();
    if (plane_ == fib::Plane::mpls && choose_.below(16) == 0) {
      add(fib::Sid::mpls(choose_.one_of({0, 2})));
    }
    if (choose_.rarely()) jump();
    list_.endpoint = at_ == fib::kNoNode ? fuzz::ip("192.0.2.9") : address_of(at_);
    if (choose_.rarely()) list_.endpoint = fuzz::ip("2001:db8::a");
    return std::move(list_);
  }

 private:
  void jump() {
    list_.is_exact = false;
    if (!nodes_.empty()) at_ = pick(choose_, nodes_);
  }

  fib::Address address_of(fib::NodeId node) { return pick(choose_, ted_.node(node).addresses); }

  void go_to(const fib::Address& endpoint) {
    const fib::NodeSet nodes = ted_.nodes_with(endpoint);
    if (!nodes.empty()) at_ = pick(choose_, nodes);
    list_.is_exact = false;
  }

  // Null if the node has none.
  const SidEntry* some_entry(fib::NodeId node, SidRole role) {
    std::vector<const SidEntry*> entries;
    for (const SidEntry& entry : ted_.sids().of(node)) {
      if (entry.sid.plane() != plane_ || entry.role != role) continue;
      // A container is more likely to go on with a SID of its own kind.
      const bool fits = compresses_ && entry.compression == open_;
      entries.insert(entries.end(), (fits ? 4 : 1) * (entry.algorithm == 0 ? 2 : 1), &entry);
    }
    return entries.empty() ? nullptr : pick(choose_, entries);
  }

  void add_stray() {
    const char* const labels[] = {"0",     "3",     "16002", "17003", "16077",
                                  "24001", "24240", "15000", "100001"};
    const char* const addresses[] = {
        "fcbb:bb00:9::",   "fcbb:bb00:2:9::",    "fcbb:bb00:e001::",   "fcbb:bb00:2:3:4::",
        "fc00:0:2::7",     "2001:db8::2",        "2001:db8:aaaa::1",   "::3:1:2:1",
        "fcbb:bb00:a:2::", "fcbb:bb00:1:f001::", "fcbb:bb00:2:b000::", "fcbb:bb00:2:1:f001::"};
    add(fib::Sid::parse(plane_ == fib::Plane::mpls ? pick(choose_, labels)
                                                   : pick(choose_, addresses))
            .value());
    jump();
  }

  void add_own(std::span<const OwnBinding> own) {
    const OwnBinding& binding = pick(choose_, own);
    if (binding.sid.plane() != plane_ || headend_ == fib::kNoNode) return;
    if (at_ != headend_ && plane_ == fib::Plane::mpls) {
      if (const SidEntry* home = some_entry(headend_, SidRole::node)) add_entry(*home);
    }
    add(binding.sid);
    go_to(binding.endpoint);
  }

  void add_listed(bool is_last) {
    using enum SidRole;
    const SidRole role = choose_.one_of({node, node, node, adjacency, adjacency, binding,
                                         is_last || choose_.sometimes() ? service : node});
    // Most SRv6 SIDs are routed, and so are good from anywhere.
    const bool is_elsewhere =
        role == node || choose_.below(plane_ == fib::Plane::srv6 ? 4 : 16) == 0;
    const SidEntry* entry = some_entry(is_elsewhere ? pick(choose_, nodes_) : at_, role);
    if (entry == nullptr) entry = some_entry(pick(choose_, nodes_), node);
    if (entry != nullptr) add_entry(*entry);
  }

  void add_entry(const SidEntry& entry) {
    const auto label = entry.index ? ted_.srgb(at_).label_of(*entry.index) : entry.sid.label();
    const bool is_local = entry.sid.is_label() ? !entry.index : entry.is_local;
    list_.is_exact &= label && (!is_local || entry.owner == at_);
    if (entry.sid.is_label()) {
      add(label ? fib::Sid::mpls(*label) : entry.sid);
      restate(entry);
    } else if (!compresses_ || !add_compressed(entry)) {
      add(entry.sid);
      restate(entry);
      open_ = entry.compression;
      used_bits_ = entry.structure.without_argument();
      opener_ = entry.sid;
    }
    take_note_of(entry);
    at_ = entry.port ? entry.neighbor : entry.owner;
    if (entry.binding) go_to(ted_.node(entry.owner).binding_sids[*entry.binding].endpoint);
    if (entry.role != SidRole::node && !entry.port) list_.is_exact = false;
  }

  void take_note_of(const SidEntry& entry) {
    const bool is_set =
        std::ranges::count(ted_.sids().of(entry.owner), entry.sid, &SidEntry::sid) > 1;
    const std::pair<const char*, bool> kinds[] = {
        {"anycast", ted_.is_anycast(entry)},
        {"adjacency set", is_set},
        {"LAN", entry.port && ted_.link(entry.port.link).is_lan()},
        {"Flex-Algo", entry.algorithm >= fib::kFirstFlexAlgo},
        {"no PHP", entry.penultimate_hop != fib::PenultimateHop::pop},
        {"binding SID of the table", entry.binding.has_value()},
        {"service SID", entry.role == SidRole::service},
        {"local uA", entry.is_local}};
    for (const auto& [kind, applies] : kinds) {
      if (applies) list_.kinds.insert(kind);
    }
    list_.is_exact &= !is_set && !ted_.is_anycast(entry);
  }

  // RFC 9800 section 6.2. Returns whether the SID has gone into a container.
  bool add_compressed(const SidEntry& entry) {
    const int block = entry.structure.block;
    if (open_ == fib::Compression::none) {
      return add_short_form(entry);
    }
    if (block == 0 || bits_of(entry.sid, 0, block) != bits_of(opener_, 0, block)) return false;
    if (open_ == fib::Compression::replace_csid) return add_replace_csid(entry);
    const bool is_short = has_short_form(entry) && !choose_.sometimes();
    const int first = block + (is_short ? entry.structure.node : 0);
    const int count = entry.structure.without_argument() - first;
    if (count == 0 || used_bits_ + count > 128) return false;
    used_bits_ += count;
    fill_in(bits_of(entry.sid, first, count) << (128 - used_bits_));
    list_.kinds.insert(is_short ? "short form" : "NEXT-CSID container");
    if (entry.compression != fib::Compression::next_csid) open_ = fib::Compression::none;
    return true;
  }

  bool has_short_form(const SidEntry& entry) const {
    return entry.owner == at_ && !entry.is_local && entry.prefix.length == 48 &&
           entry.structure.function == 16;
  }

  // RFC 9800 section 5.2: a container may start with a local CSID.
  bool add_short_form(const SidEntry& entry) {
    if (!has_short_form(entry) || !choose_.sometimes()) return false;
    add(srv6_of(bits_of(entry.sid, 0, 32) << 96 | bits_of(entry.sid, 48, 16) << 80));
    open_ = entry.compression;
    used_bits_ = 48;
    opener_ = entry.sid;
    list_.kinds.insert("short form");
    return true;
  }

  bool add_replace_csid(const SidEntry& entry) {
    if (list_.plain.back().sid == opener_ || used_bits_ == 128) {
      add(srv6_of(0));
      used_bits_ = 0;
    }
    fill_in(bits_of(entry.sid, 48, 32) << used_bits_);
    used_bits_ += 32;
    open_ = fib::Compression::replace_csid;
    list_.kinds.insert("REPLACE-CSID container");
    return true;
  }

  void fill_in(uint128 bits) {
    fib::Segment& container = list_.plain.back();
    container.sid = srv6_of(container.sid.address().number() | bits);
    list_.given.back() = container;
  }

  void add(const fib::Sid& sid) {
    list_.plain.push_back(fib::Segment::of(sid));
    list_.given.push_back(list_.plain.back());
    open_ = fib::Compression::none;
  }

  // None where the link lacks what an NAI is made of.
  fib::Nai nai_of(const SidEntry& entry) {
    if (!entry.port) {
      if (entry.index) return fib::Nai::node(entry.prefix.address);
      return entry.role == SidRole::adjacency ? fib::Nai()
                                              : fib::Nai::node(address_of(entry.owner));
    }
    const fib::LinkEnd& near = ted_.end(entry.port);
    const fib::LinkEnd& far = ted_.end(ted_.port_of(entry.port.link, entry.neighbor));
    if (near.interface_id && far.interface_id && choose_.maybe()) {
      const fib::Address local = ted_.node(entry.owner).addresses.back();
      return {fib::NaiType::link_local_adjacency, local, ted_.node(entry.neighbor).addresses.back(),
              *near.interface_id, *far.interface_id};
    }
    for (const fib::Prefix& local : near.addresses) {
      for (const fib::Prefix& remote : far.addresses) {
        if (local.contains(remote.address))
          return fib::Nai::adjacency(local.address, remote.address);
      }
    }
    return {};
  }

  // Gives the last hop in one of the other forms of RFC 8664 section 4.3.1.
  void restate(const SidEntry& entry) {
    if (!restates_ || choose_.sometimes()) return;
    fib::Segment& hop = list_.given.back();
    hop.nai = nai_of(entry);
    if (choose_.below(16) == 0) {
      hop.nai = fib::Nai::node(address_of(pick(choose_, nodes_)));
      list_.is_exact = false;
    }
    const auto index = entry.index ? entry.index
                       : entry.sid.is_label() && hop.nai.is_adjacency()
                           ? ted_.srlb(at_).index_of(entry.sid.label())
                           : std::nullopt;
    const uint32_t form = choose_.below(3);
    if (form == 0 && index) {
      hop.sid = {};
      hop.index = index;
      if (entry.index && choose_.maybe()) hop.nai = {};
      list_.kinds.insert("index");
    } else if (form == 1 && hop.nai) {
      hop.sid = {};
      list_.is_exact = false;
      list_.kinds.insert("NAI alone");
    } else if (hop.nai) {
      list_.kinds.insert("SID with NAI");
    }
  }

  fuzz::Choices& choose_;
  const fib::Ted& ted_;
  fib::NodeId headend_;
  fib::Plane plane_;
  bool compresses_ = plane_ == fib::Plane::srv6 && !choose_.sometimes();
  bool restates_ = choose_.below(3) == 0;
  std::vector<fib::NodeId> nodes_;

  RandomList list_;
  fib::NodeId at_;
  // The container that the next SID may go into.
  fib::Compression open_ = fib::Compression::none;
  fib::Sid opener_;
  int used_bits_ = 0;
};

}  // namespace

RandomList some_list(fuzz::Choices& choose, const fib::Network& network, fib::NodeId from,
                     fib::Plane plane, std::span<const OwnBinding> own) {
  return ListMaker(choose, network.ted(), from, plane).make(own);
}

std::string describe(std::span<const fib::Segment> segments) {
  std::string text;
  for (const fib::Segment& segment : segments) {
    text += (text.empty() ? "" : ", ") + segment.to_string();
    if (segment.nai && (segment.sid || segment.index)) text += " of " + segment.nai.to_string();
    if (segment.verify) text += " (V)";
  }
  return "[" + text + "]";
}

}  // namespace headend::property

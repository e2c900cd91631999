// How a Ted takes a change.

#include "fib/stable_hash.h"
#include "fib/ted/ted.h"

namespace headend::fib {
namespace {

// A link of a file is the same link after a reload if it joins the same interfaces.
std::string key_of(const Link& link) {
  std::vector<std::string> ends;
  ends.reserve(link.ends.size());
  for (const LinkEnd& end : link.ends) ends.push_back(end.node + '\n' + end.identifier() + '\n');
  std::ranges::sort(ends);
  std::string key;
  for (const std::string& end : ends) key += end;
  return key;
}

template <typename Id>
std::vector<Id> sorted(const HashSet<Id>& ids) {
  std::vector<Id> result(ids.begin(), ids.end());
  std::ranges::sort(result);
  return result;
}

}  // namespace

// One call of apply(). A node is taken out of the indexes before it is touched, and is put back
// once at the end. So are its ports and SIDs, also if only one of its links has changed. A node
// that only gains links keeps the SIDs that it has.
class Ted::Update {
 public:
  Update(Ted& ted, const OnBusy& on_busy) : ted_(ted), on_busy_(on_busy) {}

  Changes run(Change change) {
    Changes changes;
    const auto overridden_before = lift_link_overrides();
    if (change.has_table) {
      changes.domain = std::exchange(ted_.has_table_, *change.has_table) != *change.has_table;
    }
    if (const auto lists = change.lists_every_link) {
      changes.domain |= std::exchange(ted_.lists_every_link_, *lists) != *lists;
    }
    if (change.domain && *change.domain != ted_.domain_) {
      ted_.domain_ = std::move(*change.domain);
      changes.domain = true;
    }
    each_of(change.removed_nodes, [&](const std::string& name) { remove_node(name); });
    each_of(change.nodes, [&](Node& node) { put_node(std::move(node)); });
    // Additions come first, so that one change never gives a freed ID to another link.
    each_of(change.links, [&](auto& keyed) { put_link(keyed.first, std::move(keyed.second)); });
    each_of(change.removed_links, [&](const std::string& key) { remove_link(key); });
    each_of(unlisted_, [&](NodeId id) { list(id, true); });
    each_of(ports_before_, [&](const auto& grown) { list_new_ports(grown.first, grown.second); });
    each_of(touched_, [&](NodeId id) { list_ports_and_sids(id); });

    if (change.overrides) take_overrides(std::move(*change.overrides), changes.sids);
    impose_link_overrides();
    note_overridden_links(overridden_before);
    changes.nodes = sorted(changed_nodes_);
    changes.links = sorted(changed_links_);
    return changes;
  }

 private:
  using LinkStates = HashMap<LinkId, LinkRecord>;

  void each_of(auto& items, auto work) const {
    for (auto& item : items) {
      work(item);
      if (on_busy_) on_busy_();
    }
  }

  NodeId id_for(const std::string& name) {
    const auto [known, is_new] = ted_.node_ids_.try_emplace(name, ted_.node_limit());
    if (is_new) {
      ted_.nodes_.push_back(
          {.node = {name}, .failed = ted_.overrides_.failed_nodes.contains(name)});
    }
    return known->second;
  }

  void put_node(Node node) {
    const NodeId id = id_for(node.name);
    NodeRecord& record = ted_.nodes_[id];
    if (record.exists && record.node == node) return;
    unlist(id);
    record.node = std::move(node);
    record.exists = true;
    changed_nodes_.insert(id);
  }

  void remove_node(const std::string& name) {
    const NodeId id = ted_.node_named(name);
    if (id == kNoNode) return;
    unlist(id);
    ted_.nodes_[id].node = {name};
    ted_.nodes_[id].exists = false;
    changed_nodes_.insert(id);
  }

  void put_link(const std::string& key, Link link) {
    const auto [known, is_new] = ted_.link_ids_.try_emplace(key);
    if (is_new) known->second = new_link_id();
    const LinkId id = known->second;
    if (!is_new && ted_.link(id) == link) return;
    detach(id);
    LinkRecord& record = ted_.links_[id];
    record.link = std::move(link);
    record.fingerprint = static_cast<uint32_t>(stable_hash(key) >> 16);
    for (const LinkEnd& end : record.link.ends) {
      const NodeId node = id_for(end.node);
      const Port port{id, ted_.end_count(id)};
      ports_before_.try_emplace(node, ted_.nodes_[node].ports.size());
      ted_.nodes_[node].ports.push_back(port);
      list_addresses(port, true);
      record.ends.push_back({node});
      if (end.attributes.depends_on_family()) ++ted_.ends_that_depend_on_family_;
    }
  }

  LinkId new_link_id() {
    if (ted_.free_links_.empty()) {
      ted_.links_.emplace_back();
      return ted_.link_limit() - 1;
    }
    const LinkId id = ted_.free_links_.back();
    ted_.free_links_.pop_back();
    return id;
  }

  void remove_link(const std::string& key) {
    const auto known = ted_.link_ids_.extract(key);
    if (!known) return;
    detach(known.mapped());
    ted_.free_links_.push_back(known.mapped());
  }

  // The nodes still list the link's ports, until list_ports_and_sids() drops them.
  void detach(LinkId id) {
    LinkRecord& record = ted_.links_[id];
    for (Port port{id, 0}; port.end < record.ends.size(); ++port.end) {
      touched_.insert(ted_.node_at(port));
      list_addresses(port, false);
      if (ted_.end(port).attributes.depends_on_family()) --ted_.ends_that_depend_on_family_;
    }
    record.link = {};
    record.ends.clear();
    changed_links_.insert(id);
  }

  void list_addresses(Port port, bool is_added) {
    for (const Prefix& address : ted_.end(port).addresses) {
      auto& ports = ted_.link_addresses_[address.address];
      const auto* place = std::ranges::lower_bound(ports, port);
      const bool is_listed = place != ports.end() && *place == port;
      if (is_added && !is_listed) ports.insert(place, port);
      if (!is_added && is_listed) ports.erase(place);
      if (ports.empty()) ted_.link_addresses_.erase(address.address);
    }
  }

  void unlist(NodeId id) {
    touched_.insert(id);
    if (unlisted_.insert(id).second) list(id, false);
  }

  // A learned network gains its links over many changes, which must not list the old ones again.
  void list_new_ports(NodeId id, size_t first_new) {
    NodeRecord& record = ted_.nodes_[id];
    if (!record.exists || !std::ranges::is_sorted(record.ports)) touched_.insert(id);
    if (touched_.contains(id)) return;
    std::vector<SidEntry> entries;
    for (const Port port : std::span(record.ports).subspan(first_new)) add_sids_of(port, entries);
    for (const SidEntry& entry : entries) record.algorithms.set(entry.algorithm);
    ted_.sids_.append(id, entries);
  }

  void list_ports_and_sids(NodeId id) {
    std::vector<Port>& ports = ted_.nodes_[id].ports;
    std::erase_if(ports, [&](Port port) {
      return port.end >= ted_.end_count(port.link) || ted_.node_at(port) != id;
    });
    std::ranges::sort(ports);
    ports.erase(std::unique(ports.begin(), ports.end()), ports.end());
    list_sids(id);
  }

  void list(NodeId id, bool is_added) {
    if (!ted_.has_node(id)) return;
    const Node& node = ted_.node(id);
    const auto update = [&](auto& map, const Prefix& prefix, const auto& value) {
      is_added ? map.insert(prefix, value) : map.erase(prefix, value);
    };
    for (const Address& address : node.addresses)
      update(ted_.addresses_, Prefix::host(address), id);
    for (const NodePrefix& prefix : node.prefixes) update(ted_.addresses_, prefix.prefix, id);
    for (const Locator& locator : node.locators) {
      update(ted_.addresses_, locator.prefix, id);
      update(ted_.locators_, locator.prefix, std::pair(id, locator.algorithm));
    }
    for (const FlexAlgo& definition : node.flex_algos) {
      if (is_added) ted_.definers_.emplace(definition.algorithm, id);
      if (!is_added) ted_.definers_.erase({definition.algorithm, id});
    }
    is_added ? ++ted_.node_count_ : --ted_.node_count_;
    size_t& users = ted_.srgbs_[node.srgb];
    if ((is_added ? ++users : --users) == 0) ted_.srgbs_.erase(node.srgb);
  }

  void list_sids(NodeId id) {
    NodeRecord& record = ted_.nodes_[id];
    std::vector<SidEntry> entries = entries_of(record.node, id);
    size_t count = entries.size();
    for (const Port port : record.ports) count += ted_.end(port).sids.size();
    entries.reserve(count);
    for (const Port port : record.ports) {
      if (record.exists) add_sids_of(port, entries);
    }
    record.algorithms.reset();
    for (const uint8_t algorithm : record.node.algorithms) record.algorithms.set(algorithm);
    for (const Locator& locator : record.node.locators) record.algorithms.set(locator.algorithm);
    for (const SidEntry& entry : entries) record.algorithms.set(entry.algorithm);
    ted_.sids_.replace(id, std::move(entries));
  }

  void add_sids_of(Port port, std::vector<SidEntry>& entries) const {
    const NodeId id = ted_.node_at(port);
    const LinkEnd& end = ted_.end(port);
    for (const AdjacencySid& sid : end.sids) {
      // RFC 9352 section 8: an End.X SID counts only in the topology of its locator.
      if (!sid.sid.is_label() && !end.attributes.routes(Family::v6)) continue;
      const NodeId neighbor = neighbor_of(sid, port);
      if (neighbor != kNoNode) entries.push_back(entry_of(sid, ted_.node(id), id, port, neighbor));
    }
  }

  NodeId neighbor_of(const AdjacencySid& sid, Port port) const {
    if (ted_.end_count(port.link) == 2) return ted_.node_at({port.link, 1 - port.end});
    const auto named = ted_.node_ids_.find(sid.neighbor);
    return named == ted_.node_ids_.end() ? kNoNode : named->second;
  }

  void take_overrides(Overrides wanted, std::vector<Sid>& changed_sids) {
    const Overrides before = std::exchange(ted_.overrides_, std::move(wanted));
    const Overrides& now = ted_.overrides_;
    const auto note_differences = [&](const Overrides& one, const Overrides& other) {
      for (const Sid& sid : one.failed_sids) {
        if (!other.failed_sids.contains(sid)) changed_sids.push_back(sid);
      }
      for (const std::string& name : one.failed_nodes) {
        const auto id = ted_.node_ids_.find(name);
        if (other.failed_nodes.contains(name) || id == ted_.node_ids_.end()) continue;
        ted_.nodes_[id->second].failed = now.failed_nodes.contains(name);
        if (ted_.has_node(id->second)) changed_nodes_.insert(id->second);
      }
    };
    note_differences(before, now);
    note_differences(now, before);
  }

  // Makes each overridden link what its source gave, and returns them as they were.
  LinkStates lift_link_overrides() {
    LinkStates before;
    for (auto& [id, given] : ted_.links_before_overrides_) {
      LinkRecord& record = ted_.links_[id];
      before.emplace(id, record);
      record.link = std::move(given);
      for (EndState& end : record.ends) end.failed = false;
    }
    ted_.links_before_overrides_.clear();
    return before;
  }

  LinkRecord& to_override(LinkId id) {
    ted_.links_before_overrides_.try_emplace(id, ted_.link(id));
    return ted_.links_[id];
  }

  void impose_link_overrides() {
    for (const LinkName& name : ted_.overrides_.failed_links) {
      for (const Port port : ted_.ports_named(name)) {
        LinkRecord& record = to_override(port.link);
        record.ends[port.end].failed = true;
        if (!record.link.is_lan()) record.ends[1 - port.end].failed = true;
      }
    }
    for (const LinkSetting& setting : ted_.overrides_.link_settings) {
      for (const Port port : ted_.ports_named(setting.link)) {
        for (LinkEnd& end : to_override(port.link).link.ends) impose(setting, end);
      }
    }
  }

  static void impose(const LinkSetting& setting, LinkEnd& end) {
    if (end.node != setting.link.near && (setting.one_way || end.node != setting.link.far)) return;
    LinkAttributes& way = end.attributes;
    if (setting.metric) {
      way.metric = *setting.metric;
      way.ipv6_metric.reset();
    }
    const auto impose_te_values = [&](auto& values) {
      if (setting.te_metric) values.te_metric = setting.te_metric;
      if (setting.delay) values.delay = setting.delay;
    };
    impose_te_values(way);
    way.flex_algo.change([&](std::optional<FlexAlgoAttributes>& own) {
      if (own) impose_te_values(*own);
    });
  }

  void note_overridden_links(const LinkStates& before) {
    const auto note_if_changed = [&](LinkId id, const Link& link, const auto& ends) {
      const LinkRecord& now = ted_.links_[id];
      if (now.link != link ||
          !std::ranges::equal(now.ends, ends, {}, &EndState::failed, &EndState::failed)) {
        changed_links_.insert(id);
      }
    };
    for (const auto& [id, record] : before) {
      // A value that is set by hand hides a change of the value under it.
      changed_links_.erase(id);
      note_if_changed(id, record.link, record.ends);
    }
    for (const auto& [id, given] : ted_.links_before_overrides_) {
      if (!before.contains(id))
        note_if_changed(id, given, std::vector<EndState>(given.ends.size()));
    }
  }

  Ted& ted_;
  const OnBusy& on_busy_;
  HashSet<NodeId> unlisted_;
  HashSet<NodeId> touched_;
  HashMap<NodeId, size_t> ports_before_;  // how many, at each node that gains one
  HashSet<NodeId> changed_nodes_;
  HashSet<LinkId> changed_links_;
};

Changes Ted::apply(Change change, const OnBusy& on_busy) {
  return Update(*this, on_busy).run(std::move(change));
}

const Link& Ted::link_as_given(LinkId id) const {
  const auto given = links_before_overrides_.find(id);
  return given != links_before_overrides_.end() ? given->second : link(id);
}

Change Ted::change_to(const Topology* wanted, const OnBusy& on_busy) const {
  static const Topology nothing;
  const Topology& topology = wanted != nullptr ? *wanted : nothing;
  Change change{
      .has_table = wanted != nullptr, .lists_every_link = false, .domain = topology.domain};

  std::vector<bool> stays(nodes_.size());
  for (const Node& one : topology.nodes) {
    if (on_busy) on_busy();
    const NodeId id = node_named(one.name);
    if (id != kNoNode) stays[id] = true;
    if (id == kNoNode || node(id) != one) change.nodes.push_back(one);
  }
  for_each_node([&](NodeId id) {
    if (!stays[id]) change.removed_nodes.push_back(name(id));
  });

  stays.assign(links_.size(), false);
  HashMap<std::string, size_t> twins;  // parallel links that nothing tells apart
  for (const Link& one : topology.links) {
    if (on_busy) on_busy();
    std::string key = key_of(one);
    const size_t earlier = twins[key]++;
    if (earlier > 0) key += std::to_string(earlier);
    const auto known = link_ids_.find(key);
    if (known != link_ids_.end()) stays[known->second] = true;
    if (known == link_ids_.end() || link_as_given(known->second) != one) {
      change.links.emplace_back(std::move(key), one);
    }
  }
  for (const auto& [key, id] : link_ids_) {
    if (!stays[id]) change.removed_links.push_back(key);
  }
  return change;
}

}  // namespace headend::fib

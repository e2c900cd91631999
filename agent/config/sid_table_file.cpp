#include "agent/config/sid_table_file.h"

#include <absl/container/flat_hash_map.h>
#include <fmt/core.h>

#include <algorithm>

#include "agent/base/text.h"
#include "agent/config/shared_fields.h"

namespace headend::config {
namespace {

using fib::NodeId;

// "16000-23999", [16000, 23999] or none.
std::optional<fib::LabelRange> read_range(const Field& field) {
  if (!field) return std::nullopt;
  if (field.is_word("none")) return fib::LabelRange{};
  std::string text;
  for (const Field& part : field.items())
    text += (text.empty() ? "" : "-") + part.text().value_or("");
  if (const size_t dash = text.find("\u2013"); dash != std::string::npos)
    text.replace(dash, 3, "-");
  std::erase(text, ' ');
  const size_t dash = text.find('-');
  const auto first = parse_unsigned(text.substr(0, dash));
  const auto last =
      dash == std::string::npos ? std::nullopt : parse_unsigned(text.substr(dash + 1));
  if (first && last && *first >= fib::kFirstUnreservedLabel && *first <= *last &&
      *last <= fib::kMaxLabel) {
    return fib::LabelRange{static_cast<uint32_t>(*first),
                           static_cast<uint32_t>(*last - *first + 1)};
  }
  field.fail(fmt::format("\"{}\" is not a range of labels from 16 to {}, such as 16000-23999", text,
                         fib::kMaxLabel));
  return std::nullopt;
}

std::string text_of(fib::LabelRange range) {
  return range.size == 0 ? "none" : fmt::format("{}-{}", range.first, range.first + range.size - 1);
}

std::optional<fib::Address> read_srv6_sid(const Field& field) {
  const auto address = field.address();
  if (!address || address->is_v6()) return address;
  field.fail(address->to_string() + " is not an SRv6 SID, which is an IPv6 address");
  return std::nullopt;
}

// Each value may have one owner, and a second claim names the first.
template <typename Key>
class Claims {
 public:
  // With `may_repeat`, the same node may claim a value twice.
  void claim(const Key& key, const std::string& owner, const Field& field, const std::string& what,
             bool may_repeat = false) {
    const auto [first, is_new] = claims_.try_emplace(key, owner, field.line());
    if (is_new || (may_repeat && first->second.first == owner)) return;
    field.fail(fmt::format("{} is already used by {} on line {}", what, first->second.first,
                           first->second.second));
  }

 private:
  absl::flat_hash_map<Key, std::pair<std::string, int>> claims_;
};

class TopologyReader {
 public:
  fib::Topology read(const Field& root) {
    root.allow({"srgb", "srlb", "nodes", "links"});
    set_if_given(topology_.srgb, read_range(root["srgb"]));
    set_if_given(topology_.srlb, read_range(root["srlb"]));
    for (const Field& node : root.required("nodes").items()) read_node(node);
    for (const Field& link : root["links"].items()) read_link(link);
    return std::move(topology_);
  }

 private:
  void read_node(const Field& field) {
    field.allow({"name", "addresses", "index", "label", "srgb", "srlb", "locator", "sids"});
    fib::Node node{.name = read_name(field.required("name"), 255).value_or("")};
    if (!node.name.empty()) {
      names_.claim(node.name, "a node", field["name"], "the name " + node.name);
      ids_.emplace(node.name, topology_.nodes.size());
    }
    node.srgb = read_range(field["srgb"]).value_or(topology_.srgb);
    node.srlb = read_range(field["srlb"]).value_or(topology_.srlb);
    for (const Field& item : field["addresses"].items()) {
      const auto address = item.address();
      if (!address) continue;
      addresses_.claim(*address, node.name, item, address->to_string(), true);
      node.addresses.push_back(*address);
    }
    read_prefix_sid(field, node);
    read_locator(field["locator"], node);
    for (const Field& sid : field["sids"].items()) read_node_sid(sid, node);
    topology_.nodes.push_back(std::move(node));
  }

  void read_prefix_sid(const Field& field, fib::Node& node) {
    node.index = field["index"].number<uint32_t>(0, fib::kMaxLabel);
    const auto label = field["label"].number<uint32_t>(0, fib::kMaxLabel);
    if (!label && !node.index) return;
    const Field given = label ? field["label"] : field["index"];
    if (label && node.index && *label != node.srgb.first + *node.index) {
      return given.fail(fmt::format("{} is not the label of index {}; give only one of them",
                                    *label, *node.index));
    }
    if (label) node.index = *label - node.srgb.first;
    if (*node.index >= node.srgb.size) {
      return given.fail(fmt::format("{} lies outside the SRGB of {} ({})",
                                    label ? *label : *node.index, node.name, text_of(node.srgb)));
    }
    indexes_.claim(*node.index, node.name, given,
                   fmt::format("index {} (label {})", *node.index, node.srgb.first + *node.index));
  }

  void read_locator(const Field& field, fib::Node& node) {
    node.locator = field.prefix();
    if (!node.locator) return;
    if (!node.locator->address.is_v6() || node.locator->length == 0) {
      field.fail(node.locator->to_string() + " is not an IPv6 prefix such as fcbb:bb00:1::/48");
    }
    const std::string text = node.locator->to_string();
    locators_.claim(text, node.name, field, text);
  }

  void read_node_sid(const Field& field, fib::Node& node) {
    if (field.is_mapping()) field.allow({"sid", "behavior", "structure"});
    const auto address = read_srv6_sid(field.is_mapping() ? field.required("sid") : field);
    const fib::Srv6Sid sid{address.value_or(fib::Address()),
                           read_behavior(field["behavior"]).value_or(fib::Behavior::end),
                           read_structure(field["structure"])};
    if (!address) return;
    claim_sid(sid, node, field);
    node.sids.push_back(sid);
  }

  // An adjacency SID outside its node's locator is local, so other nodes may have it too.
  void claim_sid(const fib::Srv6Sid& sid, const fib::Node& node, const Field& field) {
    const bool local = fib::traits_of(sid.behavior).role == fib::SidRole::adjacency &&
                       node.locator && !node.locator->contains(sid.sid);
    sids_.claim({local ? node.name : "", sid.sid}, node.name, field, "SID " + sid.sid.to_string());
  }

  void read_link(const Field& field) {
    field.allow({"metric", "ends"});
    fib::Link link;
    set_if_given(link.metric, field["metric"].number<uint32_t>(1, 0xffffff));
    const std::vector<Field> ends = field.required("ends").items();
    if (ends.size() != 2) {
      if (field["ends"])
        field["ends"].fail(fmt::format("a link has two ends, not {}", ends.size()));
      return;
    }
    link.ends = {read_end(ends[0]), read_end(ends[1])};
    if (link.ends[0].node != fib::kNoNode && link.ends[0].node == link.ends[1].node) {
      field["ends"].fail("both ends are on the same node");
    }
    topology_.links.push_back(std::move(link));
  }

  fib::LinkEnd read_end(const Field& field) {
    if (!field.is_mapping()) return {.node = find_node(field)};
    field.allow({"node", "address", "interface-id", "label", "sid", "behavior", "structure"});
    fib::LinkEnd end{
        .node = find_node(field.required("node")),
        .interface_id = field["interface-id"].number<uint32_t>(),
        .label = field["label"].number<uint32_t>(fib::kFirstUnreservedLabel, fib::kMaxLabel)};
    for (const Field& item : field["address"].items()) {
      if (const auto address = item.address(true)) end.addresses.push_back(*address);
    }
    if (end.node == fib::kNoNode) return end;
    fib::Node& node = topology_.nodes[end.node];
    if (end.label) {
      const std::string what = fmt::format("label {}", *end.label);
      if (node.srgb.contains(*end.label)) {
        field["label"].fail(fmt::format("{} lies in the SRGB of {} ({})", *end.label, node.name,
                                        text_of(node.srgb)));
      }
      labels_.claim({end.node, *end.label}, "a link of " + node.name, field["label"], what);
    }
    if (const auto address = read_srv6_sid(field["sid"]))
      end.sid = read_link_sid(field, *address, node);
    return end;
  }

  fib::Srv6Sid read_link_sid(const Field& field, const fib::Address& address, fib::Node& node) {
    // The node may list it too, to give its behavior.
    const auto listed = std::ranges::find_if(node.sids, [&](const fib::Srv6Sid& sid) {
      return sid.sid == address && fib::traits_of(sid.behavior).role == fib::SidRole::adjacency;
    });
    const bool is_listed = listed != node.sids.end();
    const bool compressed = std::ranges::any_of(node.sids, [](const fib::Srv6Sid& sid) {
      return fib::traits_of(sid.behavior).compression == fib::Compression::next_csid;
    });
    fib::Srv6Sid sid{address, compressed ? fib::Behavior::end_x_next_csid : fib::Behavior::end_x};
    if (is_listed) {
      sid = *listed;
      node.sids.erase(listed);
    }
    set_if_given(sid.behavior, read_behavior(field["behavior"]));
    set_if_given(sid.structure, read_structure(field["structure"]));
    if (!is_listed) claim_sid(sid, node, field["sid"]);
    return sid;
  }

  NodeId find_node(const Field& field) {
    const auto name = field.text();
    if (!name) return fib::kNoNode;
    if (const auto found = ids_.find(*name); found != ids_.end()) return found->second;
    field.fail(no_such_node(*name, topology_));
    return fib::kNoNode;
  }

  fib::Topology topology_;
  absl::flat_hash_map<std::string, NodeId> ids_;
  Claims<std::string> names_;
  Claims<std::string> locators_;
  Claims<fib::Address> addresses_;
  Claims<uint32_t> indexes_;
  Claims<std::pair<NodeId, uint32_t>> labels_;
  Claims<std::pair<std::string, fib::Address>> sids_;
};

}  // namespace

fib::Topology read_topology(const Field& root) { return TopologyReader().read(root); }

fib::Topology load_topology(const std::string& path) {
  Document document = Document::load(path);
  if (const Field root = document.root();
      !looks_like_sid_table(root) && (root["pces"] || root["headend"])) {
    throw BadFile(path, root.line(), "this is not a SID table, which has `nodes`");
  }
  fib::Topology topology = read_topology(document.root());
  document.finish();
  return topology;
}

bool looks_like_sid_table(const Field& root) {
  return root["nodes"].is_given() || root["links"].is_given() || root["srgb"].is_given();
}

std::string no_such_node(const std::string& name, const fib::Topology& topology) {
  std::vector<std::string_view> names;
  names.reserve(topology.nodes.size());
  for (const fib::Node& node : topology.nodes) names.push_back(node.name);
  return fmt::format("the SID table has no node \"{}\"{}", printable(name),
                     did_you_mean(name, names));
}

}  // namespace headend::config

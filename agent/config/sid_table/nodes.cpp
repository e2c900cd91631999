// The nodes of a SID table.

#include <fmt/core.h>

#include "agent/config/shared_fields.h"
#include "agent/config/sid_table/fields.h"
#include "agent/config/sid_table/reader.h"
#include "fib/forwarding/packet.h"

namespace headend::config {
namespace {

// An entry of a list may be just its main value.
Field main_value(const Field& item, std::string_view key) {
  return item.is_mapping() ? item.required(key) : item;
}

// RFC 8667 section 2.1.1.3: the explicit null flag counts only where PHP is off.
fib::PenultimateHop read_penultimate_hop(const Field& field) {
  const auto php = field["php"].boolean();
  if (field["explicit-null"].boolean() != true) {
    return php == false ? fib::PenultimateHop::swap : fib::PenultimateHop::pop;
  }
  if (php == true) field["explicit-null"].fail("it cannot go with `php: true`");
  return fib::PenultimateHop::explicit_null;
}

}  // namespace

void TopologyReader::read_node(const Field& field) {
  field.allow({"name", "addresses", "system-id", "index", "label", "srgb", "srlb", "prefixes",
               "locator", "locators", "sids", "binding-sids", "algorithms", "flex-algos", "msd",
               "overload"});
  fib::Node node{.name = read_name(field.required("name"), 255).value_or("")};
  node.srgb = read_label_block(field["srgb"]).value_or(topology_.domain.srgb);
  node.srlb = read_label_block(field["srlb"]).value_or(topology_.domain.srlb);
  for (const Field& item : field["addresses"].items()) {
    const auto address = item.address();
    if (!address) continue;
    claim(node.name, address->to_string(), item);
    node.addresses.push_back(*address);
  }
  if (const auto text = field["system-id"].text()) {
    node.system_id = fib::parse_system_id(*text);
    if (node.system_id) {
      claim(node.name, "system ID " + fib::system_id_text(*node.system_id), field["system-id"]);
    } else {
      field["system-id"].fail(
          fmt::format("\"{}\" is not a system ID such as 0000.0000.0002", *text));
    }
  }
  node.index = read_index(field, node);
  for (const Field& item : field["prefixes"].items()) read_prefix(item, node);
  if (field["locator"]) read_locator(field["locator"], node);
  for (const Field& item : field["locators"].items()) read_locator(item, node);
  for (const Field& item : field["sids"].items()) read_node_sid(item, node);
  for (const Field& item : field["binding-sids"].items()) read_binding_sid(item, node);
  for (const Field& item : field["algorithms"].items()) {
    if (const auto algorithm = read_algorithm(item)) node.algorithms.push_back(*algorithm);
  }
  node.flex_algos = read_flex_algos(field["flex-algos"], topology_.domain);
  node.msd = read_msd(field["msd"]);
  set_if_given(node.overload, field["overload"].boolean());

  NodeFacts facts{topology_.nodes.size(), field["name"].line()};
  for (const fib::Srv6Sid& sid : node.sids) {
    const fib::BehaviorTraits traits = traits_of(sid.behavior);
    facts.has_next_csid |= traits.compression == fib::Compression::next_csid;
    if (traits.role != fib::SidRole::adjacency) continue;
    if (!facts.adjacency_sids.try_emplace(sid.sid, sid, false).second) {
      field["sids"].fail(fmt::format("SID {} is listed twice", sid.sid.to_string()));
    }
  }
  if (node.name.empty()) return;
  const auto [first, is_new] = nodes_.try_emplace(node.name, std::move(facts));
  if (is_new) return topology_.nodes.push_back(std::move(node));
  field["name"].fail(fmt::format("the name {} is already used by a node on line {}", node.name,
                                 first->second.line));
}

// The keys `index` and `label`, of which either will do.
std::optional<uint32_t> TopologyReader::read_index(const Field& field, const fib::Node& node) {
  auto index = field["index"].number<uint32_t>(0, fib::kMaxLabel);
  const auto label = field["label"].number<uint32_t>(0, fib::kMaxLabel);
  const Field given = label ? field["label"] : field["index"];
  if (label && index && node.srgb.label_of(*index) != label) {
    given.fail(
        fmt::format("{} is not the label of index {}; give only one of them", *label, *index));
    return std::nullopt;
  }
  if (label && !(index = node.srgb.index_of(*label))) {
    given.fail(fmt::format("{} lies outside the SRGB of {} ({})", *label, node.name,
                           node.srgb.to_string()));
  }
  if (index) claim(node.name, fmt::format("index {}", *index), given);
  return index;
}

void TopologyReader::read_prefix(const Field& field, fib::Node& node) {
  if (field.is_mapping()) {
    field.allow({"prefix", "index", "label", "algorithm", "php", "explicit-null"});
  }
  const auto prefix = main_value(field, "prefix").prefix();
  const fib::NodePrefix one{prefix.value_or(fib::Prefix()), read_index(field, node),
                            read_algorithm(field["algorithm"]).value_or(0),
                            read_penultimate_hop(field)};
  if (!field["index"] && !field["label"] && one != fib::NodePrefix{one.prefix}) {
    field.fail("an algorithm or a PHP flag belongs to a prefix SID, so give its index");
  }
  if (prefix) node.prefixes.push_back(one);
}

void TopologyReader::read_locator(const Field& field, fib::Node& node) {
  if (field.is_mapping()) field.allow({"prefix", "algorithm"});
  const auto prefix = main_value(field, "prefix").prefix();
  const uint8_t algorithm = read_algorithm(field["algorithm"]).value_or(0);
  if (!prefix) return;
  const std::string text = prefix->to_string();
  if (!prefix->address.is_v6() || prefix->length == 0) {
    return field.fail(text + " is not an IPv6 prefix such as fcbb:bb00:1::/48");
  }
  if (node.locators.size() == fib::kMostLocators) {
    return field.fail(fmt::format("a node can have at most {} locators", fib::kMostLocators));
  }
  // A repeated value here is more likely a typo than anycast.
  if (field.key() == "locator") {
    const auto [first, is_new] = main_locators_.try_emplace(*prefix, node.name, field.line());
    if (!is_new) {
      field.fail(
          fmt::format("{} is already used by {} on line {}; for anycast, list it under `locators`",
                      text, first->second.first, first->second.second));
    }
  }
  claim(node.name, text, field);
  node.locators.push_back({*prefix, algorithm});
}

// RFC 9352 section 8: a SID has the algorithm of its locator.
uint8_t TopologyReader::read_sid_algorithm(const Field& field, const fib::Address& sid,
                                           const fib::Node& node) {
  const auto algorithm = read_algorithm(field);
  const fib::Locator* locator = node.locator_of(sid);
  if (locator == nullptr) return algorithm.value_or(0);
  if (algorithm && *algorithm != locator->algorithm) {
    field.fail(fmt::format("SID {} lies in the locator {}, which is of algorithm {}",
                           sid.to_string(), locator->prefix.to_string(), locator->algorithm));
  }
  return 0;
}

void TopologyReader::read_node_sid(const Field& field, fib::Node& node) {
  if (field.is_mapping()) field.allow({"sid", "behavior", "structure", "algorithm"});
  const auto address = read_srv6_sid(main_value(field, "sid"));
  fib::Srv6Sid sid{.behavior = read_behavior(field["behavior"]).value_or(fib::Behavior::end),
                   .structure = read_structure(field["structure"])};
  if (!address) return;
  sid.sid = *address;
  sid.algorithm = read_sid_algorithm(field["algorithm"], *address, node);
  claim(node.name, fib::Sid::srv6(*address), field);
  node.sids.push_back(sid);
}

void TopologyReader::read_binding_sid(const Field& field, fib::Node& node) {
  field.allow({"sid", "segments", "endpoint", "behavior", "structure"});
  fib::BindingSid binding;
  set_if_given(binding.sid, field.required("sid").sid());
  set_if_given(binding.endpoint, field["endpoint"].address());
  const std::vector<Field> segments = field["segments"].items();
  if (field.is_mapping() && segments.empty() && !field["endpoint"]) {
    field.fail("a binding SID needs its `segments`, or at least its `endpoint`");
  }
  if (segments.size() > fib::kMaxSrhSegments) {
    return field["segments"].fail(fmt::format("at most {} can be given", fib::kMaxSrhSegments));
  }
  for (const Field& item : segments) {
    const auto sid = item.sid();
    if (!sid) continue;
    if (!binding.segments.empty() && sid->plane() != binding.segments.plane()) {
      return item.fail("a list cannot mix labels and SRv6 SIDs");
    }
    binding.segments.push_back(*sid);
  }
  if (!binding.sid) return;
  if (binding.sid.is_label() && binding.sid.label() < fib::kFirstUnreservedLabel) {
    return field["sid"].fail(fmt::format("label {} is reserved", binding.sid.label()));
  }
  claim(node.name, binding.sid, field["sid"]);
  if (field["behavior"] || field["structure"]) {
    const fib::Srv6Sid listed{
        binding.sid.address(),
        read_behavior(field["behavior"]).value_or(fib::Behavior::end_b6_encaps),
        read_structure(field["structure"])};
    if (binding.sid.is_label() || traits_of(listed.behavior).role != fib::SidRole::binding) {
      return field.fail("a behavior or structure is for an SRv6 binding SID, such as uB6");
    }
    node.sids.push_back(listed);
  }
  node.binding_sids.push_back(std::move(binding));
}

}  // namespace headend::config

#include "agent/api/replies.h"
#include "agent/api/routes.h"
#include "agent/config/sid_table/file.h"

namespace headend::api {
namespace {

// Whether a packet from the headend could use the SID at its owner.
std::string_view state_of(const fib::Network& network, const fib::SidEntry& entry,
                          fib::NodeId from) {
  const fib::Ted& ted = network.ted();
  if (!ted.is_up(entry.owner)) return "node-down";
  const fib::Family family = entry.sid.is_label() ? entry.prefix.address.family() : fib::Family::v6;
  if (!network.paths().reaches(from, entry.owner, entry.is_local ? 0 : entry.algorithm, family)) {
    return "unreachable";
  }
  if (entry.port && !ted.is_up({entry.neighbor, entry.port})) return "link-down";
  const fib::SidEntries owners =
      entry.index ? ted.sids().prefix_sid(*entry.index) : fib::SidEntries{&entry};
  const auto has_failed = [&](const fib::SidEntry* one) { return ted.has_failed(*one); };
  return std::ranges::any_of(owners, has_failed) ? "failed" : "usable";
}

void write_entry(JsonWriter& json, const fib::Network& network, const fib::SidEntry& entry,
                 fib::NodeId from) {
  constexpr std::string_view kRoles[] = {"node", "adjacency", "binding", "service", "other"};
  const fib::Ted& ted = network.ted();
  write_sid(json.begin_object().key("sid"), entry.sid);
  json.field("node", ted.name(entry.owner)).field("kind", kRoles[static_cast<int>(entry.role)]);
  json.text_or_null("behavior", entry.sid.is_label() ? "" : name_of(entry.behavior));
  json.field("index", entry.index);
  json.text_or_null("neighbor", entry.port ? ted.name(entry.neighbor) : "");
  json.field("state", state_of(network, entry, from)).field("meaning", ted.describe(entry));
  json.text_or_null("prefix", entry.prefix.address ? entry.prefix.to_string() : "");
  json.field("algorithm", entry.algorithm).field("anycast", ted.is_anycast(entry));
  json.text_or_null("penultimate_hop", entry.index ? name_of(entry.penultimate_hop) : "");
  json.text_or_null("interface", entry.port ? ted.end(entry.port).identifier() : "");
  json.field("protected", entry.is_protected);
  json.field("adjacency_set", entry.port && ted.is_in_set(entry));
  const fib::BindingSid unbound;
  const fib::BindingSid& binding =
      entry.binding ? ted.node(entry.owner).binding_sids[*entry.binding] : unbound;
  write_sids(json.key("segments"), binding.segments.to_vector());
  json.text_or_null("endpoint", binding.endpoint.to_string()).end_object();
}

// A prefix SID may be named by its label in its owner's SRGB, or in the headend's.
std::function<bool(const fib::SidEntry&)> read_sid_filter(const Call& call, fib::NodeId from) {
  const fib::Ted& ted = call.agent.network().ted();
  const auto name = call.text("node");
  const fib::NodeId node = name ? ted.node_named(*name) : fib::kNoNode;
  if (name && node == fib::kNoNode) throw Refusal(kNotFound, config::no_such_node(*name, ted));
  const auto sid = call.sid("sid");
  const auto index = sid && sid->is_label() && from != fib::kNoNode
                         ? ted.node(from).srgb.index_of(sid->label())
                         : std::nullopt;
  return [node, sid, index](const fib::SidEntry& entry) {
    return (node == fib::kNoNode || entry.owner == node) &&
           (!sid || entry.sid == sid || (index && entry.index == index));
  };
}

}  // namespace

HttpResponse get_sids(const Call& call) {
  const Drivers drivers = call.drivers();
  // A whole fleet has no one place from which to judge what is reachable.
  const fib::NodeId from =
      drivers.size() == 1 ? drivers.front()->database().store().self() : fib::kNoNode;
  auto next = [&network = call.agent.network(), from, is_wanted = read_sid_filter(call, from),
               node = fib::NodeId{0}, place = size_t{0}](JsonWriter& json) mutable {
    if (node == network.ted().node_limit()) return false;
    if (const auto sids = network.ted().sids().of(node); place < sids.size()) {
      const fib::SidEntry& entry = sids[place++];
      if (is_wanted(entry)) write_entry(json, network, entry, from);
    } else {
      ++node;
      place = 0;
    }
    return true;
  };
  return list_reply("sids", std::move(next), [&](JsonWriter& json) {
    json.field("sid_table", call.agent.network().ted().has_table());
  });
}

}  // namespace headend::api

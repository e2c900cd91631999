#include "agent/api/replies.h"
#include "agent/api/routes.h"

namespace headend::api {
namespace {

void write_entry(JsonWriter& json, const fib::Network& network, const fib::SidEntry& entry,
                 fib::NodeId from) {
  constexpr std::string_view kStates[] = {"usable", "failed", "link-down", "node-down",
                                          "unreachable"};
  constexpr std::string_view kRoles[] = {"node", "adjacency", "binding", "service", "other"};
  const fib::SidTable& table = *network.table();
  write_sid(json.begin_object().key("sid"), entry.sid);
  json.field("node", table.node(entry.owner).name)
      .field("kind", kRoles[static_cast<int>(entry.role)]);
  json.text_or_null("behavior", entry.sid.is_label() ? "" : name_of(entry.behavior));
  const bool is_prefix = entry.sid.is_label() && entry.role == fib::SidRole::node;
  json.field("index", is_prefix ? table.node(entry.owner).index : std::nullopt);
  json.text_or_null("neighbor", entry.link == fib::kNoLink ? "" : table.node(entry.end).name);
  json.field("state", kStates[static_cast<int>(network.status(entry, from))]);
  json.field("meaning", table.describe(entry)).end_object();
}

}  // namespace

HttpResponse get_sids(const Call& call) {
  const Drivers drivers = call.drivers();
  // A whole fleet has no one place from which to judge what is reachable.
  const fib::NodeId from =
      drivers.size() == 1 ? drivers.front()->database().store.self() : fib::kNoNode;
  auto next = [network = call.agent.network(), from,
               position = size_t{0}](JsonWriter& json) mutable {
    if (network.table() == nullptr || position == network.table()->entries().size()) return false;
    write_entry(json, network, network.table()->entries()[position++], from);
    return true;
  };
  return list_reply("sids", std::move(next), [&](JsonWriter& json) {
    json.field("sid_table", call.agent.network().table() != nullptr);
  });
}

}  // namespace headend::api

#include "agent/api/forwarding.h"

namespace headend::api {
namespace {

void write_srh(JsonWriter& json, const fib::Header* header) {
  if (header == nullptr || header->segments.empty()) {
    json.null();
    return;
  }
  json.begin_object().key("segments").begin_array();
  for (const fib::Address& segment : header->segments) json.value(segment.to_string());
  json.end_array().field("segments_left", header->segments_left).end_object();
}

}  // namespace

fib::DataPlane data_plane_of(const runtime::Agent& agent, const Driver& driver,
                             fib::ShortestPaths& paths) {
  const lsp::Database& database = driver.database();
  return {.network = agent.network(),
          .paths = paths,
          .policies = database.store,
          .routes = agent.config().routes,
          .headend = database.store.self(),
          .addresses = database.identity.addresses};
}

void write_policy_key(JsonWriter& json, const Driver& driver, const fib::InstalledPolicy& policy) {
  json.field("color", policy.color == 0 ? std::nullopt : std::optional(policy.color));
  json.field("endpoint", policy.endpoint.to_string());
  json.text_or_null("name", driver.database().store.name_of(policy.id));
}

void write_departure(JsonWriter& json, const fib::Network& network, const fib::Hop& hop) {
  json.text_or_null("next_hop", hop.next ? network.table()->node(hop.next.node).name : "");
  const auto& headers = hop.packet.headers;
  auto header = headers.rbegin();
  json.key("labels").begin_array();
  for (; header != headers.rend() && header->active.is_label(); ++header) {
    json.value(header->active.label());
  }
  const fib::Header* outer = header == headers.rend() ? nullptr : &*header;
  json.end_array().text_or_null("ipv6_destination", outer ? outer->active.to_string() : "");
  write_srh(json.key("srh"), outer);
  json.field("headers", hop.packet.headers_to_string());
}

}  // namespace headend::api

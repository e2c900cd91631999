#include "agent/api/forwarding.h"

namespace headend::api {
namespace {

void write_srh(JsonWriter& json, const fib::Header* header) {
  if (header == nullptr || header->listed == 0) {
    json.null();
    return;
  }
  json.begin_object().key("segments").begin_array();
  for (const fib::Address& segment : header->segments()) json.value(segment.to_string());
  json.end_array().field("segments_left", header->segments_left()).end_object();
}

}  // namespace

fib::DataPlane data_plane_of(const runtime::Agent& agent, const Driver& driver) {
  const lsp::Database& database = driver.database();
  return {.network = agent.network(),
          .policies = database.store(),
          .routes = agent.config().routes,
          .headend = database.store().self(),
          .addresses = database.identity().addresses};
}

void write_policy_key(JsonWriter& json, const Driver& driver, const fib::InstalledPolicy& policy) {
  json.field("color", policy.color == 0 ? std::nullopt : std::optional(policy.color));
  json.field("endpoint", policy.endpoint.to_string());
  json.text_or_null("name", driver.database().store().name_of(policy.id));
}

void write_cost(JsonWriter& json, const fib::Cost& cost) {
  json.begin_object();
  for (const fib::Measure measure : fib::kMeasures) json.field(name_of(measure), cost.in(measure));
  json.end_object();
}

void write_cost_and_branches(JsonWriter& json, const fib::Trace& trace) {
  write_cost(json.key("cost"), trace.cost);
  const fib::Branches& branches = trace.branches;
  const auto write_count = [&](std::string_view name, double count) {
    constexpr double kLargestExact = 1LL << 53;
    if (!branches.is_complete) {
      json.key(name).null();
    } else if (count <= kLargestExact) {
      json.field(name, static_cast<uint64_t>(count));
    } else {
      json.field(name, count);
    }
  };
  write_count("branches", branches.count);
  write_count("lost_branches", branches.lost);
  json.text_or_null("first_loss", branches.first_loss);
}

void write_departure(JsonWriter& json, const fib::Network& network, const fib::Hop& hop) {
  const fib::Ted& ted = network.ted();
  json.text_or_null("next_hop", hop.next ? ted.name(hop.next.node) : "");
  json.text_or_null("interface", hop.next.port ? ted.end(hop.next.port).identifier() : "");
  const auto& headers = hop.packet.headers;
  auto header = headers.rbegin();
  json.key("labels").begin_array();
  for (; header != headers.rend() && header->active().is_label(); ++header) {
    json.value(header->active().label());
  }
  const fib::Header* outer = header == headers.rend() ? nullptr : &*header;
  json.end_array().text_or_null("ipv6_destination", outer ? outer->active().to_string() : "");
  write_srh(json.key("srh"), outer);
  json.field("headers", hop.packet.headers_to_string());
}

}  // namespace headend::api

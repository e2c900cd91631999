#include "agent/api/constraints_json.h"

#include "agent/pcep/names.h"

namespace headend::api {
namespace {

using pcep::RouteElement;

void write_lspa(JsonWriter& json, const pcep::Lspa& lspa) {
  json.begin_object().field("exclude_any", lspa.exclude_any).field("include_any", lspa.include_any);
  json.field("include_all", lspa.include_all).field("setup_priority", lspa.setup_priority);
  json.field("holding_priority", lspa.holding_priority)
      .field("protection", lspa.wants_protection())
      .end_object();
}

void write_route(JsonWriter& json, const std::vector<RouteElement>& elements, bool excludes,
                 const fib::Ted& ted) {
  constexpr std::string_view kAttributes[] = {"interface", "node", "srlg"};
  json.begin_array();
  for (const RouteElement& element : elements) {
    const bool is_address = element.prefix.address && element.prefix.is_host();
    const fib::NodeSet owners =
        is_address ? ted.nodes_with(element.prefix.address) : fib::NodeSet();
    json.begin_object().field("value", element.to_string());
    json.text_or_null("node", owners.size() == 1 ? ted.name(owners.front()) : "");
    if (excludes) {
      const auto attribute = static_cast<size_t>(element.attribute);
      json.text_or_null("attribute",
                        attribute < std::size(kAttributes) ? kAttributes[attribute] : "");
      json.field("optional", element.is_optional);
      json.field("srlg", element.kind == RouteElement::Kind::srlg ? std::optional(element.number)
                                                                  : std::nullopt);
    }
    json.end_object();
  }
  json.end_array();
}

void write_diversity(JsonWriter& json, const std::optional<pcep::Disjointness>& flags) {
  if (!flags) {
    json.null();
    return;
  }
  json.begin_array();
  for (const auto& [name, is_set] :
       {std::pair("link", flags->link), {"node", flags->node}, {"srlg", flags->srlg}}) {
    if (is_set) json.value(name);
  }
  json.end_array();
}

void write_group(JsonWriter& json, const pcep::DisjointGroup& group) {
  const pcep::Disjointness wanted = group.wanted.value_or(pcep::Disjointness());
  json.begin_object().field("group", group.id.number).field("source", group.id.source.to_string());
  write_diversity(json.key("type"), group.wanted);
  json.field("strict", wanted.strict).field("shortest_first", wanted.shortest_first);
  write_diversity(json.key("achieved"), group.achieved);
  json.end_object();
}

}  // namespace

void write_metrics(JsonWriter& json, std::string_view name,
                   const std::vector<pcep::Metric>& metrics) {
  json.key(name).begin_array();
  for (const pcep::Metric& metric : metrics) {
    json.begin_object().field("type", name_of(metric.type)).field("bound", metric.bound);
    json.field("value", double{metric.value}).end_object();
  }
  json.end_array();
}

void write_constraints(JsonWriter& json, const pcep::Constraints& constraints,
                       const fib::Ted& ted) {
  json.field("bandwidth", std::optional<double>(constraints.bandwidth));
  write_metrics(json, "metrics", constraints.metrics);
  json.key("lspa");
  constraints.lspa ? write_lspa(json, *constraints.lspa) : void(json.null());
  if (const auto algorithm = constraints.algorithm()) {
    json.key("algorithm")
        .begin_object()
        .field("number", algorithm->number)
        .field("strict", algorithm->strict)
        .end_object();
  } else {
    json.key("algorithm").null();
  }
  write_route(json.key("exclude"), constraints.excluded, true, ted);
  write_route(json.key("via"), constraints.via, false, ted);
  json.key("disjoint");
  constraints.groups.empty() ? void(json.null()) : write_group(json, constraints.groups.front());
}

}  // namespace headend::api

// The keys of the steps that send a request.

#include <algorithm>

#include "agent/config/shared_fields.h"
#include "agent/pce/scenario/request.h"

namespace headend::pce {
namespace {

using config::Field;
using config::set_if_given;

// clang-format off
constexpr std::string_view kKeys[] = {
    "name", "plsp-id", "omit", "setup-type",
    "color", "endpoint", "preference", "policy-name", "path-name", "include-endpoint-sid",
    "origin", "asn", "originator", "discriminator", "association", "color-tlv", "cisco-vendor",
    "segments", "segment-lists", "data-plane", "verify", "entry-bits", "legacy-subobjects",
    "delegate", "administrative", "sync", "create", "remove", "pce-allocation", "state",
    "error-code", "identifiers", "priority", "enlp", "drop-upon-invalid", "dropping", "explicit",
    "transit-eligible", "binding-sid", "bandwidth", "metrics", "lspa"};
// clang-format on
constexpr uint32_t kPlspIdBits = 0xfffff;
constexpr uint16_t kEntryBits = 0xfff;
constexpr double kLargestFloat = 1e38;

bool is_on(const Field& field) { return field.boolean().value_or(false); }

// A number reaches the values that have no name.
bool is_number(const Field& field) {
  const auto text = field.text();
  return text && !text->empty() && std::isdigit(static_cast<unsigned char>(text->front())) != 0;
}

void read_association(const Field& field, AssociationFields& association) {
  association.color = field["color"].number<uint32_t>();
  association.endpoint = field["endpoint"].address();
  association.preference = field["preference"].number<uint32_t>();
  association.policy_name = field["policy-name"].text();
  association.path_name = field["path-name"].text();
  association.include_endpoint_sid = field["include-endpoint-sid"].boolean();
  association.origin = field["origin"].number<uint8_t>();
  association.asn = field["asn"].number<uint32_t>();
  association.originator = field["originator"].address();
  association.discriminator = field["discriminator"].number<uint32_t>();

  const Field object = field["association"];
  association.wanted = object.is_mapping() ? true : object.boolean();
  if (!object.is_mapping()) return;
  object.allow({"type", "id", "source", "remove"});
  association.type = object["type"].number<pcep::AssociationType>(0, UINT16_MAX);
  association.id = object["id"].number<uint16_t>();
  association.source = object["source"].address();
  association.remove = is_on(object["remove"]);
}

pcep::Binding read_binding(const Field& field, fib::Plane plane) {
  using enum pcep::BindingType;
  pcep::Binding binding;
  if (field.is_mapping()) {
    field.allow({"sid", "type", "remove", "entry-bits", "behavior", "structure"});
  }
  const Field sid = field.is_mapping() ? field["sid"] : field;
  if (!sid.is_word("any")) set_if_given(binding.sid, sid.sid());
  if (binding.sid) plane = binding.sid.plane();
  binding.type = plane == fib::Plane::mpls ? label : srv6;
  if (field["entry-bits"]) binding.type = label_entry;
  if (field["behavior"] || field["structure"]) binding.type = srv6_with_structure;
  set_if_given(binding.type, field["type"].choice<pcep::BindingType>(
                                 {{"label", label},
                                  {"label-entry", label_entry},
                                  {"srv6", srv6},
                                  {"srv6-with-structure", srv6_with_structure},
                                  {"cisco", cisco}}));
  binding.remove = is_on(field["remove"]);
  set_if_given(binding.entry_bits, field["entry-bits"].number<uint16_t>(0, kEntryBits));
  set_if_given(binding.behavior, config::read_behavior(field["behavior"]));
  set_if_given(binding.structure, config::read_structure(field["structure"]));
  if (binding.sid && binding.plane() != plane) field.fail("the SID does not fit the binding type");
  return binding;
}

pcep::LspIdentifiers read_identifiers(const Field& field) {
  field.allow({"sender", "endpoint", "lsp-id", "tunnel-id"});
  return {field.required("sender").address().value_or(fib::Address()),
          field.required("endpoint").address().value_or(fib::Address()),
          field["lsp-id"].number<uint16_t>().value_or(0),
          field["tunnel-id"].number<uint16_t>().value_or(0)};
}

void read_lsp_flags(const Field& field, pcep::LspObject& lsp) {
  using enum pcep::Operational;
  set_if_given(lsp.delegate, field["delegate"].boolean());
  set_if_given(lsp.administrative, field["administrative"].boolean());
  set_if_given(lsp.sync, field["sync"].boolean());
  set_if_given(lsp.create, field["create"].boolean());
  set_if_given(lsp.remove, field["remove"].boolean());
  set_if_given(lsp.pce_allocation, field["pce-allocation"].boolean());
  set_if_given(lsp.operational, field["state"].choice<pcep::Operational>(
                                    {{"down", down}, {"up", up}, {"active", active}}));
}

void read_lsp_tlvs(const Field& field, fib::Plane plane, pcep::LspObject& lsp) {
  lsp.error = field["error-code"].number<pcep::LspError>(0, UINT32_MAX);
  lsp.priority = field["priority"].number<uint8_t>();
  if (field["identifiers"]) lsp.identifiers = read_identifiers(field["identifiers"]);
  if (is_number(field["enlp"])) {
    lsp.explicit_null = field["enlp"].number<uint8_t>();
  } else if (const auto policy = config::read_explicit_null(field["enlp"])) {
    lsp.explicit_null = static_cast<uint8_t>(*policy);
  }
  if (field["drop-upon-invalid"] || field["dropping"]) {
    lsp.invalidation = {is_on(field["dropping"]), is_on(field["drop-upon-invalid"])};
  }
  if (field["explicit"] || field["transit-eligible"]) {
    lsp.extended_flags = {is_on(field["explicit"]), is_on(field["transit-eligible"])};
  }
  for (const Field& binding : field["binding-sid"].items()) {
    lsp.bindings.push_back(read_binding(binding, plane));
  }
}

pcep::Metric read_metric(const Field& field) {
  field.allow({"type", "value", "bound", "computed"});
  const Field type = field.required("type");
  pcep::Metric metric{.bound = is_on(field["bound"]), .computed = is_on(field["computed"])};
  set_if_given(metric.type, is_number(type) ? type.number<pcep::MetricType>(0, UINT8_MAX)
                                            : config::read_metric_type(type));
  metric.value = static_cast<float>(field["value"].decimal(0, kLargestFloat).value_or(0));
  return metric;
}

pcep::Lspa read_lspa(const Field& field) {
  field.allow(
      {"exclude-any", "include-any", "include-all", "setup-priority", "holding-priority", "flags"});
  pcep::Lspa lspa;
  set_if_given(lspa.exclude_any, field["exclude-any"].number<uint32_t>());
  set_if_given(lspa.include_any, field["include-any"].number<uint32_t>());
  set_if_given(lspa.include_all, field["include-all"].number<uint32_t>());
  set_if_given(lspa.setup_priority, field["setup-priority"].number<uint8_t>());
  set_if_given(lspa.holding_priority, field["holding-priority"].number<uint8_t>());
  set_if_given(lspa.flags, field["flags"].number<uint8_t>());
  return lspa;
}

void read_constraints(const Field& field, pcep::Constraints& constraints) {
  if (field["lspa"]) constraints.lspa = read_lspa(field["lspa"]);
  if (const auto bandwidth = field["bandwidth"].decimal(0, kLargestFloat)) {
    constraints.bandwidth = static_cast<float>(*bandwidth);
  }
  for (const Field& one : field["metrics"].items()) constraints.metrics.push_back(read_metric(one));
}

void read_segment_lists(const Field& field, fib::Plane plane, pcep::Item& item) {
  for (const Field& list : field.items()) {
    list.allow({"segments", "weight", "id", "reverse"});
    pcep::Path& path = item.eros.emplace_back();
    path.segments = read_segments(list.required("segments"), plane);
    path.attributes =
        pcep::PathAttributes{.id = list["id"].number<uint32_t>().value_or(item.eros.size()),
                             .reverse = is_on(list["reverse"]),
                             .weight = list["weight"].number<uint32_t>()};
  }
}

// Returns the data plane, if anything tells it.
std::optional<fib::Plane> read_eros(const Field& field, pcep::Item& item) {
  std::optional<fib::Plane> plane = config::read_plane(field["data-plane"]);
  const fib::Plane of_nai = plane.value_or(fib::Plane::mpls);
  if (field["segments"] && field["segment-lists"]) {
    field.fail("give only one of segments and segment-lists");
  }
  if (field["segments"])
    item.eros.emplace_back().segments = read_segments(field["segments"], of_nai);
  read_segment_lists(field["segment-lists"], of_nai, item);

  const bool verify = is_on(field["verify"]);
  const bool legacy = is_on(field["legacy-subobjects"]);
  const auto entry_bits = field["entry-bits"].number<uint16_t>(0, kEntryBits);
  if (item.eros.empty() && (verify || legacy || entry_bits)) {
    field.fail("verify, legacy-subobjects and entry-bits need segments");
  }
  for (pcep::Path& path : item.eros) {
    path.legacy_subobjects = legacy;
    for (fib::Segment& segment : path.segments) {
      segment.verify |= verify;
      segment.entry_bits = entry_bits;
      if (!plane) plane = segment.plane;
    }
  }
  return plane;
}

void read_omissions(const Field& field, std::vector<Omission>& omitted) {
  using enum Omission;
  for (const Field& word : field.items()) {
    const auto part = word.choice<Omission>({{"srp", srp},
                                             {"setup-type", setup_type},
                                             {"lsp", lsp},
                                             {"name", name},
                                             {"end-points", end_points},
                                             {"ero", ero},
                                             {"policy-id", policy_id},
                                             {"path-id", path_id}});
    if (part) omitted.push_back(*part);
  }
}

// The flags that make a message mean its operation (RFC 8231, 8232, 8281 and 8741).
Request bare_request(Operation operation) {
  Request request{.operation = operation};
  request.fixed.lsp = pcep::LspObject{.delegate = operation != Operation::return_delegation &&
                                                  operation != Operation::request_control,
                                      .sync = operation == Operation::resync,
                                      .administrative = true};
  if (operation == Operation::reply) {
    request.fixed.rp.emplace();
  } else {
    request.fixed.srp = pcep::Srp{.remove = operation == Operation::remove,
                                  .control_request = operation == Operation::request_control};
  }
  return request;
}

void read_word(const Field& field, Request& request) {
  const Operation operation = request.operation;
  const bool takes_all = operation == Operation::remove || operation == Operation::resync ||
                         operation == Operation::request_control;
  if (takes_all && field.is_word("all")) {
    request.plsp_id = 0;
  } else if (operation == Operation::reply && field.is_word("no-path")) {
    request.fixed.no_path = true;
  } else {
    set_if_given(request.name, field.text());
  }
}

void read_head(const Field& field, Request& request) {
  set_if_given(request.name, field["name"].text());
  request.plsp_id = field["plsp-id"].number<uint32_t>(0, kPlspIdBits);
  set_if_given(request.setup_type, field["setup-type"].number<pcep::SetupType>(0, UINT8_MAX));
  read_omissions(field["omit"], request.omitted);
  if (request.operation == Operation::reply) {
    request.id = field["request-id"].number<uint32_t>();
    request.fixed.no_path = is_on(field["no-path"]);
    set_if_given(request.fixed.rp->flags, field["rp-flags"].number<uint32_t>());
    set_if_given(request.fixed.rp->processing, field["processing"].boolean());
  } else {
    request.id = field["srp-id"].number<uint32_t>();
    set_if_given(request.fixed.srp->control_request, field["control-request"].boolean());
  }
}

void check_keys(const Field& field, Operation operation, std::vector<std::string_view> keys) {
  keys.insert(keys.begin(), std::begin(kKeys), std::end(kKeys));
  if (operation == Operation::reply) {
    keys.insert(keys.end(), {"request-id", "no-path", "rp-flags", "processing"});
  } else {
    keys.insert(keys.end(), {"srp-id", "control-request"});
  }
  field.allow(keys);
}

}  // namespace

fib::Segments read_segments(const Field& field, fib::Plane plane) {
  fib::Segments segments;
  for (const Field& hop : field.items()) {
    segments.push_back(config::read_segment(hop, segments.empty() ? plane : segments[0].plane));
  }
  return segments;
}

Request read_request(const Field& field, Operation operation,
                     std::initializer_list<std::string_view> other_keys) {
  Request request = bare_request(operation);
  if (!field.is_mapping()) {
    read_word(field, request);
    return request;
  }
  check_keys(field, operation, other_keys);
  const auto plane = read_eros(field, request.fixed);
  if (plane) request.setup_type = pcep::setup_type_of(*plane);
  read_head(field, request);
  read_association(field, request.association);
  request.color_tlv = field["color-tlv"].boolean();
  request.cisco_vendor = is_on(field["cisco-vendor"]);
  read_lsp_flags(field, *request.fixed.lsp);
  read_lsp_tlvs(field, plane.value_or(fib::Plane::mpls), *request.fixed.lsp);
  read_constraints(field, request.fixed.constraints);
  return request;
}

}  // namespace headend::pce

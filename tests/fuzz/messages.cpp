#include "tests/fuzz/messages.h"

namespace headend::fuzz {
namespace {

using fib::NaiType;
using fib::Plane;
using fib::Sid;
using pcep::MessageType;

enum class HopForm : uint8_t { sid, index, nai };

fib::Nai some_nai(Choices& choose, Plane plane) {
  fib::Nai nai{
      static_cast<NaiType>(plane == Plane::mpls ? 1 + choose.below(6) : 2 + 2 * choose.below(3))};
  const bool v6 = nai.family() == fib::Family::v6;
  nai.local = some_endpoint(choose, v6 ? Plane::srv6 : Plane::mpls);
  if (nai.is_adjacency()) nai.remote = some_endpoint(choose, v6 ? Plane::srv6 : Plane::mpls);
  if (nai.type == NaiType::ipv4_adjacency && !choose.sometimes()) {
    nai = fib::Nai::adjacency(ip("10.0.12.1"), ip("10.0.12.2"));
  }
  if (nai.has_interfaces()) {
    nai.local_interface = choose.number(3);
    nai.remote_interface = choose.number(3);
  }
  return nai;
}

Sid some_sid(Choices& choose, Plane plane) {
  if (choose.sometimes()) return some_binding_sid(choose, plane);
  if (plane == Plane::mpls) {
    if (choose.rarely()) return Sid::mpls(4 + choose.word() % (fib::kMaxLabel - 3));
    return Sid::mpls(choose.one_of({16002, 16003, 16004, 16001, 24012, 24024, 24034, 16777, 0, 2}));
  }
  if (choose.rarely()) {
    fib::Address::Wide bytes = ip("fcbb:bb00::").wide();
    for (size_t i = choose.below(16); i < bytes.size(); ++i) bytes[i] = choose.byte();
    return Sid::srv6(fib::Address::from_bytes(bytes));
  }
  return Sid::srv6(ip(choose.one_of(
      {"fcbb:bb00:2::", "fcbb:bb00:3::", "fcbb:bb00:4::", "fcbb:bb00:2:4::", "fcbb:bb00:1:e012::",
       "fcbb:bb00:2:e024:4::", "fcbb:bb00:3:2:1:3:2:4", "fcbb:bb00:4:e004::", "fcbb:bb00:9::"})));
}

fib::SidStructure some_structure(Choices& choose) {
  const auto length = [&] { return choose.one_of<uint8_t>({16, 32, 0, 7}); };
  return {length(), length(), length(), length()};
}

fib::Segment some_segment(Choices& choose, Plane plane, HopForm form) {
  fib::Segment hop{.plane = plane, .verify = choose.sometimes()};
  if (form == HopForm::sid) hop.sid = some_sid(choose, plane);
  if (form == HopForm::index) hop.index = choose.number(6);
  if (form == HopForm::nai || choose.sometimes()) hop.nai = some_nai(choose, plane);
  hop.loose = choose.rarely() && !hop.nai.is_adjacency();
  if (hop.sid.is_label() && choose.rarely()) hop.entry_bits = choose.word() & 0xfff;
  if (plane == Plane::srv6 && choose.sometimes()) {
    hop.behavior = static_cast<fib::Behavior>(choose.below(64));
    if (hop.sid) hop.structure = some_structure(choose);
  }
  return hop;
}

pcep::Binding some_binding(Choices& choose) {
  using enum pcep::BindingType;
  pcep::Binding binding{
      choose.one_of({label, label, label_entry, srv6, srv6_with_structure, cisco})};
  binding.remove = binding.type != cisco && choose.sometimes();
  if (binding.type != cisco && choose.sometimes()) return binding;
  binding.sid = some_binding_sid(choose, binding.plane());
  if (binding.type == label_entry) binding.entry_bits = choose.byte();
  if (binding.type == srv6_with_structure) {
    binding.behavior = choose.rarely() ? fib::Behavior::opaque : fib::Behavior::end_b6_encaps;
    binding.structure = some_structure(choose);
  }
  return binding;
}

pcep::LspObject some_lsp(Choices& choose, Plane plane, bool creates) {
  pcep::LspObject lsp{.plsp_id = creates ? 0 : choose.number(8) & pcep::kMaxPlspId,
                      .delegate = !choose.sometimes(),
                      .sync = choose.rarely(),
                      .remove = choose.rarely(),
                      .administrative = !choose.rarely(),
                      .create = choose.rarely(),
                      .pce_allocation = choose.rarely()};
  if (creates || choose.rarely()) lsp.name = some_name(choose);
  if (choose.maybe()) lsp.invalidation = pcep::Invalidation{choose.rarely(), choose.maybe()};
  if (choose.sometimes()) lsp.extended_flags = pcep::ExtendedFlags{choose.maybe(), choose.maybe()};
  while (choose.sometimes() && lsp.bindings.size() < 20) {
    lsp.bindings.push_back(some_binding(choose));
  }
  if (!choose.sometimes()) return lsp;
  if (choose.maybe()) lsp.color = choose.number(4);
  if (choose.maybe()) lsp.priority = choose.byte();
  if (choose.maybe()) lsp.explicit_null = choose.below(6);
  if (choose.maybe()) lsp.error = static_cast<pcep::LspError>(choose.number(12));
  if (choose.maybe()) lsp.operational = static_cast<pcep::Operational>(choose.below(8));
  if (choose.maybe()) {
    lsp.identifiers = pcep::LspIdentifiers{some_endpoint(choose, plane),
                                           some_endpoint(choose, plane), choose.byte(), 1};
  }
  return lsp;
}

pcep::Association some_association(Choices& choose, Plane plane) {
  pcep::Association association{.remove = choose.rarely(),
                                .source = ip(choose.sometimes() ? "2001:db8::1" : "192.0.2.1")};
  if (choose.rarely()) association.type = pcep::AssociationType::juniper;
  if (choose.rarely()) association.id = choose.byte();
  if (!choose.rarely()) {
    association.policy = pcep::PolicyIdentifier{1 + choose.number(3), some_endpoint(choose, plane)};
  }
  if (!choose.rarely()) {
    association.path = pcep::PathIdentifier{
        choose.one_of<uint8_t>({10, 10, 30, 0}), choose.number(1), {}, choose.number(4)};
  }
  if (choose.maybe()) association.preference = 100 * choose.number(4);
  if (choose.sometimes()) association.include_endpoint_sid = choose.maybe();
  if (choose.sometimes()) association.policy_name = some_name(choose);
  if (choose.sometimes()) association.path_name = some_name(choose);
  return association;
}

void add_eros(Choices& choose, Plane plane, pcep::Item& item) {
  const bool weighted = choose.below(8) == 7;
  do {
    pcep::Path& ero = item.eros.emplace_back();
    if (!choose.rarely()) ero.segments = some_segments(choose, plane);
    ero.legacy_subobjects = plane == Plane::mpls && !ero.segments.empty() && choose.rarely();
    if (!weighted) return;
    ero.attributes = pcep::PathAttributes{.id = choose.number(20), .reverse = choose.rarely()};
    if (choose.maybe()) ero.attributes->weight = choose.number(3);
  } while (choose.maybe() && item.eros.size() < 18);
}

pcep::Constraints some_constraints(Choices& choose) {
  pcep::Constraints constraints;
  if (choose.maybe()) constraints.lspa = pcep::Lspa{choose.number(2), choose.number(2)};
  if (choose.maybe()) constraints.bandwidth = choose.byte();
  // Of each type, only one bound and one other count.
  for (uint32_t left = choose.rarely() ? 2 * choose.byte() : choose.below(3); left > 0; --left) {
    constraints.metrics.push_back({static_cast<pcep::MetricType>(left / 2), left % 2 == 1});
  }
  if (!constraints.metrics.empty()) constraints.metrics[0].computed = choose.maybe();
  if (!constraints.metrics.empty()) constraints.metrics[0].value = choose.byte();
  return constraints;
}

pcep::Item some_item(Choices& choose, MessageType type) {
  const Plane plane = choose.sometimes() ? Plane::srv6 : Plane::mpls;
  const bool removes = type == MessageType::initiate && choose.sometimes();
  const bool creates = type == MessageType::initiate && !removes && !choose.rarely();
  pcep::Item item;
  if (type == MessageType::reply || type == MessageType::request) {
    item.rp = pcep::Rp{choose.number(5), 0, !choose.rarely(), pcep::setup_type_of(plane)};
    if (type == MessageType::request) return item;
    item.no_path = choose.sometimes();
  } else {
    item.srp = pcep::Srp{choose.number(9), removes, choose.sometimes(), pcep::setup_type_of(plane)};
    item.lsp = some_lsp(choose, plane, creates);
  }
  if (removes || choose.rarely()) return item;
  add_eros(choose, plane, item);
  if (creates != choose.sometimes()) item.associations.push_back(some_association(choose, plane));
  if (choose.rarely()) item.associations.push_back(some_association(choose, plane));
  if (choose.maybe()) {
    item.end_points = pcep::EndPoints{some_endpoint(choose, plane), some_endpoint(choose, plane)};
  }
  if (choose.sometimes()) item.constraints = some_constraints(choose);
  if (choose.rarely()) item.vendor = pcep::VendorPolicy{choose.number(4), choose.number(4)};
  return item;
}

void add_news(Choices& choose, pcep::Message& message) {
  const auto small = [&] { return static_cast<uint8_t>(1 + choose.below(4)); };
  if (choose.maybe()) message.items.emplace_back().rp = pcep::Rp{choose.number(5), 0, false};
  if (message.type == MessageType::error) {
    message.errors.push_back({small(), small()});
    if (choose.maybe()) message.open = some_open(choose);
    return;
  }
  message.notifications.push_back({small(), small()});
  if (choose.maybe()) message.notifications.back().overloaded_seconds = choose.number(90);
}

}  // namespace

fib::Address some_endpoint(Choices& choose, Plane plane) {
  if (choose.sometimes()) {
    return ip(plane == Plane::mpls ? choose.one_of({"192.0.2.1", "192.0.2.2", "0.0.0.0"})
                                   : choose.one_of({"2001:db8::1", "2001:db8::2", "::"}));
  }
  return ip(plane == Plane::mpls ? "192.0.2.4" : "2001:db8::4");
}

Sid some_binding_sid(Choices& choose, Plane plane) {
  if (plane == Plane::mpls) return Sid::mpls(choose.one_of({100000, 100001, 100002, 16002, 5}));
  return Sid::srv6(
      ip(choose.one_of({"fcbb:bb00:1:f000::", "fcbb:bb00:1:f001::", "fcbb:bb00:1::"})));
}

fib::Segments some_segments(Choices& choose, Plane plane) {
  HopForm form = HopForm::sid;
  if (choose.sometimes())
    form = plane == Plane::mpls && choose.maybe() ? HopForm::index : HopForm::nai;
  fib::Segments segments{some_segment(choose, plane, form)};
  for (size_t more = choose.below(3); more > 0; --more) {
    segments.push_back(some_segment(choose, plane, form));
  }
  if (choose.rarely()) segments.resize(1 + choose.below(32), fib::Segment(segments.back()));
  return segments;
}

std::string some_name(Choices& choose) {
  if (!choose.rarely()) return {static_cast<char>('a' + choose.below(10))};
  const size_t length = 1 + 5 * choose.byte();
  std::string name(length, static_cast<char>(1 + choose.below(255)));
  return name;
}

pcep::Open some_open(Choices& choose) {
  using enum pcep::Capability;
  pcep::Open open{.capabilities = pcep::Capabilities::defaults(), .unlimited_msd = true};
  open.capabilities.set(multipath);
  while (choose.sometimes()) {
    const size_t which = choose.below(std::size(pcep::kCapabilityNames));
    open.capabilities.set(pcep::kCapabilityNames[which].capability, false);
  }
  open.capabilities.drop_those_without_parent();
  open.unlimited_msd = open.capabilities.has(sr_mpls);
  if (open.capabilities.has(multipath)) open.multipaths = 255;
  if (choose.sometimes()) open.speaker_id = some_name(choose);
  open.keepalive = choose.one_of<uint8_t>({0, 0, 30, 1});
  open.dead_timer = choose.one_of<uint8_t>({120, 0, 4});
  return open;
}

pcep::Message some_message(Choices& choose) {
  using enum MessageType;
  pcep::Message message{.type =
                            choose.one_of({initiate, initiate, initiate, update, update, reply})};
  if (choose.below(16) == 15) {
    message.type = choose.one_of({keepalive, notification, error, report, request, open, close});
  }
  if (message.type == open) {
    message.open = some_open(choose);
  } else if (message.type == close) {
    message.close_reason = static_cast<pcep::CloseReason>(choose.below(7));
  } else if (message.type == notification || message.type == error) {
    add_news(choose, message);
  } else if (message.type != keepalive) {
    do {
      message.items.push_back(some_item(choose, message.type));
    } while (choose.sometimes() && message.items.size() < 4);
  }
  return message;
}

}  // namespace headend::fuzz

#include "agent/config/shared_fields.h"

#include <absl/strings/str_split.h>
#include <fmt/core.h>

#include <algorithm>

#include "agent/base/text.h"
#include "agent/base/unicode.h"

namespace headend::config {
namespace {

fib::Nai read_adjacency(const Field& field) {
  field.allow({"local", "remote", "local-interface", "remote-interface"});
  const auto local = field.required("local").address();
  const auto remote = field.required("remote").address();
  if (!local || !remote) return {};
  if (local->family() != remote->family()) {
    field.fail("its two addresses are of different families");
    return {};
  }
  fib::Nai nai = fib::Nai::adjacency(*local, *remote);
  if (field["local-interface"] || field["remote-interface"]) {
    nai.type =
        local->is_v6() ? fib::NaiType::link_local_adjacency : fib::NaiType::unnumbered_adjacency;
    set_if_given(nai.local_interface, field.required("local-interface").number<uint32_t>());
    set_if_given(nai.remote_interface, field.required("remote-interface").number<uint32_t>());
  }
  return nai;
}

void check_segment(const Field& field, const fib::Segment& segment) {
  const int values = (field["label"] ? 1 : 0) + (field["sid"] ? 1 : 0) + (field["index"] ? 1 : 0);
  if (values > 1) field.fail("give only one of label, sid and index");
  if (field["node"] && field["adjacency"]) field.fail("give only one of node and adjacency");
  if (values == 0 && !field["node"] && !field["adjacency"]) {
    field.fail("a segment needs a label, sid, index, node or adjacency");
  }
  if (segment.plane == fib::Plane::srv6 && segment.nai && !segment.nai.local.is_v6()) {
    field.fail("an SRv6 segment's node or adjacency must be IPv6");
  }
  if (segment.plane == fib::Plane::mpls && (field["behavior"] || field["structure"])) {
    field.fail("behavior and structure are for SRv6 segments");
  }
  if (segment.structure && !segment.sid) field.fail("a structure needs a sid");
}

}  // namespace

std::optional<std::string> read_name(const Field& field, size_t longest) {
  auto name = field.text();
  if (!name || (!name->empty() && name->size() <= longest && is_free_of_controls(*name)))
    return name;
  field.fail(fmt::format("it must have 1 to {} bytes, and no control characters", longest));
  return std::nullopt;
}

std::optional<fib::Behavior> read_behavior(const Field& field) {
  const auto text = field.text();
  if (!text) return std::nullopt;
  if (const auto named = fib::behavior_named(*text)) return named;
  if (const auto number = parse_unsigned(*text); number && *number <= UINT16_MAX) {
    return static_cast<fib::Behavior>(*number);
  }
  field.fail(fmt::format("\"{}\" is not an SRv6 behavior such as End, uN or End.DT4{}", *text,
                         did_you_mean(*text, fib::behavior_names())));
  return std::nullopt;
}

std::optional<fib::SidStructure> read_structure(const Field& field) {
  if (!field) return std::nullopt;
  std::vector<Field> parts = field.items();
  if (field.is_mapping()) {
    field.allow({"block", "node", "function", "argument"});
    parts = {field["block"], field["node"], field["function"], field["argument"]};
  }
  if (parts.size() != 4) {
    field.fail("expected four lengths in bits: [block, node, function, argument]");
    return std::nullopt;
  }
  const auto bits = [&](size_t i) { return parts[i].number<uint8_t>(0, 128).value_or(0); };
  const fib::SidStructure structure{bits(0), bits(1), bits(2), bits(3)};
  if (structure.fits()) return structure;
  field.fail("the lengths add up to more than 128 bits");
  return std::nullopt;
}

fib::Segment read_segment(const Field& field, fib::Plane plane) {
  fib::Segment segment{.plane = plane};
  if (!field.is_mapping()) {
    const auto sid = field.sid();
    return sid ? fib::Segment::of(*sid) : segment;
  }
  field.allow(
      {"label", "sid", "index", "node", "adjacency", "verify", "loose", "behavior", "structure"});
  if (const auto label = field["label"].number<uint32_t>(0, fib::kMaxLabel)) {
    segment.sid = fib::Sid::mpls(*label);
  }
  set_if_given(segment.sid, field["sid"].sid());
  segment.index = field["index"].number<uint32_t>();
  if (segment.sid || segment.index) segment.plane = segment.sid.plane();
  if (const auto node = field["node"].address()) segment.nai = fib::Nai::node(*node);
  if (field["adjacency"]) segment.nai = read_adjacency(field["adjacency"]);
  set_if_given(segment.verify, field["verify"].boolean());
  set_if_given(segment.loose, field["loose"].boolean());
  set_if_given(segment.behavior, read_behavior(field["behavior"]));
  segment.structure = read_structure(field["structure"]);
  check_segment(field, segment);
  return segment;
}

std::optional<fib::Plane> read_plane(const Field& field) {
  return field.choice<fib::Plane>({{"mpls", fib::Plane::mpls}, {"srv6", fib::Plane::srv6}});
}

std::optional<fib::ExplicitNull> read_explicit_null(const Field& field) {
  using enum fib::ExplicitNull;
  return field.choice<fib::ExplicitNull>(
      {{"ipv4", ipv4}, {"ipv6", ipv6}, {"both", both}, {"neither", neither}});
}

std::span<const Choice<pcep::MetricType>> metric_names() {
  using enum pcep::MetricType;
  static constexpr Choice<pcep::MetricType> kNames[] = {{"igp", igp},
                                                        {"te", te},
                                                        {"hops", hops},
                                                        {"sid-depth", sid_depth},
                                                        {"delay", delay},
                                                        {"min-delay", min_delay},
                                                        {"delay-variation", delay_variation},
                                                        {"loss", loss},
                                                        {"bandwidth", bandwidth}};
  return kNames;
}

std::optional<pcep::MetricType> read_metric_type(const Field& field) {
  return field.choice(metric_names());
}

void read_session_timers(const Field& field, uint8_t& keepalive, uint8_t& dead_timer) {
  set_if_given(keepalive, field["keepalive"].number<uint8_t>());
  // RFC 5440 section 7.3 recommends four times the keepalive.
  dead_timer = static_cast<uint8_t>(std::min(4 * keepalive, UINT8_MAX));
  set_if_given(dead_timer, field["dead-timer"].number<uint8_t>());
}

void read_capabilities(const Field& field, pcep::Capabilities& capabilities) {
  std::vector<std::string_view> keys;
  for (const auto& name : pcep::kCapabilityNames) {
    keys.push_back(name.key);
    if (const auto on = field[name.key].boolean()) capabilities.set(name.capability, *on);
  }
  field.allow(keys);
  capabilities.drop_those_without_parent();
}

pcep::Codepoints read_codepoints(const Field& field) {
  pcep::Codepoints codepoints;
  std::vector<std::string_view> keys;
  for (const auto& entry : pcep::codepoint_fields()) {
    keys.push_back(entry.key);
    set_if_given(codepoints.*entry.member, field[entry.key].number<uint32_t>());
  }
  field.allow(keys);
  for (const auto& entry : pcep::codepoint_fields()) {
    if (!field[entry.key]) continue;
    if (const auto why = pcep::find_collision(codepoints, entry)) field[entry.key].fail(*why);
  }
  return codepoints;
}

std::optional<std::string> read_md5_key(const Field& field) {
  constexpr size_t kLongestKey = 80;  // Linux's TCP_MD5SIG_MAXKEYLEN
  const auto path = field.path();
  if (!path) return std::nullopt;
  try {
    const std::vector<std::string> lines =
        absl::StrSplit(decode_text(read_file(*path, 4096), *path), '\n', absl::SkipWhitespace());
    if (lines.size() == 1 && lines.front().size() <= kLongestKey) return lines.front();
    field.fail(lines.size() > 1
                   ? fmt::format("{} must hold only the key, but has {} lines of text", *path,
                                 lines.size())
                   : fmt::format("the key in {} must have 1 to {} bytes", *path, kLongestKey));
  } catch (const BadFile& bad) {
    field.fail(bad.what());
  }
  return std::nullopt;
}

}  // namespace headend::config

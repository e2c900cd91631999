#include "agent/pce/scenario/scenario.h"

#include <algorithm>

#include "agent/config/shared_fields.h"
#include "agent/pce/pce.h"
#include "agent/pcep/codec.h"

namespace headend::pce {
namespace {

using config::Field;
using config::set_if_given;
using pcep::Capability;

void read_depths(const Field& field, pcep::Open& open) {
  set_if_given(open.mpls_msd, field["msd"].number<uint8_t>());
  open.unlimited_msd = field["unlimited-msd"].boolean().value_or(!field["msd"]);
  for (const Field& msd : field["srv6-msds"].items()) {
    msd.allow({"type", "value"});
    const auto type = msd.required("type").number<pcep::Srv6MsdType>(0, UINT8_MAX);
    const auto value = msd.required("value").number<uint8_t>();
    if (type && value) open.srv6_msds.emplace_back(*type, *value);
  }
}

pcep::Open read_open(const Field& field) {
  field.allow({"keepalive", "dead-timer", "capabilities", "speaker-id", "session-id", "version",
               "msd", "unlimited-msd", "srv6-msds", "multipaths", "association-types",
               "setup-type-list", "top-level-sr-capability"});
  pcep::Open open = open_of_a_pce();
  // A scenario answers a PCReq only where a step says so.
  open.capabilities.set(Capability::stateless, false);
  config::read_session_timers(field, open.keepalive, open.dead_timer);
  read_depths(field, open);
  config::read_capabilities(field["capabilities"], open.capabilities);
  set_if_given(open.speaker_id, field["speaker-id"].text());
  set_if_given(open.session_id, field["session-id"].number<uint8_t>());
  set_if_given(open.version, field["version"].number<uint8_t>(0, 7));
  set_if_given(open.multipaths, field["multipaths"].number<uint16_t>());
  for (const Field& type : field["association-types"].items()) {
    const auto number = type.number<pcep::AssociationType>(0, UINT16_MAX);
    if (number) open.other_association_types.push_back(*number);
  }
  set_if_given(open.lists_setup_types, field["setup-type-list"].boolean());
  set_if_given(open.top_level_sr_capability, field["top-level-sr-capability"].boolean());
  if (!open.lists_setup_types) open.capabilities.set(Capability::srv6, false);
  return open;
}

std::optional<config::TlsFiles> read_tls(const Field& field) {
  // A bare `tls:` must not mean clear text.
  if (!field.is_given()) return std::nullopt;
  field.allow({"ca", "cert", "key"});
  return config::TlsFiles{field.required("ca").path().value_or(""),
                          field.required("cert").path().value_or(""),
                          field.required("key").path().value_or("")};
}

void check_open_fits(const Field& field, const Scenario& scenario) {
  Bytes bytes;
  try {
    encode({.type = pcep::MessageType::open, .open = scenario.open}, scenario.codepoints, bytes);
  } catch (const std::length_error& error) {
    field.fail(error.what());
  }
}

}  // namespace

void PathIndex::add(const std::string& name, std::optional<uint32_t> plsp_id) {
  if (!name.empty()) {
    by_name_.try_emplace(name, size());
  } else if (plsp_id.value_or(0) != 0) {
    by_plsp_id_.try_emplace(*plsp_id, size());
  }
}

std::optional<size_t> PathIndex::find(const std::string& name,
                                      std::optional<uint32_t> plsp_id) const {
  if (!name.empty()) {
    const auto found = by_name_.find(name);
    return found == by_name_.end() ? std::nullopt : std::optional(found->second);
  }
  const auto found = by_plsp_id_.find(plsp_id.value_or(0));
  return found == by_plsp_id_.end() ? std::nullopt : std::optional(found->second);
}

bool Scenario::has_load() const {
  return std::ranges::any_of(
      steps, [](const Step& one) { return std::holds_alternative<step::Load>(one.action); });
}

bool Scenario::stays_forever() const {
  const auto* wait = steps.empty() ? nullptr : std::get_if<step::Wait>(&steps.back().action);
  return wait != nullptr && !wait->time;
}

Scenario parse_scenario(std::string_view text, const std::string& file) {
  config::Document document(text, file);
  const Field root = document.root();
  root.allow({"steps", "headend", "open", "codepoints", "timeout", "tls", "md5-key-file"});
  Scenario scenario{.file = file,
                    .open = read_open(root["open"]),
                    .codepoints = config::read_codepoints(root["codepoints"]),
                    .md5_key = config::read_md5_key(root["md5-key-file"]).value_or(""),
                    .tls = read_tls(root["tls"])};
  check_open_fits(root["open"], scenario);
  for (const Field& address : root["headend"].items()) {
    if (const auto parsed = address.address()) scenario.headend.push_back(*parsed);
  }
  set_if_given(scenario.timeout, root["timeout"].seconds());
  read_steps(root.required("steps"), scenario);
  document.finish();
  return scenario;
}

}  // namespace headend::pce

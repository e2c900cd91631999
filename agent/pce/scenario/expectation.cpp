#include "agent/pce/scenario/expectation.h"

#include <fmt/format.h>

#include <algorithm>

#include "agent/base/text.h"
#include "agent/config/shared_fields.h"
#include "agent/pce/scenario/request.h"
#include "agent/pcep/names.h"

namespace headend::pce {

using config::Field;
using pcep::Item;
using pcep::LspObject;

struct Property {
  std::string_view key;
  std::string (*read)(const Field&);
  std::string (*observe)(const Item&, const LspObject&);
};

namespace {

using Kind = Expectation::Kind;
constexpr std::string_view kNone = "none";
constexpr std::string_view kAny = "any";

std::string text(bool truth) { return truth ? "true" : "false"; }
std::string text(uint8_t number) { return std::to_string(number); }
std::string text(uint32_t number) { return std::to_string(number); }
std::string text(pcep::LspError code) { return text(static_cast<uint32_t>(code)); }
std::string text(fib::ExplicitNull policy) { return text(static_cast<uint8_t>(policy)); }
std::string text(pcep::Operational state) { return name_of(state); }
std::string text(const fib::Address& address) { return address.to_string(); }
std::string text(const fib::Sid& sid) { return sid.to_string(); }
std::string text(const std::string& name) {
  return name.empty() ? std::string(kNone) : fmt::format("\"{}\"", printable(name));
}
template <typename T>
std::string text(const std::optional<T>& maybe) {
  return maybe ? text(*maybe) : std::string(kNone);
}

std::string text(const fib::Segments& segments) {
  std::vector<std::string> hops;
  for (const fib::Segment& hop : segments) hops.push_back(hop.to_string());
  return fmt::format("[{}]", fmt::join(hops, " "));
}

std::string text(std::span<const pcep::Path> paths) {
  std::string lists;
  for (const pcep::Path& path : paths) lists += text(path.segments);
  return paths.empty() ? std::string(kNone) : lists;
}

std::string read_flag(const Field& field) { return text(field.boolean()); }
std::string read_number(const Field& field) { return text(field.number<uint32_t>()); }
std::string read_name(const Field& field) { return text(field.text()); }
std::string read_address(const Field& field) { return text(field.address()); }
std::string read_sid(const Field& field) { return text(field.sid()); }
std::string read_enlp(const Field& field) { return text(config::read_explicit_null(field)); }

std::string read_state(const Field& field) {
  using enum pcep::Operational;
  return text(field.choice<pcep::Operational>({{"down", down}, {"up", up}, {"active", active}}));
}

// One list of segments, or several as [{segments: ...}, ...].
std::string read_lists(const Field& field) {
  const std::vector<Field> lists = field.items();
  if (lists.empty() || !lists[0]["segments"]) return text(read_segments(field, fib::Plane::mpls));
  std::string all;
  for (const Field& list : lists) {
    all += text(read_segments(list.allow({"segments"}).required("segments"), fib::Plane::mpls));
  }
  return all;
}

pcep::Association association_of(const Item& item) {
  const pcep::Association* found = policy_association(item);
  return found == nullptr ? pcep::Association() : *found;
}

template <typename T, typename Member>
std::string text(const std::optional<T>& maybe, Member T::*member) {
  return maybe ? text((*maybe).*member) : std::string(kNone);
}

// A flag whose TLV is absent is clear.
template <typename T>
std::string flag(const std::optional<T>& tlv, bool T::*member) {
  return text(tlv && (*tlv).*member);
}

std::string color_of(const Item& item, const LspObject& lsp) {
  if (const auto policy = association_of(item).policy) return text(policy->color);
  return lsp.color ? text(lsp.color) : text(item.vendor, &pcep::VendorPolicy::color);
}

std::string preference_of(const Item& item, const LspObject& /*lsp*/) {
  if (const auto preference = association_of(item).preference) return text(preference);
  return text(item.vendor, &pcep::VendorPolicy::preference);
}

std::string endpoint_of(const Item& item, const LspObject& lsp) {
  if (const auto policy = association_of(item).policy) return text(policy->endpoint);
  if (item.end_points) return text(item.end_points->destination);
  return text(lsp.identifiers, &pcep::LspIdentifiers::endpoint);
}

std::string binding_of(const Item& /*item*/, const LspObject& lsp) {
  std::vector<std::string> sids;
  for (const pcep::Binding& binding : lsp.bindings) {
    if (!binding.remove && binding.sid) sids.push_back(text(binding.sid));
  }
  return sids.empty() ? std::string(kNone) : fmt::format("{}", fmt::join(sids, " "));
}

std::string read_bindings(const Field& field) {
  std::vector<std::string> sids;
  for (const Field& sid : field.items()) sids.push_back(read_sid(sid));
  return fmt::format("{}", fmt::join(sids, " "));
}

std::string verify_of(const Item& item, const LspObject& /*lsp*/) {
  return text(std::ranges::any_of(item.eros, [](const pcep::Path& path) {
    return std::ranges::any_of(path.segments, &fib::Segment::verify);
  }));
}

using I = const Item&;
using L = const LspObject&;
using pcep::ExtendedFlags;
using pcep::Invalidation;
using pcep::PathIdentifier;

constexpr Property kProperties[] = {
    {"state", read_state, [](I, L lsp) { return text(lsp.operational); }},
    {"error-code", read_number, [](I, L lsp) { return text(lsp.error); }},
    {"dropping", read_flag,
     [](I, L lsp) { return flag(lsp.invalidation, &Invalidation::dropping); }},
    {"drop-upon-invalid", read_flag,
     [](I, L lsp) { return flag(lsp.invalidation, &Invalidation::enabled); }},
    {"delegated", read_flag, [](I, L lsp) { return text(lsp.delegate); }},
    {"removed", read_flag, [](I, L lsp) { return text(lsp.remove); }},
    {"created", read_flag, [](I, L lsp) { return text(lsp.create); }},
    {"administrative", read_flag, [](I, L lsp) { return text(lsp.administrative); }},
    {"sync", read_flag, [](I, L lsp) { return text(lsp.sync); }},
    {"explicit", read_flag,
     [](I, L lsp) { return flag(lsp.extended_flags, &ExtendedFlags::explicit_path); }},
    {"transit-eligible", read_flag,
     [](I, L lsp) { return flag(lsp.extended_flags, &ExtendedFlags::transit_eligible); }},
    {"priority", read_number, [](I, L lsp) { return text(lsp.priority); }},
    {"enlp", read_enlp, [](I, L lsp) { return text(lsp.explicit_null); }},
    {"binding-sid", read_bindings, binding_of},
    {"ero", read_lists, [](I item, L) { return text(std::span(item.eros)); }},
    {"rro", read_lists, [](I item, L) { return text(std::span(item.rros)); }},
    {"verify", read_flag, verify_of},
    {"color", read_number, color_of},
    {"endpoint", read_address, endpoint_of},
    {"preference", read_number, preference_of},
    {"policy-name", read_name, [](I item, L) { return text(association_of(item).policy_name); }},
    {"path-name", read_name, [](I item, L) { return text(association_of(item).path_name); }},
    {"origin", read_number,
     [](I item, L) { return text(association_of(item).path, &PathIdentifier::origin); }},
    {"discriminator", read_number,
     [](I item, L) { return text(association_of(item).path, &PathIdentifier::discriminator); }},
    {"include-endpoint-sid", read_flag,
     [](I item, L) { return text(association_of(item).include_endpoint_sid); }},
    {"srp-id", read_number, [](I item, L) { return text(item.srp, &pcep::Srp::id); }},
};

std::optional<Kind> read_kind(const Field& field) {
  return field.choice<Kind>({{"report", Kind::report},
                             {"error", Kind::error},
                             {"request", Kind::request},
                             {"close", Kind::close},
                             {"synchronized", Kind::synchronized},
                             {"nothing", Kind::nothing}});
}

void check_keys(const Field& field, Kind kind) {
  std::vector<std::string_view> keys = {"message", "timeout"};
  if (kind == Kind::error) keys.insert(keys.end(), {"error", "srp-id"});
  if (kind == Kind::close) keys.emplace_back("reason");
  if (kind == Kind::report || kind == Kind::request) {
    keys.insert(keys.begin(), {"name", "plsp-id"});
    for (const Property& property : kProperties) keys.push_back(property.key);
  }
  field.allow(keys);
}

std::string read_wanted(const Field& field, const Property& property) {
  if (field.is_word(kAny)) return std::string(kAny);
  if (!field) field.fail("needs a value; `none` stands for absent");
  return field.is_word(kNone) ? std::string(kNone) : property.read(field);
}

}  // namespace

std::string Expectation::to_string() const {
  constexpr std::string_view kNouns[] = {"a report",
                                         "a PCErr",
                                         "a PCReq",
                                         "the PCC to close the session",
                                         "the end of synchronization",
                                         "no message"};
  std::string words(kNouns[static_cast<int>(kind)]);
  if (!name.empty()) words += " for " + text(name);
  if (plsp_id) words += fmt::format(" for PLSP-ID {}", *plsp_id);
  if (error) words += " " + number_of(*error);
  if (reason) words += fmt::format(" with reason {}", static_cast<int>(*reason));
  for (const Condition& condition : conditions) {
    words += fmt::format("{} {}: {}", &condition == conditions.data() ? " with" : ",",
                         condition.property->key, condition.wanted);
  }
  return words;
}

std::string Expectation::differences(const Item& item) const {
  const LspObject lsp = item.lsp.value_or(LspObject());
  std::vector<std::string> found;
  if (plsp_id && *plsp_id != lsp.plsp_id) {
    found.push_back(fmt::format("plsp-id is {}, not {}", lsp.plsp_id, *plsp_id));
  }
  for (const Condition& condition : conditions) {
    const std::string seen = condition.property->observe(item, lsp);
    if (condition.wanted == kAny ? seen != kNone : seen == condition.wanted) continue;
    found.push_back(
        fmt::format("{} is {}, not {}", condition.property->key, seen, condition.wanted));
  }
  return fmt::format("{}", fmt::join(found, "; "));
}

std::optional<pcep::ErrorCode> read_error_code(const Field& field) {
  const auto given = field.text();
  if (!given) return std::nullopt;
  const size_t slash = given->find('/');
  const auto type = parse_unsigned(given->substr(0, slash));
  const auto value = parse_unsigned(slash == std::string::npos ? "" : given->substr(slash + 1));
  if (type && value && *type <= UINT8_MAX && *value <= UINT8_MAX) {
    return pcep::ErrorCode{static_cast<uint8_t>(*type), static_cast<uint8_t>(*value)};
  }
  field.fail(fmt::format("\"{}\" is not an error's type and value, such as 19/1", *given));
  return std::nullopt;
}

Expectation read_expectation(const Field& field) {
  if (!field.is_mapping()) return {.kind = read_kind(field).value_or(Kind::report)};
  Expectation expectation;
  if (field["error"]) expectation.kind = Kind::error;
  if (field["reason"]) expectation.kind = Kind::close;
  config::set_if_given(expectation.kind, read_kind(field["message"]));
  check_keys(field, expectation.kind);
  config::set_if_given(expectation.name, field["name"].text());
  expectation.plsp_id = field["plsp-id"].number<uint32_t>(1, pcep::kMaxPlspId);
  if (!field["error"].is_word(kAny)) expectation.error = read_error_code(field["error"]);
  expectation.reason = field["reason"].number<pcep::CloseReason>(0, UINT8_MAX);
  for (const Property& property : kProperties) {
    const Field wanted = field[property.key];
    if (wanted.is_given()) {
      expectation.conditions.push_back({&property, read_wanted(wanted, property)});
    }
  }
  return expectation;
}

}  // namespace headend::pce

#include <algorithm>
#include <bitset>

#include "agent/pcep/departures.h"
#include "agent/pcep/objects/objects.h"

namespace headend::pcep {
namespace {

// Capabilities that older speakers put at the top of the Open, and that should be sub-TLVs.
struct TopLevel {
  std::optional<Tlv> sr;
  std::optional<Tlv> srv6;
};

// The flag that advertises a capability.
template <wire::Name tlv>
struct CapabilityFlag {
  Capability capability;
  wire::AnyFlagKey<kTlv<tlv>> flag;
};

constexpr CapabilityFlag<"STATEFUL-PCE-CAPABILITY"> kStatefulFlags[] = {
    {Capability::update, "update"},
    {Capability::instantiation, "instantiation"},
    {Capability::triggered_resync, "triggered-resync"},
    {Capability::color, "color"},
    {Capability::explicit_path, "explicit"},
    {Capability::transit_eligible, "transit-eligible"}};
constexpr CapabilityFlag<"SR-PCE-CAPABILITY"> kSrFlags[] = {
    {Capability::sr_mpls_nai, "resolves-nai"},
    {Capability::sid_verification, "sid-verification"},
    {Capability::sr_mpls_algorithm, "algorithm"}};
constexpr CapabilityFlag<"SRv6-PCE-CAPABILITY"> kSrv6Flags[] = {
    {Capability::srv6_nai, "resolves-nai"},
    {Capability::endpoint_sid, "endpoint-sid"},
    {Capability::srv6_algorithm, "algorithm"}};
constexpr CapabilityFlag<"SRPOLICY-CAPABILITY"> kPolicyFlags[] = {
    {Capability::priority, "priority"},
    {Capability::enlp, "enlp"},
    {Capability::invalidation, "invalidation"},
    {Capability::stateless, "stateless"}};

void read_flags(auto fields, const auto& flags, const Codepoints& codepoints, Open& open) {
  for (const auto& one : flags) {
    open.capabilities.set(one.capability, fields.has(one.flag, codepoints));
  }
}

void write_flags(auto fields, const auto& flags, const Codepoints& codepoints, const Open& open) {
  for (const auto& one : flags) {
    fields.set_flag(one.flag, open.capabilities.has(one.capability), codepoints);
  }
}

void read_sr_capability(Reader value, const Codepoints& codepoints, Open& open) {
  const auto fields = take<kTlv<"SR-PCE-CAPABILITY">>(value);
  open.capabilities.set(Capability::sr_mpls);
  read_flags(fields, kSrFlags, codepoints, open);
  open.unlimited_msd = fields.has("unlimited-msd");
  open.mpls_msd = fields.number<uint8_t>("MSD");
}

void read_srv6_capability(Reader value, const Codepoints& codepoints, Open& open) {
  read_flags(take<kTlv<"SRv6-PCE-CAPABILITY">>(value), kSrv6Flags, codepoints, open);
  open.capabilities.set(Capability::srv6);
  while (value.remaining() >= layout::kSrv6Msd.size) {
    const auto msd = take<layout::kSrv6Msd>(value);
    open.srv6_msds.emplace_back(msd.number<Srv6MsdType>("MSD type"), msd.number<uint8_t>("MSD"));
  }
}

// RFC 8408 section 3. Throws Malformed if the TLV's parts do not add up.
void read_setup_types(Tlv tlv, const TopLevel& top_level, Decoding& decoding, Open& open) {
  const size_t start = tlv.offset();
  Reader& value = tlv.value;
  const ByteView types =
      value.take(take<kTlv<"PATH-SETUP-TYPE-CAPABILITY">>(value).number("setup types"));
  if (types.empty()) throw Malformed(start, "it lists no path setup type");
  const auto lists = [&](SetupType type) {
    return std::ranges::count(types, static_cast<uint8_t>(type)) > 0;
  };

  size_t content_end = value.offset();
  if (!value.done()) value.skip(layout::padding_after(types.size()));
  while (!value.done()) {
    const Tlv sub = take_tlv(value);
    content_end = sub.value.offset() + sub.value.remaining();
    // Only the first counts, and only if its type is listed (RFC 8664 and 9603, section 5.1).
    if (sub.type == kTlvType<"SR-PCE-CAPABILITY"> && lists(SetupType::sr_mpls) &&
        !open.capabilities.has(Capability::sr_mpls)) {
      read_sr_capability(sub.value, decoding.codepoints, open);
    } else if (sub.type == kTlvType<"SRv6-PCE-CAPABILITY"> && lists(SetupType::srv6) &&
               !open.capabilities.has(Capability::srv6)) {
      read_srv6_capability(sub.value, decoding.codepoints, open);
    }
  }
  if (content_end != value.offset()) decoding.note(departure::kPaddingCounted);

  const bool lacks_sr = lists(SetupType::sr_mpls) && !open.capabilities.has(Capability::sr_mpls);
  if (lacks_sr && top_level.sr) {
    decoding.note(departure::kSrCapabilityOutside);
    read_sr_capability(top_level.sr->value, decoding.codepoints, open);
  } else if (lacks_sr) {
    decoding.refuse(start, error::kNoSrCapability, rule::kSrCapabilityExchange,
                    "the Open lists SR-MPLS without an SR-PCE-CAPABILITY sub-TLV");
  }
  const bool lacks_srv6 = lists(SetupType::srv6) && !open.capabilities.has(Capability::srv6);
  if (lacks_srv6 && top_level.srv6) {
    decoding.note(departure::kSrv6CapabilityOutside);
    read_srv6_capability(top_level.srv6->value, decoding.codepoints, open);
  } else if (lacks_srv6) {
    decoding.refuse(start, error::kNoSrv6Capability, rule::kSrv6CapabilityExchange,
                    "the Open lists SRv6 without an SRv6-PCE-CAPABILITY sub-TLV");
  }
}

void read_association_types(Reader value, Open& open) {
  while (!value.done()) {
    const auto type =
        take<layout::kListedAssociationType>(value).number<AssociationType>("association type");
    if (type == AssociationType::sr_policy) {
      open.capabilities.set(Capability::association);
    } else if (type == AssociationType::disjoint) {
      open.capabilities.set(Capability::disjoint);
    } else {
      open.other_association_types.push_back(type);
    }
  }
}

void read_plain_tlv(Tlv tlv, const Codepoints& codepoints, Open& open) {
  switch (tlv.type) {
    case kTlvType<"STATEFUL-PCE-CAPABILITY">:
      open.capabilities.set(Capability::stateful);
      read_flags(take<kTlv<"STATEFUL-PCE-CAPABILITY">>(tlv.value), kStatefulFlags, codepoints,
                 open);
      break;
    case kTlvType<"SRPOLICY-CAPABILITY">:
      open.capabilities.set(Capability::sr_policy);
      read_flags(take<kTlv<"SRPOLICY-CAPABILITY">>(tlv.value), kPolicyFlags, codepoints, open);
      break;
    case kTlvType<"MULTIPATH-CAP">:
      open.capabilities.set(Capability::multipath);
      open.multipaths = FieldReader<kTlv<"MULTIPATH-CAP">>::peek(tlv.value, "multipaths");
      break;
    case kTlvType<"ASSOC-Type-List">: read_association_types(tlv.value, open); break;
    case kTlvType<"SPEAKER-ENTITY-ID">: open.speaker_id = tlv.value.rest_as_text(); break;
    default: break;
  }
}

void write_sr_capability(Writer& out, const Open& open, const Codepoints& codepoints) {
  auto fields = out.tlv<"SR-PCE-CAPABILITY">();
  write_flags(fields, kSrFlags, codepoints, open);
  fields.set_flag("unlimited-msd", open.unlimited_msd).set("MSD", open.mpls_msd);
}

// It is the last sub-TLV of PATH-SETUP-TYPE-CAPABILITY.
void write_srv6_capability(Writer& out, const Open& open, const Codepoints& codepoints) {
  out.unpadded_tlv(kTlvType<"SRv6-PCE-CAPABILITY">, [&] {
    write_flags(out.add<kTlv<"SRv6-PCE-CAPABILITY">>(), kSrv6Flags, codepoints, open);
    for (const auto& [type, depth] : open.srv6_msds) {
      out.add<layout::kSrv6Msd>().set("MSD type", type).set("MSD", depth);
    }
  });
}

void write_setup_types(Writer& out, const Open& open, const Codepoints& codepoints) {
  const bool mpls = open.capabilities.has(Capability::sr_mpls);
  const bool srv6 = open.capabilities.has(Capability::srv6);
  const auto list = [&](SetupType type) {
    out.add<layout::kListedSetupType>().set("setup type", type);
  };
  out.tlv(kTlvType<"PATH-SETUP-TYPE-CAPABILITY">, [&] {
    out.add<kTlv<"PATH-SETUP-TYPE-CAPABILITY">>().set("setup types", mpls && srv6 ? 2 : 1);
    if (mpls) list(SetupType::sr_mpls);
    if (srv6) list(SetupType::srv6);
    if (!mpls && !srv6) {
      list(SetupType::rsvp);
      return;
    }
    out.pad();
    if (mpls) write_sr_capability(out, open, codepoints);
    if (srv6) write_srv6_capability(out, open, codepoints);
  });
}

void write_association_types(Writer& out, const Open& open) {
  std::vector<AssociationType> types = open.other_association_types;
  if (open.capabilities.has(Capability::disjoint) &&
      std::ranges::count(types, AssociationType::disjoint) == 0) {
    types.insert(types.begin(), AssociationType::disjoint);
  }
  if (open.capabilities.has(Capability::association)) {
    types.insert(types.begin(), AssociationType::sr_policy);
  }
  if (types.empty()) return;
  out.tlv(kTlvType<"ASSOC-Type-List">, [&] {
    for (const AssociationType type : types) {
      out.add<layout::kListedAssociationType>().set("association type", type);
    }
  });
}

}  // namespace

void read_open(Reader body, Decoding& decoding, Open& open) {
  const auto fields = take<kObject<ObjectClass::open>>(body);
  open.version = fields.number<uint8_t>("version");
  open.keepalive = fields.number<uint8_t>("keepalive");
  open.dead_timer = fields.number<uint8_t>("dead timer");
  open.session_id = fields.number<uint8_t>("session ID");

  std::optional<Tlv> setup_types;
  TopLevel top_level;
  std::bitset<128> seen;
  while (!body.done()) {
    const Tlv tlv = take_tlv(body);
    const auto number = static_cast<size_t>(tlv.type);
    if (number >= seen.size()) continue;
    if (seen[number] && tlv.type == kTlvType<"ASSOC-Type-List">) {
      decoding.refuse(tlv.offset(), error::kInvalidOpen, rule::kAssociationTypeList,
                      "the Open has two ASSOC-Type-List TLVs");
    }
    if (seen[number]) continue;
    seen[number] = true;
    if (tlv.type == kTlvType<"PATH-SETUP-TYPE-CAPABILITY">) setup_types = tlv;
    if (tlv.type == kTlvType<"SR-PCE-CAPABILITY">) top_level.sr = tlv;
    // RFC 9603 defines no such TLV here, so one that is too short is unknown, not malformed.
    if (tlv.type == kTlvType<"SRv6-PCE-CAPABILITY"> &&
        tlv.value.remaining() >= kTlv<"SRv6-PCE-CAPABILITY">.size) {
      top_level.srv6 = tlv;
    }
    read_plain_tlv(tlv, decoding.codepoints, open);
  }

  open.lists_setup_types = setup_types.has_value();
  open.top_level_sr_capability = top_level.sr.has_value();
  try {
    if (setup_types) read_setup_types(*setup_types, top_level, decoding, open);
  } catch (const Malformed& malformed) {
    decoding.refuse(malformed.offset(), error::kMalformedObject, rule::kSetupTypeCapability,
                    std::string("PATH-SETUP-TYPE-CAPABILITY is malformed: ") + malformed.what());
  }
  // RFC 8664 appendix A: the older form, standing alone.
  if (top_level.sr && !setup_types) {
    read_sr_capability(top_level.sr->value, decoding.codepoints, open);
  }
  if (top_level.srv6 && !setup_types) {
    decoding.note(departure::kTopLevelSrv6);
    read_srv6_capability(top_level.srv6->value, decoding.codepoints, open);
  }
}

void write_open(Writer& out, const Open& open, const Codepoints& codepoints) {
  const Capabilities& capabilities = open.capabilities;
  out.object<ObjectClass::open>([&](auto fields) {
    fields.set("version", open.version).set("keepalive", open.keepalive);
    fields.set("dead timer", open.dead_timer).set("session ID", open.session_id);
    // Older PCEs take the first two TLVs by position.
    if (capabilities.has(Capability::stateful)) {
      write_flags(out.tlv<"STATEFUL-PCE-CAPABILITY">(), kStatefulFlags, codepoints, open);
    }
    if (open.top_level_sr_capability && capabilities.has(Capability::sr_mpls)) {
      write_sr_capability(out, open, codepoints);
    }
    if (open.lists_setup_types) write_setup_types(out, open, codepoints);
    write_association_types(out, open);
    if (capabilities.has(Capability::sr_policy)) {
      write_flags(out.tlv<"SRPOLICY-CAPABILITY">(), kPolicyFlags, codepoints, open);
    }
    if (capabilities.has(Capability::multipath)) {
      out.tlv<"MULTIPATH-CAP">().set("multipaths", open.multipaths).set_flag("weight", true);
    }
    out.text_tlv(kTlvType<"SPEAKER-ENTITY-ID">, open.speaker_id);
  });
}

}  // namespace headend::pcep

#include <algorithm>
#include <bitset>

#include "agent/pcep/objects/objects.h"

namespace headend::pcep {
namespace {

constexpr Departure kPaddingCounted{
    "RFC 8408 section 3", "the length of PATH-SETUP-TYPE-CAPABILITY counts its final padding",
    "accepted", error::kMalformedObject, true};
constexpr Departure kCapabilityOutside{
    "RFC 8664 section 5.1", "SR-PCE-CAPABILITY stands beside PATH-SETUP-TYPE-CAPABILITY, not in it",
    "accepted", error::kNoSrCapability, true};

struct FlagBit {
  Capability capability;
  uint32_t mask;
};

std::array<FlagBit, 6> stateful_bits(const Codepoints& codepoints) {
  return {{{Capability::update, 0x1},
           {Capability::instantiation, 0x4},
           {Capability::triggered_resync, 0x8},
           {Capability::color, 0x800},
           {Capability::explicit_path, codepoints.explicit_capability},
           {Capability::transit_eligible, codepoints.transit_capability}}};
}

std::array<FlagBit, 2> sr_bits(const Codepoints& codepoints) {
  return {{{Capability::sr_mpls_nai, 0x2},
           {Capability::sid_verification, codepoints.sr_verify_capability}}};
}

std::array<FlagBit, 2> srv6_bits(const Codepoints& codepoints) {
  return {{{Capability::srv6_nai, 0x2},
           {Capability::endpoint_sid, codepoints.endpoint_sid_capability}}};
}

constexpr FlagBit kPolicyBits[] = {{Capability::priority, 0x1},
                                   {Capability::enlp, 0x2},
                                   {Capability::invalidation, 0x4},
                                   {Capability::stateless, 0x10}};

void take_flags(uint32_t flags, std::span<const FlagBit> bits, Open& open) {
  for (const FlagBit& bit : bits) open.capabilities.set(bit.capability, (flags & bit.mask) != 0);
}

uint32_t flags_of(const Open& open, std::span<const FlagBit> bits) {
  uint32_t flags = 0;
  for (const FlagBit& bit : bits) flags |= bit_if(open.capabilities.has(bit.capability), bit.mask);
  return flags;
}

void read_sr_capability(Reader value, const Codepoints& codepoints, Open& open) {
  value.skip(2);
  const uint8_t flags = value.u8();
  open.capabilities.set(Capability::sr_mpls);
  take_flags(flags, sr_bits(codepoints), open);
  open.unlimited_msd = (flags & flag::kSrUnlimitedMsd) != 0;
  open.mpls_msd = value.u8();
}

void read_srv6_capability(Reader value, const Codepoints& codepoints, Open& open) {
  value.skip(2);
  open.capabilities.set(Capability::srv6);
  take_flags(value.u16(), srv6_bits(codepoints), open);
  while (value.remaining() >= 2) {
    const Srv6MsdType type{value.u8()};
    open.srv6_msds.emplace_back(type, value.u8());
  }
}

// RFC 8408 section 3. Throws Malformed if the TLV's parts do not add up.
void read_setup_types(Tlv tlv, const std::optional<Tlv>& top_level_sr, Decoding& decoding,
                      Open& open) {
  const size_t start = tlv.offset();
  Reader& value = tlv.value;
  value.skip(3);
  const ByteView types = value.take(value.u8());
  if (types.empty()) throw Malformed(start, "it lists no path setup type");
  const auto lists = [&](SetupType type) {
    return std::ranges::count(types, static_cast<uint8_t>(type)) > 0;
  };

  size_t content_end = value.offset();
  if (!value.done()) value.skip(-types.size() % 4);
  while (!value.done()) {
    const Tlv sub = take_tlv(value);
    content_end = sub.value.offset() + sub.value.remaining();
    // Only the first counts, and only if its type is listed (RFC 8664 and 9603, section 5.1).
    if (sub.type == TlvType::sr_capability && lists(SetupType::sr_mpls) &&
        !open.capabilities.has(Capability::sr_mpls)) {
      read_sr_capability(sub.value, decoding.codepoints, open);
    } else if (sub.type == TlvType::srv6_capability && lists(SetupType::srv6) &&
               !open.capabilities.has(Capability::srv6)) {
      read_srv6_capability(sub.value, decoding.codepoints, open);
    }
  }
  if (content_end != value.offset()) decoding.note(kPaddingCounted);

  const bool lacks_sr = lists(SetupType::sr_mpls) && !open.capabilities.has(Capability::sr_mpls);
  if (lacks_sr && top_level_sr) {
    decoding.note(kCapabilityOutside);
    read_sr_capability(top_level_sr->value, decoding.codepoints, open);
  } else if (lacks_sr) {
    decoding.refuse(start, error::kNoSrCapability, "RFC 8664 section 5.1",
                    "the Open lists SR-MPLS without an SR-PCE-CAPABILITY sub-TLV");
  }
  if (lists(SetupType::srv6) && !open.capabilities.has(Capability::srv6)) {
    decoding.refuse(start, error::kNoSrv6Capability, "RFC 9603 section 5.1",
                    "the Open lists SRv6 without an SRv6-PCE-CAPABILITY sub-TLV");
  }
}

void read_association_types(Reader value, Open& open) {
  while (!value.done()) {
    const AssociationType type{value.u16()};
    if (type == AssociationType::sr_policy) {
      open.capabilities.set(Capability::association);
    } else {
      open.other_association_types.push_back(type);
    }
  }
}

void read_plain_tlv(Tlv tlv, const Codepoints& codepoints, Open& open) {
  switch (tlv.type) {
    case TlvType::stateful_capability:
      open.capabilities.set(Capability::stateful);
      take_flags(tlv.value.u32(), stateful_bits(codepoints), open);
      break;
    case TlvType::sr_policy_capability:
      open.capabilities.set(Capability::sr_policy);
      take_flags(tlv.value.u32(), kPolicyBits, open);
      break;
    case TlvType::multipath_capability:
      open.capabilities.set(Capability::multipath);
      open.multipaths = tlv.value.u16();
      break;
    case TlvType::association_types: read_association_types(tlv.value, open); break;
    case TlvType::speaker_entity_id: open.speaker_id = tlv.value.rest_as_text(); break;
    default: break;
  }
}

void write_sr_capability(Writer& out, const Open& open, const Codepoints& codepoints) {
  const uint32_t flags =
      flags_of(open, sr_bits(codepoints)) | bit_if(open.unlimited_msd, flag::kSrUnlimitedMsd);
  out.tlv_u32(TlvType::sr_capability, flags << 8 | open.mpls_msd);
}

void write_setup_types(Writer& out, const Open& open, const Codepoints& codepoints) {
  const bool mpls = open.capabilities.has(Capability::sr_mpls);
  const bool srv6 = open.capabilities.has(Capability::srv6);
  out.tlv(TlvType::setup_type_capability, [&] {
    out.u32(mpls && srv6 ? 2 : 1);
    if (mpls) out.u8(static_cast<uint8_t>(SetupType::sr_mpls));
    if (srv6) out.u8(static_cast<uint8_t>(SetupType::srv6));
    if (!mpls && !srv6) {
      out.u8(static_cast<uint8_t>(SetupType::rsvp));
      return;
    }
    out.pad();
    if (mpls) write_sr_capability(out, open, codepoints);
    if (!srv6) return;
    // Written by hand, because the padding of a last sub-TLV is not its parent's.
    out.u16(static_cast<uint16_t>(TlvType::srv6_capability)).u16(4 + 2 * open.srv6_msds.size());
    out.u32(flags_of(open, srv6_bits(codepoints)));
    for (const auto& [type, depth] : open.srv6_msds) out.u8(static_cast<uint8_t>(type)).u8(depth);
  });
}

void write_association_types(Writer& out, const Open& open) {
  std::vector<AssociationType> types = open.other_association_types;
  if (open.capabilities.has(Capability::association)) {
    types.insert(types.begin(), AssociationType::sr_policy);
  }
  if (types.empty()) return;
  out.tlv(TlvType::association_types, [&] {
    for (const AssociationType type : types) out.u16(static_cast<uint16_t>(type));
  });
}

}  // namespace

void read_open(Reader body, Decoding& decoding, Open& open) {
  open.version = body.u8() >> 5;
  open.keepalive = body.u8();
  open.dead_timer = body.u8();
  open.session_id = body.u8();

  std::optional<Tlv> setup_types;
  std::optional<Tlv> top_level_sr;
  std::bitset<128> seen;
  while (!body.done()) {
    const Tlv tlv = take_tlv(body);
    const auto number = static_cast<size_t>(tlv.type);
    if (number >= seen.size()) continue;
    if (seen[number] && tlv.type == TlvType::association_types) {
      decoding.refuse(tlv.offset(), error::kInvalidOpen, "RFC 8697 section 4.1.1",
                      "the Open has two ASSOC-Type-List TLVs");
    }
    if (seen[number]) continue;
    seen[number] = true;
    if (tlv.type == TlvType::setup_type_capability) setup_types = tlv;
    if (tlv.type == TlvType::sr_capability) top_level_sr = tlv;
    read_plain_tlv(tlv, decoding.codepoints, open);
  }

  open.lists_setup_types = setup_types.has_value();
  open.top_level_sr_capability = top_level_sr.has_value();
  try {
    if (setup_types) read_setup_types(*setup_types, top_level_sr, decoding, open);
  } catch (const Malformed& malformed) {
    decoding.refuse(malformed.offset(), error::kMalformedObject, "RFC 8408 section 3",
                    std::string("PATH-SETUP-TYPE-CAPABILITY is malformed: ") + malformed.what());
  }
  // RFC 8664 appendix A: the older form, standing alone.
  if (top_level_sr && !setup_types) {
    read_sr_capability(top_level_sr->value, decoding.codepoints, open);
  }
}

void write_open(Writer& out, const Open& open, const Codepoints& codepoints) {
  const Capabilities& capabilities = open.capabilities;
  out.object(ObjectClass::open, 1, false, [&] {
    out.u8(open.version << 5).u8(open.keepalive).u8(open.dead_timer).u8(open.session_id);
    // Older PCEs take the first two TLVs by position.
    if (capabilities.has(Capability::stateful)) {
      out.tlv_u32(TlvType::stateful_capability, flags_of(open, stateful_bits(codepoints)));
    }
    if (open.top_level_sr_capability && capabilities.has(Capability::sr_mpls)) {
      write_sr_capability(out, open, codepoints);
    }
    if (open.lists_setup_types) write_setup_types(out, open, codepoints);
    write_association_types(out, open);
    if (capabilities.has(Capability::sr_policy)) {
      out.tlv_u32(TlvType::sr_policy_capability, flags_of(open, kPolicyBits));
    }
    if (capabilities.has(Capability::multipath)) {
      out.tlv_u32(TlvType::multipath_capability,
                  uint32_t{open.multipaths} << 16 | flag::kMultipathWeights);
    }
    out.tlv_text(TlvType::speaker_entity_id, open.speaker_id);
  });
}

}  // namespace headend::pcep

#include "agent/bgp/link_state/attribute.h"

#include <fmt/core.h>

#include "fib/ted/limits.h"

namespace headend::bgp {
namespace {

constexpr size_t kWordBits = 32;
constexpr size_t kWordBytes = 4;

void report_length(const Tlv& tlv, Report report) {
  report(rule::kTlvLength,
         fmt::format("{} (TLV {}) is not valid with its {} bytes", layout::find_tlv(tlv.type)->name,
                     tlv.type, tlv.value.size()));
}

}  // namespace

bool fits_or_is_unknown(const Tlv& tlv) {
  const layout::TlvRow* row = layout::find_tlv(tlv.type);
  return row == nullptr || fits(*row, tlv.value);
}

bool all_sub_tlvs_fit(const Tlv& tlv) {
  bool all_fit = true;
  for_each_tlv(layout::sub_tlvs_of(tlv),
               [&](const Tlv& part) { all_fit &= fits_or_is_unknown(part); });
  return all_fit;
}

size_t check_attribute(ByteView attribute, Bytes& kept, Report report) {
  kept.clear();
  size_t count = 0;
  try {
    for_each_tlv(attribute, [&](const Tlv& tlv) {
      const layout::TlvRow* row = layout::find_tlv(tlv.type);
      if (row == nullptr) return;
      // A wrong length is a fault of meaning, which does not make the attribute malformed.
      if (!fits(*row, tlv.value)) return report_length(tlv, report);
      for_each_tlv(sub_tlvs_of(*row, tlv.value), [&](const Tlv& part) {
        if (!fits_or_is_unknown(part)) report_length(part, report);
      });
      // The unreserved bandwidth is large, changes often, and has no place in the model.
      if (tlv.type == layout::kTlvType<"Unreserved Bandwidth">) return;
      kept.insert(kept.end(), tlv.whole().begin(), tlv.whole().end());
      ++count;
    });
  } catch (const wire::Malformed& malformed) {
    report(rule::kAttributeSyntax, fmt::format("in the BGP-LS Attribute, {}", malformed.what()));
    kept.clear();
    count = 0;
  }
  return count;
}

fib::Affinity read_affinity(ByteView words) {
  fib::Affinity affinity;
  for (size_t bit = 0; !words.empty() && bit < affinity.size(); bit += kWordBits) {
    affinity |= fib::Affinity(number_in(words.first(kWordBytes))) << bit;
    words = words.subspan(kWordBytes);
  }
  return affinity;
}

void write_affinity(Writer& out, const fib::Affinity& affinity) {
  for (fib::Affinity rest = affinity; rest.any(); rest >>= kWordBits) {
    out.u32(static_cast<uint32_t>((rest & fib::Affinity(UINT32_MAX)).to_ulong()));
  }
}

std::vector<uint32_t> read_srlgs(ByteView words) {
  std::vector<uint32_t> srlgs;
  for (wire::Reader list(words, "TLV"); !list.done() && srlgs.size() < fib::kMostSrlgs;) {
    srlgs.push_back(list.u32());
  }
  return srlgs;
}

// RFC 9514 section 8: the lengths add up to at most 128 bits.
std::optional<fib::SidStructure> read_structure(const Tlv& tlv) {
  const auto fields = layout::fields_of<"SRv6 SID Structure">(tlv);
  const fib::SidStructure structure{
      fields.number<uint8_t>("block bits"), fields.number<uint8_t>("node bits"),
      fields.number<uint8_t>("function bits"), fields.number<uint8_t>("argument bits")};
  return structure.fits() ? std::optional(structure) : std::nullopt;
}

void write_structure(Writer& out, const fib::SidStructure& structure) {
  out.tlv<"SRv6 SID Structure">()
      .set("block bits", structure.block)
      .set("node bits", structure.node)
      .set("function bits", structure.function)
      .set("argument bits", structure.argument);
}

}  // namespace headend::bgp

#include "agent/pcep/layout/tlvs.h"

namespace headend::pcep::layout {

const TlvRow* find_tlv(TlvType type, size_t length, Place place, const Codepoints& codepoints) {
  const TlvRow* general = nullptr;
  for (const TlvRow& row : kTlvs) {
    const uint32_t number =
        row.provisional_type != nullptr ? codepoints.*row.provisional_type : row.type;
    if (number != static_cast<uint32_t>(type)) continue;
    if (row.only_with_length != 0 && row.only_with_length != length) continue;
    if (row.place == place) return &row;
    if (row.place == Place::general && place != Place::cisco) general = &row;
  }
  return general;
}

std::string_view tlv_name(TlvType type) {
  for (const TlvRow& row : kTlvs) {
    if (TlvType{row.type} == type && row.place != Place::cisco && row.provisional_type == nullptr) {
      return row.name;
    }
  }
  return {};
}

}  // namespace headend::pcep::layout

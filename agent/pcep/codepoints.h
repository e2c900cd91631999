#pragma once

#include <optional>
#include <span>

#include "agent/pcep/errors.h"

namespace headend::pcep {

// The values that the three drafts leave open. The defaults are free in IANA's registry of
// 2026-08-06. Errors are the Error-value; their Error-Type is fixed by the draft.
struct Codepoints {
  uint32_t sr_verify_flag = 0x800;
  uint32_t sr_verify_capability = 0x80;
  uint32_t sr_verify_error = 255;
  uint32_t policy_attribute_tlv = 65520;
  uint32_t endpoint_sid_flag = 0x1;
  uint32_t endpoint_sid_capability = 0x8000;
  uint32_t transit_capability = 0x80000000;
  uint32_t explicit_capability = 0x40000000;
  uint32_t explicit_flag = 0x1;
  uint32_t transit_flag = 0x2;
  uint32_t explicit_error = 254;
  uint32_t transit_error = 255;

  ErrorCode verify_not_negotiated() const { return {19, static_cast<uint8_t>(sr_verify_error)}; }
  ErrorCode explicit_not_negotiated() const { return {10, static_cast<uint8_t>(explicit_error)}; }
  ErrorCode transit_not_negotiated() const { return {10, static_cast<uint8_t>(transit_error)}; }
  bool operator==(const Codepoints&) const = default;
};

struct CodepointField {
  std::string_view key;  // in a config
  uint32_t Codepoints::*member;
  std::string_view registry;
  bool is_flag;
  uint32_t max;
  uint32_t assigned;  // a flag field's assigned bits, or else the highest assigned number
};

std::span<const CodepointField> codepoint_fields();
// Why the field's value cannot be used, if it cannot.
std::optional<std::string> find_collision(const Codepoints& values, const CodepointField& field);

}  // namespace headend::pcep

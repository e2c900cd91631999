#include <fmt/core.h>

#include <algorithm>

#include "agent/pcep/names.h"
#include "agent/pcep/objects/objects.h"

namespace headend::pcep {

void Decoding::refuse(size_t offset, ErrorCode code, Rule rule, std::string text) {
  if (!fault) fault = Fault{.code = code, .rule = rule, .text = std::move(text), .offset = offset};
}

void Decoding::note(const Departure& departure) {
  if (strict && departure.error) {
    if (!fault) fault = departure.as_fault();
  } else if (std::ranges::count(message.departures, &departure) == 0) {
    message.departures.push_back(&departure);
  }
}

void Decoding::refuse_length(const Tlv& tlv, size_t length, Rule rule) {
  refuse(tlv.offset(), error::kMalformedObject, rule,
         fmt::format("the {} TLV has length {}, not {}", name_of(tlv.type), tlv.value.remaining(),
                     length));
}

}  // namespace headend::pcep

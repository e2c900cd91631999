#include "agent/pcep/dissect/framing.h"

#include <algorithm>

#include "agent/pcep/codec.h"
#include "agent/pcep/names.h"

namespace headend::pcep::dissect {
namespace {

size_t length_in(ByteView header) { return header[2] << 8 | header[3]; }

bool has_header(ByteView bytes) {
  return bytes.size() >= kHeaderSize && bytes[0] >> 5 == kVersion &&
         length_in(bytes) >= kHeaderSize;
}

bool is_well_framed(ByteView bytes) {
  try {
    Message message;
    decode(bytes, {}, message);
    return true;
  } catch (const Malformed&) {
    return false;
  }
}

size_t end_of_piece(ByteView bytes, size_t start, std::span<const size_t> line_starts) {
  const auto begins_at = [&](size_t at) { return begins_message(bytes.subspan(at)) == Guess::yes; };
  if (!has_header(bytes.subspan(start))) {
    size_t end = start + 1;
    while (end < bytes.size() && !begins_at(end)) ++end;
    return end;
  }
  const size_t end = std::min(start + length_in(bytes.subspan(start)), bytes.size());
  const auto first = std::ranges::upper_bound(line_starts, start);
  const auto last = std::ranges::lower_bound(line_starts, end);
  const auto inner = std::find_if(first, last, begins_at);
  if (inner == last) return end;
  // A line of a long message can look like a beginning by chance.
  const bool goes_on_well = end == bytes.size() || begins_at(end);
  return goes_on_well && is_well_framed(bytes.subspan(start, end - start)) ? end : *inner;
}

}  // namespace

Guess begins_message(ByteView bytes) {
  if (!bytes.empty() && bytes[0] != kVersion << 5) return Guess::no;
  if (bytes.size() < kHeaderSize) return Guess::too_early;
  const MessageType type{bytes[1]};
  const size_t length = length_in(bytes);
  if (type == MessageType::keepalive || type == MessageType::start_tls) {
    return length == kHeaderSize ? Guess::yes : Guess::no;
  }
  if (!is_supported(type) || length <= kHeaderSize || length % 4 != 0) return Guess::no;

  const ByteView object = bytes.subspan(kHeaderSize);
  if (object.size() < kHeaderSize) return Guess::too_early;
  const ObjectClass object_class{object[0]};
  const size_t object_length = length_in(object);
  const bool fits = object_length >= kHeaderSize && object_length % 4 == 0 &&
                    object_length <= length - kHeaderSize;
  const bool is_usual = (object[1] & 0xfc) == 0x10 && is_assigned(object_class) &&
                        (type != MessageType::open || object_class == ObjectClass::open);
  return fits && is_usual ? Guess::yes : Guess::no;
}

std::vector<ByteView> split_messages(ByteView bytes, std::span<const size_t> line_starts) {
  std::vector<ByteView> pieces;
  for (size_t start = 0; start < bytes.size(); start += pieces.back().size()) {
    pieces.push_back(bytes.subspan(start, end_of_piece(bytes, start, line_starts) - start));
  }
  return pieces;
}

}  // namespace headend::pcep::dissect

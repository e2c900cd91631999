#include "agent/pcep/dissect/framing.h"

#include <algorithm>

#include "agent/pcep/codec.h"
#include "agent/pcep/names.h"
#include "agent/pcep/reader.h"

namespace headend::pcep::dissect {
namespace {

size_t length_in(ByteView header) { return MessageHeader(header).number("length"); }

bool has_header(ByteView bytes) {
  return bytes.size() >= kHeaderSize && MessageHeader(bytes).number("version") == kVersion &&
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
  // Zeros stand in for the bytes of the header that have not come yet.
  std::array<uint8_t, kHeaderSize> so_far{};
  std::copy_n(bytes.begin(), std::min(bytes.size(), so_far.size()), so_far.begin());
  const MessageHeader header(so_far);
  if (!bytes.empty() && (header.number("version") != kVersion || header.number("flags") != 0))
    return Guess::no;
  if (bytes.size() < kHeaderSize) return Guess::too_early;
  const auto type = header.number<MessageType>("message type");
  const size_t length = header.number("length");
  if (type == MessageType::keepalive || type == MessageType::start_tls) {
    return length == kHeaderSize ? Guess::yes : Guess::no;
  }
  if (!is_supported(type) || length <= kHeaderSize || !layout::is_aligned(length)) return Guess::no;

  if (bytes.size() < kHeaderSize + layout::kObjectHeader.size) return Guess::too_early;
  const wire::FieldReader<layout::kObjectHeader> object(bytes.subspan(kHeaderSize));
  const auto object_class = object.number<ObjectClass>("class");
  const size_t object_length = object.number("length");
  const bool fits = object_length >= kHeaderSize && layout::is_aligned(object_length) &&
                    object_length <= length - kHeaderSize;
  const uint32_t reserved =
      object.number("flags") & ~(flag::kObjectProcessing | flag::kObjectIgnored);
  const bool is_usual = object.number("type") == 1 && reserved == 0 && is_assigned(object_class) &&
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

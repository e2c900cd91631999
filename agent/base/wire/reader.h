#pragma once

#include <bit>
#include <stdexcept>

#include "agent/base/bytes.h"
#include "fib/address.h"

namespace headend::wire {

// Bytes that cannot be taken apart.
class Malformed : public std::runtime_error {
 public:
  Malformed(size_t offset, const std::string& cause) : runtime_error(cause), offset_(offset) {}
  size_t offset() const { return offset_; }

 private:
  size_t offset_;
};

// Reads network-order fields from a part of a message, and throws Malformed at its end.
class Reader {
 public:
  // `what` names the part, and `offset` is where it stands in the message.
  Reader(ByteView bytes, std::string_view what, size_t offset = 0)
      : bytes_(bytes), what_(what), offset_(offset) {}

  size_t remaining() const { return bytes_.size(); }
  bool done() const { return bytes_.empty(); }
  size_t offset() const { return offset_; }
  // The bytes that are still unread.
  ByteView rest() const { return bytes_; }

  ByteView take(size_t size) {
    if (size > bytes_.size()) throw_too_short(size);
    const ByteView taken = bytes_.first(size);
    bytes_ = bytes_.subspan(size);
    offset_ += size;
    return taken;
  }
  void skip(size_t size) { take(size); }
  Reader part(size_t size, std::string_view what) {
    const size_t start = offset_;
    return {take(size), what, start};
  }

  uint8_t u8() { return take(1)[0]; }
  uint16_t u16() {
    const ByteView b = take(2);
    return static_cast<uint16_t>(b[0] << 8 | b[1]);
  }
  uint32_t u32() {
    const ByteView b = take(4);
    return uint32_t{b[0]} << 24 | uint32_t{b[1]} << 16 | uint32_t{b[2]} << 8 | b[3];
  }
  float f32() { return std::bit_cast<float>(u32()); }
  fib::Address address(fib::Family family) {
    return fib::Address::from_bytes(take(family == fib::Family::v6 ? 16 : 4));
  }
  std::string_view rest_as_text() { return text_of(take(remaining())); }

 private:
  [[noreturn]] void throw_too_short(size_t wanted) const;

  ByteView bytes_;
  std::string_view what_;
  size_t offset_;
};

}  // namespace headend::wire

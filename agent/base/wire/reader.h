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
  Reader(ByteView bytes, const char* what, size_t offset = 0)
      : next_(bytes.data()),
        end_(next_ + bytes.size()),
        end_offset_(offset + bytes.size()),
        what_(what) {}

  size_t remaining() const { return end_ - next_; }
  bool done() const { return next_ == end_; }
  size_t offset() const { return end_offset_ - remaining(); }
  // The bytes that are still unread.
  ByteView rest() const { return {next_, end_}; }

  [[gnu::always_inline]] ByteView take(size_t size) {
    if (size > remaining()) throw_too_short(*this, size);
    next_ += size;
    return {next_ - size, size};
  }
  void skip(size_t size) { take(size); }
  Reader part(size_t size, const char* what) {
    const size_t start = offset();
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
  // It takes a copy, so that the caller's reader can stay in registers.
  [[noreturn]] static void throw_too_short(Reader reader, size_t wanted);

  const uint8_t* next_;
  const uint8_t* end_;
  size_t end_offset_;
  const char* what_;
};

}  // namespace headend::wire

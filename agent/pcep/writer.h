#pragma once

#include <bit>
#include <cstring>
#include <stdexcept>

#include "agent/base/bytes.h"
#include "agent/pcep/numbers.h"
#include "fib/address.h"

namespace headend::pcep {

// Appends network-order fields to a buffer, and fills in lengths and padding. The buffer has its
// true size again once the writer is gone.
class Writer {
 public:
  explicit Writer(Bytes& out) : out_(out), size_(out.size()) {}
  Writer(const Writer&) = delete;
  Writer& operator=(const Writer&) = delete;
  ~Writer() { out_.resize(size_); }

  Writer& u8(uint8_t value) {
    *grow(1) = value;
    return *this;
  }
  Writer& u16(uint16_t value) {
    store16(grow(2), value);
    return *this;
  }
  Writer& u32(uint32_t value) {
    uint8_t* place = grow(4);
    store16(place, value >> 16);
    store16(place + 2, value);
    return *this;
  }
  Writer& f32(float value) { return u32(std::bit_cast<uint32_t>(value)); }
  Writer& bytes(ByteView value) {
    if (!value.empty()) std::memcpy(grow(value.size()), value.data(), value.size());
    return *this;
  }
  Writer& address(const fib::Address& value) { return bytes(value.bytes()); }
  // Every part of a message starts on a multiple of 4, counted from the message's start.
  void pad() { grow(-(size_ - message_start_) % 4); }

  template <typename Body>
  void message(MessageType type, Body body) {
    message_start_ = size_;
    u8(kVersion << 5).u8(static_cast<uint8_t>(type)).u16(0);
    body();
    set_length(message_start_, size_ - message_start_);
  }

  template <typename Body>
  void object(ObjectClass object_class, uint8_t type, bool processing, Body body) {
    const size_t start = size_;
    u8(static_cast<uint8_t>(object_class));
    u8(type << 4 | (processing ? flag::kObjectProcessing : 0)).u16(0);
    body();
    set_length(start, size_ - start);
  }

  template <typename Type, typename Body>
  void tlv(Type type, Body body) {
    const size_t start = size_;
    u16(static_cast<uint16_t>(type)).u16(0);
    body();
    set_length(start, size_ - start - 4);
    pad();
  }
  template <typename Type>
  void tlv_u32(Type type, uint32_t value) {
    u16(static_cast<uint16_t>(type)).u16(4).u32(value);
  }
  void tlv_text(TlvType type, std::string_view text) {
    if (!text.empty()) tlv(type, [&] { bytes(bytes_of(text)); });
  }

  template <typename Body>
  void subobject(uint8_t type, Body body) {
    const size_t start = size_;
    u8(type).u8(0);
    body();
    out_[start + 1] = static_cast<uint8_t>(size_ - start);
  }

 private:
  static void store16(uint8_t* place, uint32_t value) {
    place[0] = static_cast<uint8_t>(value >> 8);
    place[1] = static_cast<uint8_t>(value);
  }
  uint8_t* grow(size_t extra) {
    constexpr size_t kStep = 256;
    if (size_ + extra > out_.size()) out_.resize(size_ + extra + kStep);
    size_ += extra;
    return out_.data() + size_ - extra;
  }
  void set_length(size_t start, size_t length) {
    if (length > UINT16_MAX) {
      size_ = message_start_;
      throw std::length_error("a PCEP message cannot be longer than 65535 bytes");
    }
    store16(&out_[start + 2], static_cast<uint32_t>(length));
  }

  Bytes& out_;
  size_t size_;
  size_t message_start_ = 0;
};

inline uint32_t bit_if(bool condition, uint32_t bit) { return condition ? bit : 0; }

}  // namespace headend::pcep

#pragma once

// Reads and writes a layout's fields by name:
//
//   const auto fields = FieldReader<kSrp>::take(body);     out.add<kSrp>()
//   srp.id = fields.number("SRP-ID");                          .set("SRP-ID", srp.id)
//   srp.remove = fields.has("remove");                         .set_flag("remove", srp.remove);
//
// Names are resolved at compile time, so each call comes down to a load or a store.

#include <endian.h>

#include <bit>
#include <cstring>

#include "agent/base/wire/keys.h"

namespace headend::wire {

[[gnu::always_inline]] inline uint32_t load(const uint8_t* bytes, Position at) {
  const uint8_t* from = bytes + at.offset;
  uint32_t whole = from[0];
  if (at.size > 1) whole = whole << 8 | from[1];
  if (at.size > 2) whole = whole << 8 | from[2];
  if (at.size > 3) {
    std::memcpy(&whole, from, 4);
    whole = be32toh(whole);
  }
  return (whole & at.mask) >> at.shift;
}

// Adds the value's bits to those that are there, unless the value fills its bytes.
[[gnu::always_inline]] inline void store(uint8_t* bytes, Position at, uint32_t value) {
  const uint32_t unused = 32 - 8 * at.size;
  uint32_t whole = htobe32(static_cast<uint32_t>(uint64_t{value << at.shift & at.mask} << unused));
  if (at.mask != uint64_t{UINT32_MAX} >> unused) {
    uint32_t earlier = 0;
    std::memcpy(&earlier, bytes + at.offset, at.size);
    whole |= earlier;
  }
  std::memcpy(bytes + at.offset, &whole, at.size);
}

// A view of bytes that hold the whole layout. A `Reader` has remaining() and take(size), and the
// latter throws where too few bytes are left.
template <const auto& layout>
class FieldReader {
 public:
  // The caller has checked that `bytes` has at least the layout's size.
  explicit FieldReader(ByteView bytes) : bytes_(bytes.data()) {}

  // Takes the layout off the reader. If it is cut short, the reader throws at the first field that
  // is missing.
  template <typename Reader>
  [[gnu::always_inline]] static FieldReader take(Reader& reader) {
    if (reader.remaining() < layout.size) take_each_field(reader);
    return FieldReader(reader.take(layout.size));
  }

  // One number, without asking for the fields after it or moving the caller's reader.
  template <typename Reader>
  static uint32_t peek(Reader reader, NumberKey<layout> key) {
    reader.take(key.at.offset);
    return load(reader.take(key.at.size).data(), {0, key.at.size, key.at.shift, key.at.mask});
  }

  template <typename Number = uint32_t>
  [[gnu::always_inline]] Number number(NumberKey<layout> key) const {
    return static_cast<Number>(load(bytes_, key.at));
  }
  [[gnu::always_inline]] bool has(FlagKey<layout> key) const { return load(bytes_, key.at) != 0; }
  [[gnu::always_inline]] bool has(AnyFlagKey<layout> key,
                                  const CodepointsOf<layout>& codepoints) const {
    return (load(bytes_, key.at) & key.mask_in(codepoints)) != 0;
  }
  [[gnu::always_inline]] ByteView octets(BytesKey<layout, Field::Form::octets> key) const {
    return {bytes_ + key.at.offset, key.at.size};
  }
  [[gnu::always_inline]] float real(BytesKey<layout, Field::Form::real> key) const {
    return std::bit_cast<float>(load(bytes_, key.at));
  }

 private:
  template <typename Reader>
  [[gnu::cold]] static void take_each_field(Reader reader) {
    uint32_t bits = 0;
    for (const Field& field : layout.entries) {
      bits += field.bits;
      if (bits % 8 != 0) continue;
      reader.take(bits / 8);
      bits = 0;
    }
  }

  const uint8_t* bytes_;
};

// Fills in zeroed bytes of the layout's size. A field that is not set stays zero, and a number that
// is too wide loses its high bits. It is valid until more is appended to its buffer.
template <const auto& layout>
class FieldWriter {
 public:
  explicit FieldWriter(uint8_t* bytes) : bytes_(bytes) {}

  // Takes an integer or an enumerator.
  template <typename Number>
  [[gnu::always_inline]] FieldWriter& set(NumberKey<layout> key, Number value) {
    store(bytes_, key.at, static_cast<uint32_t>(value));
    return *this;
  }
  [[gnu::always_inline]] FieldWriter& set_flag(FlagKey<layout> key, bool on) {
    if (on) bytes_[key.at.offset] |= key.at.mask;
    return *this;
  }
  [[gnu::always_inline]] FieldWriter& set_flag(AnyFlagKey<layout> key, bool on,
                                               const CodepointsOf<layout>& codepoints) {
    if (on) store(bytes_, key.at, load(bytes_, key.at) | key.mask_in(codepoints));
    return *this;
  }
  // Takes the last bytes of `value`, which must have at least the field's size.
  [[gnu::always_inline]] FieldWriter& set_octets(BytesKey<layout, Field::Form::octets> key,
                                                 ByteView value) {
    std::memcpy(bytes_ + key.at.offset, value.last(key.at.size).data(), key.at.size);
    return *this;
  }
  [[gnu::always_inline]] FieldWriter& set_real(BytesKey<layout, Field::Form::real> key,
                                               float value) {
    store(bytes_, key.at, std::bit_cast<uint32_t>(value));
    return *this;
  }

 private:
  uint8_t* bytes_;
};

}  // namespace headend::wire

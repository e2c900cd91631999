#pragma once

// Describes a run of fixed fields as an RFC's figure does: names and widths, in wire order.
// A protocol writes each layout once. fields.h reads and writes it, and dissector.h shows it.

#include <initializer_list>

#include "agent/base/bytes.h"

namespace headend::wire {

// Gives a number's meaning in words, or "" if it has none.
using Namer = std::string (*)(uint32_t);
using Formatter = std::string (*)(ByteView);

struct Field {
  enum class Form : uint8_t { number, reserved, flags, flag, octets, real, text };

  const char* name = "";  // GCC 12 cannot keep a string_view in a constant list
  Form form = Form::number;
  uint32_t bits = 0;
  uint32_t mask = 0;  // of a flag, within its flags field
  Namer namer = nullptr;
  Formatter formatter = nullptr;
};

// An unsigned number of up to 32 bits.
constexpr Field number(const char* name, uint32_t bits, Namer namer = nullptr) {
  return {name, Field::Form::number, bits, 0, namer};
}
// Written as zero, ignored when read, and shown only when it is not zero.
constexpr Field reserved(uint32_t bits) { return {"reserved", Field::Form::reserved, bits}; }
// A field of flags. Its known flags come next in the layout, each as a bit().
constexpr Field flags(uint32_t bits, const char* name = "flags") {
  return {name, Field::Form::flags, bits};
}
constexpr Field bit(const char* name, uint32_t mask) { return {name, Field::Form::flag, 0, mask}; }
// A fixed number of bytes, such as an address.
constexpr Field octets(const char* name, uint32_t count, Formatter formatter) {
  return {name, Field::Form::octets, count * 8, 0, nullptr, formatter};
}
// An IEEE 754 number of single precision.
constexpr Field real(const char* name) { return {name, Field::Form::real, 32}; }
// Takes all the bytes that are left, and so adds nothing to a layout's size.
constexpr Field text(const char* name) { return {name, Field::Form::text}; }

// `Codepoints` is the protocol's structure of the values that drafts leave open.
template <typename Codepoints>
struct Entry : Field {
  constexpr Entry(const Field& field) : Field(field) {}
  // A flag whose mask is not assigned yet, and so comes from the settings.
  constexpr Entry(const char* flag, uint32_t Codepoints::*setting)
      : Field(bit(flag, 0)), provisional(setting) {}

  constexpr uint32_t mask_in(const Codepoints& codepoints) const {
    return provisional != nullptr ? codepoints.*provisional : mask;
  }

  uint32_t Codepoints::*provisional = nullptr;
};

template <typename Codepoints>
constexpr size_t size_of(std::initializer_list<Entry<Codepoints>> entries) {
  size_t bits = 0;
  for (const Field& field : entries) bits += field.bits;
  return bits / 8;
}

// Define each as a constexpr variable, or within one, which keeps its list of entries alive.
template <typename Settings>
struct Layout {
  using Codepoints = Settings;

  std::initializer_list<Entry<Codepoints>> entries = {};
  size_t size = size_of(entries);  // in bytes
};

// A string as a template argument, to find a table's row by its name at compile time.
template <size_t Size>
struct Name {
  constexpr Name(const char (&literal)[Size]) {
    for (size_t i = 0; i < Size; ++i) characters[i] = literal[i];
  }
  constexpr std::string_view view() const { return {characters, Size - 1}; }

  char characters[Size]{};
};

}  // namespace headend::wire

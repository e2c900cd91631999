#pragma once

// Turns the name of a field or flag into its position, at compile time. A name that the layout
// lacks, has twice or has in another form does not compile.
//
// No key derives from Position, as Clang 14 to 16 crash on a consteval constructor with a base.

#include <stdexcept>

#include "agent/base/wire/layout.h"

namespace headend::wire {

// A value is the bits of `mask` in the network-order number of `size` bytes at `offset`.
struct Position {
  uint32_t offset = 0;
  uint32_t size = 0;
  uint32_t shift = 0;  // of the value's lowest bit
  uint32_t mask = 0;

  static constexpr Position of_bits(uint32_t first, uint32_t count) {
    const uint32_t size = (first % 8 + count + 7) / 8;
    if (size > 4) throw std::logic_error("a number must lie within four bytes");
    const uint32_t shift = size * 8 - first % 8 - count;
    return {first / 8, size, shift, static_cast<uint32_t>(((uint64_t{1} << count) - 1) << shift)};
  }
};

template <typename Codepoints>
struct Found {
  Entry<Codepoints> entry = Field{};
  // For a flag, these two are those of its flags field.
  uint32_t first_bit = 0;
  uint32_t bits = 0;
};

template <typename Codepoints>
constexpr Found<Codepoints> find(const Layout<Codepoints>& layout, std::string_view name,
                                 std::initializer_list<Field::Form> forms) {
  Found<Codepoints> found;
  int matches = 0;
  uint32_t first_bit = 0;
  uint32_t bits = 0;
  for (const auto& entry : layout.entries) {
    if (entry.form != Field::Form::flag) {
      first_bit += bits;
      bits = entry.bits;
    }
    for (const Field::Form form : forms) {
      if (entry.form != form || entry.name != name) continue;
      found = {entry, first_bit, bits};
      ++matches;
    }
  }
  if (matches != 1) throw std::logic_error("the layout has no single field of this name and form");
  return found;
}

// A number or a whole flags field. With two names, the fields from one to the other as one number.
template <const auto& layout>
struct NumberKey {
  consteval NumberKey(const char* name) : at(locate(name, name)) {}
  consteval NumberKey(const char* first, const char* last) : at(locate(first, last)) {}

  Position at;

 private:
  static constexpr Position locate(std::string_view first, std::string_view last) {
    const auto from = find(layout, first, {Field::Form::number, Field::Form::flags});
    const auto to = find(layout, last, {Field::Form::number, Field::Form::flags});
    return Position::of_bits(from.first_bit, to.first_bit + to.bits - from.first_bit);
  }
};

// A field of whole bytes: octets or a real.
template <const auto& layout, Field::Form form>
struct BytesKey {
  consteval BytesKey(const char* name) {
    const auto found = find(layout, name, {form});
    at = {found.first_bit / 8, found.bits / 8, 0, UINT32_MAX};
  }

  Position at;
};

// A flag that has an assigned bit.
template <const auto& layout>
struct FlagKey {
  consteval FlagKey(const char* name) : at(locate(name)) {}

  Position at;

 private:
  static constexpr Position locate(std::string_view name) {
    const auto found = find(layout, name, {Field::Form::flag});
    for (uint32_t i = 0; i < found.bits; ++i) {
      if (found.entry.mask == 1U << i)
        return Position::of_bits(found.first_bit + found.bits - 1 - i, 1);
    }
    throw std::logic_error("the flag has no assigned bit: pass the code points");
  }
};

template <const auto& layout>
using CodepointsOf = typename std::remove_cvref_t<decltype(layout)>::Codepoints;

// A flag that is assigned or provisional. The position is that of its flags field.
template <const auto& layout>
struct AnyFlagKey {
  consteval AnyFlagKey(const char* name) {
    const auto found = find(layout, name, {Field::Form::flag});
    at = Position::of_bits(found.first_bit, found.bits);
    assigned = found.entry.mask;
    provisional = found.entry.provisional;
  }
  uint32_t mask_in(const CodepointsOf<layout>& codepoints) const {
    return provisional != nullptr ? codepoints.*provisional : assigned;
  }

  Position at;
  uint32_t assigned = 0;
  uint32_t CodepointsOf<layout>::*provisional = nullptr;
};

}  // namespace headend::wire

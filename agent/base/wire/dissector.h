#pragma once

#include <fmt/core.h>

#include <bit>
#include <stdexcept>

#include "agent/base/wire/layout.h"
#include "agent/base/wire/node.h"

namespace headend::wire {

// Turns the bytes of one part of a message into the children of its node, by following layouts.
// A `Reader` has offset(), remaining(), done() and take(size), and throws a std::runtime_error for
// bytes that do not fit. part() and repeat() catch it, and keep those bytes as hex with the cause.
template <typename Reader, typename Codepoints>
class Dissector {
 public:
  Dissector(Reader reader, Node& node, const Codepoints& codepoints)
      : reader_(reader), node_(node), codepoints_(codepoints) {}

  // Adds a node for each field of the layout, and returns the bytes that they took.
  ByteView read(const Layout<Codepoints>& layout) {
    const ByteView bytes = rest();
    for (auto field = layout.entries.begin(); field != layout.entries.end();) {
      auto next = field + 1;
      while (next != layout.entries.end() && next->form == Field::Form::flag) ++next;
      read_field(*field, {field + 1, next});
      field = next;
    }
    return bytes.first(bytes.size() - reader_.remaining());
  }

  // For a field whose width only the bytes tell.
  void read_field(const Field& field) { read_field(field, {}); }

  // Sets the meaning of the field that was read last.
  void explain(std::string meaning) { node_.children.back().meaning = std::move(meaning); }

  // Adds `node` as a child, and calls `fill` with a dissector of `content`. What `fill` leaves
  // unread is shown as hex.
  template <typename Fill>
  void part(Node node, Reader content, Fill fill) {
    node.length = content.offset() + content.remaining() - node.offset;
    Dissector inner(content, node, codepoints_);
    try {
      fill(inner);
      if (!inner.reader_.done()) inner.add_rest_as_hex("data", "");
    } catch (const std::runtime_error& error) {
      inner.add_rest_as_hex("undecoded", error.what());
    }
    node_.children.push_back(std::move(node));
  }

  // Calls `step` until the bytes end, or until it finds its framing broken.
  template <typename Step>
  void repeat(Step step) {
    while (!reader_.done()) {
      const Reader before = reader_;
      try {
        step();
      } catch (const std::runtime_error& error) {
        reader_ = before;
        add_rest_as_hex("undecoded", error.what());
      }
    }
  }

  Reader& reader() { return reader_; }
  // The bytes that are still unread.
  ByteView rest() const { return Reader(reader_).take(reader_.remaining()); }

 private:
  using Flags = std::span<const Entry<Codepoints>>;

  void read_field(const Field& field, Flags flags) {
    using Form = Field::Form;
    Node node{.name = field.name, .offset = reader_.offset() - (bits_left_ > 0 ? 1 : 0)};
    if (field.form == Form::octets) {
      node.value = field.formatter(reader_.take(field.bits / 8));
    } else if (field.form == Form::text) {
      node.kind = Node::Kind::text;
      node.value = std::string(text_of(reader_.take(reader_.remaining())));
    } else if (field.form == Form::real) {
      node.value = double{std::bit_cast<float>(take_bits(field.bits))};
    } else {
      const uint32_t value = take_bits(field.bits);
      if (value == 0 && field.form != Form::number && flags.empty()) return;
      node.value = uint64_t{value};
      if (field.namer != nullptr) node.meaning = field.namer(value);
      if (field.form == Form::flags) name_flags(flags, value, node);
    }
    node.length = reader_.offset() - node.offset;
    node_.children.push_back(std::move(node));
  }

  uint32_t take_bits(uint32_t count) {
    uint64_t bits = byte_ & ((1U << bits_left_) - 1);
    for (const uint8_t byte : reader_.take((count + 7 - bits_left_) / 8)) {
      bits = bits << 8 | byte;
      byte_ = byte;
      bits_left_ += 8;
    }
    bits_left_ -= count;
    return static_cast<uint32_t>(bits >> bits_left_);
  }

  void name_flags(Flags flags, uint32_t bits, Node& node) const {
    node.kind = Node::Kind::flags;
    for (const auto& flag : flags) {
      const uint32_t mask = flag.mask_in(codepoints_);
      if ((bits & mask) != 0) node.flags.emplace_back(flag.name);
      bits &= ~mask;
    }
    if (bits != 0) node.flags.push_back(fmt::format("unknown-{:#x}", bits));
  }

  void add_rest_as_hex(std::string name, std::string cause) {
    Node node{Node::Kind::hex, std::move(name), reader_.offset(), reader_.remaining()};
    node.value = to_hex(reader_.take(node.length));
    node.meaning = std::move(cause);
    node_.children.push_back(std::move(node));
  }

  Reader reader_;
  Node& node_;
  const Codepoints& codepoints_;
  uint8_t byte_ = 0;  // the last one taken, of which `bits_left_` are still unread
  uint32_t bits_left_ = 0;
};

}  // namespace headend::wire

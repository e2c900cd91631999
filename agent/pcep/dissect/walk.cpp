#include "agent/pcep/dissect/walk.h"

#include <fmt/core.h>

#include <algorithm>

namespace headend::pcep::dissect {
namespace {

using Form = Field::Form;

// RFC 9256 section 2.4: IPv4 stands in the low 32 bits.
std::string originator_of(ByteView bytes) {
  const bool is_v4 = std::ranges::count(bytes.first(12), 0) == 12;
  return fib::Address::from_bytes(is_v4 ? bytes.last(4) : bytes).to_string();
}

}  // namespace

Field number(std::string_view name, int bits, Namer namer) {
  return {name, bits, Form::number, namer};
}
Field reserved(int bits) { return {"reserved", bits, Form::reserved}; }
Field flags(int bits, std::vector<Flag> known, std::string_view name) {
  return {name, bits, Form::flags, nullptr, std::move(known)};
}
Field ipv4(std::string_view name) { return {name, 32, Form::address}; }
Field ipv6(std::string_view name) { return {name, 128, Form::address}; }
Field real(std::string_view name) { return {name, 32, Form::real}; }
Field text(std::string_view name) { return {name, 0, Form::text}; }
Field hex(std::string_view name) { return {name, 0, Form::hex}; }

std::string nth(uint32_t position, std::initializer_list<std::string_view> words) {
  return position < words.size() ? std::string(words.begin()[position]) : "";
}

uint32_t Walk::read(const Field& field) {
  Node node{.name = std::string(field.name), .offset = reader_.offset() - (bits_left_ > 0 ? 1 : 0)};
  take_value(field, node);
  node.length = reader_.offset() - node.offset;
  const auto* whole = std::get_if<uint64_t>(&node.value);
  const auto value = static_cast<uint32_t>(whole != nullptr ? *whole : 0);
  if (field.namer != nullptr) node.meaning = field.namer(value);
  if (field.form == Form::flags) name_flags(field, value, node);

  const bool says_nothing = field.form == Form::reserved || field.form == Form::flags
                                ? value == 0 && field.flags.empty()
                                : field.form == Form::hex && node.length == 0;
  if (!says_nothing) node_.children.push_back(std::move(node));
  return value;
}

void Walk::take_value(const Field& field, Node& node) {
  switch (field.form) {
    case Form::address:
      node.value = fib::Address::from_bytes(reader_.take(field.bits / 8)).to_string();
      break;
    case Form::originator: node.value = originator_of(reader_.take(16)); break;
    case Form::real: node.value = double{reader_.f32()}; break;
    case Form::text:
      node.kind = Node::Kind::text;
      node.value = std::string(reader_.rest_as_text());
      break;
    case Form::hex:
      node.kind = Node::Kind::hex;
      node.value = to_hex(reader_.take(reader_.remaining()));
      break;
    default: node.value = uint64_t{take_bits(field.bits)}; break;
  }
}

uint32_t Walk::take_bits(int count) {
  uint64_t bits = byte_ & ((1U << bits_left_) - 1);
  for (const uint8_t byte : reader_.take((count - bits_left_ + 7) / 8)) {
    bits = bits << 8 | byte;
    byte_ = byte;
    bits_left_ += 8;
  }
  bits_left_ -= count;
  return static_cast<uint32_t>(bits >> bits_left_);
}

void Walk::name_flags(const Field& field, uint32_t bits, Node& node) const {
  node.kind = Node::Kind::flags;
  for (const Flag& flag : field.flags) {
    const uint32_t mask =
        flag.provisional != nullptr ? context_.codepoints.*flag.provisional : flag.mask;
    if ((bits & mask) != 0) node.flags.emplace_back(flag.name);
    bits &= ~mask;
  }
  if (bits != 0) node.flags.push_back(fmt::format("unknown-{:#x}", bits));
}

void Walk::read_all(const std::vector<Field>& fields) {
  for (const Field& field : fields) read(field);
}

void Walk::follow(const Layout& layout) {
  read_all(layout.fields);
  if (layout.rest != nullptr) layout.rest(*this);
}

uint32_t Walk::earlier(std::string_view name) const {
  const auto found = std::ranges::find(node_.children, name, &Node::name);
  return found == node_.children.end() ? 0 : std::get<uint64_t>(found->value);
}

void Walk::part(Node node, Reader content, const std::function<void(Walk&)>& fill) {
  node.length = content.offset() + content.remaining() - node.offset;
  Walk inner(content, node, context_);
  try {
    fill(inner);
    inner.read(hex("data"));
  } catch (const Malformed& malformed) {
    inner.leave_undecoded(malformed.what());
  }
  node_.children.push_back(std::move(node));
}

void Walk::repeat(const std::function<void()>& step) {
  while (!reader_.done()) {
    const Reader before = reader_;
    try {
      step();
    } catch (const Malformed& malformed) {
      reader_ = before;
      leave_undecoded(malformed.what());
    }
  }
}

void Walk::leave_undecoded(std::string cause) {
  Node node{Node::Kind::hex, "undecoded", reader_.offset(), reader_.remaining()};
  node.value = to_hex(reader_.take(node.length));
  node.meaning = std::move(cause);
  node_.children.push_back(std::move(node));
}

}  // namespace headend::pcep::dissect

#pragma once

// The reading of layouts. The layouts themselves are in objects.cpp, tlvs.cpp and subobjects.cpp.

#include <functional>

#include "agent/pcep/dissect/dissect.h"
#include "agent/pcep/names.h"

namespace headend::pcep::dissect {

struct Flag {
  std::string_view name;
  uint32_t mask = 0;
  uint32_t Codepoints::*provisional = nullptr;  // where a draft leaves the mask open
};

using Namer = std::string (*)(uint32_t);

struct Field {
  enum class Form : uint8_t { number, reserved, flags, address, originator, real, text, hex };

  std::string_view name;
  int bits = 0;  // text and hex take all that is left
  Form form = Form::number;
  Namer namer = nullptr;
  std::vector<Flag> flags;
};

Field number(std::string_view name, int bits, Namer namer = nullptr);
// Shown only when it is not zero.
Field reserved(int bits);
Field flags(int bits, std::vector<Flag> known = {}, std::string_view name = "flags");
Field ipv4(std::string_view name);
Field ipv6(std::string_view name);
Field real(std::string_view name);
Field text(std::string_view name);
Field hex(std::string_view name);

// The word at a position, or nothing.
std::string nth(uint32_t position, std::initializer_list<std::string_view> words);

// Nothing where the name would only repeat the number.
template <typename Number>
std::string name_as(uint32_t value) {
  const std::string name = name_of(static_cast<Number>(value));
  return (" " + name).ends_with(" " + std::to_string(value)) ? "" : name;
}

class Walk;

struct Layout {
  std::vector<Field> fields;
  void (*rest)(Walk&) = nullptr;  // what follows them, where it varies
};

// What earlier parts of a message say about later ones.
struct Context {
  const Codepoints& codepoints;
  std::optional<SetupType> setup_type;
};

// Turns one object, TLV or subobject into the children of its node. Reading past the end throws
// Malformed, which the enclosing part() catches.
class Walk {
 public:
  Walk(Reader reader, Node& node, Context& context)
      : reader_(reader), node_(node), context_(context) {}

  // Returns the value, if it is a number or flags.
  uint32_t read(const Field& field);
  void read_all(const std::vector<Field>& fields);
  void follow(const Layout& layout);
  // Gives the last field its meaning.
  void explain(std::string meaning) { node_.children.back().meaning = std::move(meaning); }
  // The number in an earlier field.
  uint32_t earlier(std::string_view name) const;

  // Adds `node`, and fills it from `content`. What `fill` cannot read is shown as hex.
  void part(Node node, Reader content, const std::function<void(Walk&)>& fill);
  // Runs `step` until the end, or until one finds its framing broken.
  void repeat(const std::function<void()>& step);

  Reader& reader() { return reader_; }
  Context& context() { return context_; }

 private:
  uint32_t take_bits(int count);
  void take_value(const Field& field, Node& node);
  void name_flags(const Field& field, uint32_t bits, Node& node) const;
  void leave_undecoded(std::string cause);

  Reader reader_;
  Node& node_;
  Context& context_;
  uint8_t byte_ = 0;  // the last one taken, of which `bits_left_` are still unread
  int bits_left_ = 0;
};

// One number can mean different TLVs in different places.
enum class Place : uint8_t { general, setup_types, lsp, sr_policy, cisco };

void walk_objects(Walk& walk);
void walk_tlvs(Walk& walk, Place place);
void walk_subobjects(Walk& walk, ObjectClass object_class);

// Fields that several layouts have.
Field enterprise();
std::string name_association_type(uint32_t type);
std::vector<Field> label_entry();
std::vector<Field> sid_structure();
Field behavior();

}  // namespace headend::pcep::dissect

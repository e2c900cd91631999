#pragma once

// A message for people to read: every field with its place, and what is wrong with it. Unlike
// decode(), this keeps what it does not know, and goes on past damage.

#include <variant>

#include "agent/pcep/codec.h"

namespace headend::pcep::dissect {

struct Node {
  enum class Kind : uint8_t { object, tlv, subobject, field, flags, text, hex };

  Kind kind = Kind::field;
  std::string name;
  size_t offset = 0;  // in the message
  size_t length = 0;  // in bytes, with the header and without padding
  // Of an object its class, and of a TLV or subobject its type. Text is the peer's, unescaped.
  std::variant<uint64_t, double, std::string> value;
  uint8_t object_type = 0;
  std::string meaning;
  std::vector<std::string> flags;  // the names of those that are set
  std::vector<Node> children;
};

struct Problem {
  enum class Kind : uint8_t { malformed, fault, departure };

  Kind kind = Kind::malformed;
  std::optional<size_t> offset;
  std::string cause;
  std::string_view rule;
  std::string error;  // a fault's PCErr, in words
};

struct Dissection {
  std::string type;  // empty if the bytes do not begin with a PCEP header
  std::vector<Node> nodes;
  std::vector<Problem> problems;

  // Departures alone leave a message valid.
  bool is_valid() const;
};

// Takes any bytes, also a message that is cut short.
Dissection dissect(ByteView message, const Codepoints& codepoints);

}  // namespace headend::pcep::dissect

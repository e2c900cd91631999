#pragma once

// A message for people to read: every field with its place, and what is wrong with it. Unlike
// decode(), this keeps what it does not know, and goes on past damage.

#include "agent/base/wire/node.h"
#include "agent/pcep/codec.h"

namespace headend::pcep::dissect {

using wire::Node;

struct Problem {
  enum class Kind : uint8_t { malformed, fault, departure };

  Kind kind = Kind::malformed;
  std::optional<size_t> offset;
  std::string cause;
  Rule rule;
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

#pragma once

#include <cstdint>
#include <string>
#include <variant>
#include <vector>

namespace headend::wire {

// One field of a dissected message, or a part of it that holds fields.
struct Node {
  enum class Kind : uint8_t {
    object,
    tlv,
    subobject,
    parameter,
    capability,
    attribute,
    nlri,
    field,
    flags,
    text,
    hex
  };

  Kind kind = Kind::field;
  std::string name;
  size_t offset = 0;  // in the message
  size_t length = 0;  // in bytes, with the header and without padding
  // Of an object its class, and of any other part its type. Text is the peer's, unescaped.
  std::variant<uint64_t, double, std::string> value;
  uint8_t object_type = 0;
  std::string meaning;
  std::vector<std::string> flags;  // the names of those that are set
  std::vector<Node> children;

  // Whether it holds fields.
  bool is_part() const { return kind < Kind::field; }
};

}  // namespace headend::wire

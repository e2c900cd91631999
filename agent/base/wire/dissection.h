#pragma once

#include <algorithm>
#include <optional>

#include "agent/base/wire/node.h"

namespace headend::wire {

struct Problem {
  enum class Kind : uint8_t { malformed, fault, departure };

  Kind kind = Kind::malformed;
  std::optional<size_t> offset;
  std::string cause;
  std::string rule;
  std::string error;  // the PCErr or NOTIFICATION that answers it, in words
};

// A message as `decode` shows it.
struct Dissection {
  std::string_view protocol;
  std::string_view error_message;  // what that protocol calls one
  std::string type;                // empty if the bytes do not begin with a header
  std::vector<Node> nodes;
  std::vector<Problem> problems;

  // Departures alone leave a message valid.
  bool is_valid() const {
    return std::ranges::all_of(
        problems, [](const Problem& problem) { return problem.kind == Problem::Kind::departure; });
  }
};

}  // namespace headend::wire

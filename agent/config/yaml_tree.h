#pragma once

// YAML (and so JSON) as a plain tree with line numbers, within limits.

#include <memory>

#include "agent/config/text_file.h"

namespace headend::config {

struct YamlNode {
  enum class Kind : uint8_t { null, scalar, list, map };
  struct Member {
    std::string key;  // in lower case, with hyphens for underscores; empty in a list
    int line = 0;
    std::shared_ptr<const YamlNode> value;
  };

  Kind kind = Kind::null;
  int line = 0;
  std::string text;
  std::vector<Member> members;
  size_t weight = 1;  // its size with aliases expanded
};

inline constexpr size_t kDeepestNesting = 32;
inline constexpr size_t kMostAliasedValues = 2'000'000;

// A key as a YamlNode has it: in lower case, with hyphens for underscores.
std::string as_key(std::string_view text);

// Duplicate keys are added to `mistakes`. What stops the parser is thrown as BadFile.
std::shared_ptr<const YamlNode> parse_yaml(std::string text, const std::string& name,
                                           std::vector<Mistake>& mistakes);

}  // namespace headend::config

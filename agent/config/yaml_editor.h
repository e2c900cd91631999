#pragma once

// Changed copies of parts of a YamlTree, and their text. A copy shares what has not changed.

#include <deque>
#include <vector>

#include "agent/config/yaml_tree.h"

namespace headend::config {

// It owns the nodes that it makes.
class YamlEditor {
 public:
  YamlNode scalar(std::string text) { return YamlNode(texts_.emplace_back(std::move(text))); }
  YamlNode list(std::vector<YamlMember> items) {
    return keep(YamlNode::Kind::list, std::move(items));
  }
  YamlNode list_of(std::span<const std::string> texts);
  // The map with that key set. Anything but a map counts as an empty one.
  YamlNode with(const YamlNode& map, std::string_view key, const YamlNode& value);
  YamlNode without(const YamlNode& map, std::string_view key);
  YamlNode keep(YamlNode::Kind kind, std::vector<YamlMember> members);

 private:
  std::deque<std::string> texts_;
  std::deque<std::vector<YamlMember>> members_;
};

// A null node if there is no such key.
YamlNode value_of(const YamlNode& map, std::string_view key);
// A single value counts as a list of one.
std::vector<YamlMember> items_of(const YamlNode& node);
// Text that reads back as the same tree.
std::string to_yaml(const YamlNode& node);

}  // namespace headend::config

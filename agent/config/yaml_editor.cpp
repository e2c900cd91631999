#include "agent/config/yaml_editor.h"

#include <absl/strings/ascii.h>

#include <algorithm>

#include "agent/base/json_writer.h"
#include "agent/base/text.h"

namespace headend::config {
namespace {

constexpr size_t kWidestFlow = 100;

std::vector<YamlMember> members_of_map(const YamlNode& map) {
  if (map.kind() != YamlNode::Kind::map) return {};
  return {map.members().begin(), map.members().end()};
}

void append_scalar(std::string& out, std::string_view text) {
  const auto is_plain = [](char c) {
    return absl::ascii_isalnum(c) || std::string_view("-_./").find(c) != std::string_view::npos;
  };
  if (!text.empty() && text.front() != '-' && !text.starts_with("...") &&
      std::ranges::all_of(text, is_plain) && lower_case(text) != "null") {
    out += text;
  } else {
    JsonWriter(out).value(text);
  }
}

// On one line. It stops early once `out` is longer than `limit`.
void append_flow(std::string& out, const YamlNode& node, size_t limit) {
  if (node.kind() == YamlNode::Kind::null) return void(out += "null");
  if (node.kind() == YamlNode::Kind::scalar) return append_scalar(out, node.text());
  const bool is_map = node.kind() == YamlNode::Kind::map;
  out += is_map ? '{' : '[';
  for (const YamlMember& member : node.members()) {
    if (out.size() > limit) return;
    if (&member != node.members().data()) out += ", ";
    if (is_map) {
      append_scalar(out, *member.key);
      out += ": ";
    }
    append_flow(out, member.value, limit);
  }
  out += is_map ? '}' : ']';
}

// Each member on a line of its own. The first follows what `out` ends with.
void append_block(std::string& out, const YamlNode& node, size_t indent) {
  const bool is_map = node.kind() == YamlNode::Kind::map;
  for (const YamlMember& member : node.members()) {
    if (&member != node.members().data()) out.append(indent, ' ');
    const size_t limit = out.size() + kWidestFlow - std::min(indent, kWidestFlow);
    if (is_map) append_scalar(out, *member.key);
    out += is_map ? ':' : '-';
    const size_t value_start = out.size();
    append_flow(out += ' ', member.value, limit);
    if (out.size() <= limit || member.value.members().empty()) {
      out += '\n';
      continue;
    }
    out.resize(value_start);
    is_map ? out.append("\n").append(indent + 2, ' ') : out.append(" ");
    append_block(out, member.value, indent + 2);
  }
}

}  // namespace

YamlNode YamlEditor::keep(YamlNode::Kind kind, std::vector<YamlMember> members) {
  const std::vector<YamlMember>& kept = members_.emplace_back(std::move(members));
  return {kind, kept.data(), kept.size()};
}

YamlNode YamlEditor::list_of(std::span<const std::string> texts) {
  std::vector<YamlMember> items;
  items.reserve(texts.size());
  for (const std::string& text : texts) items.push_back({.value = scalar(text)});
  return list(std::move(items));
}

YamlNode YamlEditor::with(const YamlNode& map, std::string_view key, const YamlNode& value) {
  std::vector<YamlMember> members = members_of_map(map);
  const auto found =
      std::ranges::find_if(members, [&](const YamlMember& one) { return *one.key == key; });
  if (found != members.end()) {
    found->value = value;
  } else {
    members.push_back({&texts_.emplace_back(key), value});
  }
  return keep(YamlNode::Kind::map, std::move(members));
}

YamlNode YamlEditor::without(const YamlNode& map, std::string_view key) {
  std::vector<YamlMember> members = members_of_map(map);
  std::erase_if(members, [&](const YamlMember& one) { return *one.key == key; });
  return keep(YamlNode::Kind::map, std::move(members));
}

YamlNode value_of(const YamlNode& map, std::string_view key) {
  if (map.kind() != YamlNode::Kind::map) return {};
  for (const YamlMember& member : map.members()) {
    if (*member.key == key) return member.value;
  }
  return {};
}

std::vector<YamlMember> items_of(const YamlNode& node) {
  if (node.kind() == YamlNode::Kind::null) return {};
  if (node.kind() != YamlNode::Kind::list) return {{.value = node}};
  return {node.members().begin(), node.members().end()};
}

std::string to_yaml(const YamlNode& node) {
  std::string out;
  if (node.members().empty()) {
    append_flow(out, node, SIZE_MAX);
    return out + '\n';
  }
  append_block(out, node, 0);
  return out;
}

}  // namespace headend::config

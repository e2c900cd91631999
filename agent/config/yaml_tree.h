#pragma once

// A YAML or JSON text as a read-only tree with line numbers. The text is parsed as a stream, so a
// file that breaks a limit is refused at that point, whatever follows it.

#include <cstdint>
#include <memory>
#include <span>

#include "agent/config/text_file.h"

namespace headend::config {

struct YamlMember;

// A view into a YamlTree. An alias shares its anchor's content.
class YamlNode {
 public:
  enum class Kind : uint8_t { null, scalar, list, map };

  YamlNode() = default;
  explicit YamlNode(std::string_view text)
      : content_(text.data()), size_(static_cast<uint32_t>(text.size())), kind_(Kind::scalar) {}
  YamlNode(Kind kind, const YamlMember* members, size_t count)
      : content_(members), size_(static_cast<uint32_t>(count)), kind_(kind) {}

  Kind kind() const { return kind_; }
  // Empty unless it is a scalar.
  std::string_view text() const;
  // Empty unless it is a list or a map.
  std::span<const YamlMember> members() const;

 private:
  const void* content_ = nullptr;
  uint32_t size_ = 0;
  Kind kind_ = Kind::null;
};

struct YamlMember {
  const std::string* key = nullptr;  // as as_key() gives it; null outside a map
  YamlNode value;
  int line = 0;
};

inline std::string_view YamlNode::text() const {
  if (kind_ != Kind::scalar) return {};
  return {static_cast<const char*>(content_), size_};
}

inline std::span<const YamlMember> YamlNode::members() const {
  if (kind_ == Kind::scalar) return {};
  return {static_cast<const YamlMember*>(content_), size_};
}

class YamlTree {
 public:
  struct Storage;

  // Duplicate keys are added to `mistakes`. What stops the parser is thrown as BadFile.
  YamlTree(std::string text, const std::string& name, std::vector<Mistake>& mistakes);
  ~YamlTree();

  const YamlMember& root() const { return root_; }

 private:
  std::unique_ptr<Storage> storage_;
  YamlMember root_;
};

inline constexpr size_t kDeepestNesting = 32;
inline constexpr size_t kMostAliasedValues = 2'000'000;

// In lower case, with hyphens for underscores.
std::string as_key(std::string_view text);

}  // namespace headend::config

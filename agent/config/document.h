#pragma once

// Typed reading of a YAML file. A wrong value is recorded with its line and reads as absent, so
// that one pass finds every mistake; finish() then throws them all.

#include <initializer_list>
#include <limits>
#include <span>

#include "agent/base/time.h"
#include "agent/config/yaml_tree.h"
#include "fib/segment.h"

namespace headend::config {

class Field;

class Document {
 public:
  // `name` is the file's path. Both throw BadFile.
  Document(std::string_view bytes, std::string name);
  static Document load(const std::string& path) { return {read_file(path), path}; }
  Document(const Document&) = delete;
  Document& operator=(const Document&) = delete;

  Field root();
  const std::string& name() const { return name_; }
  // A path that the file gives, relative to the file.
  std::string resolve(const std::string& path) const;
  void add(Mistake mistake);
  void finish();

 private:
  std::string name_;
  std::vector<Mistake> mistakes_;
  YamlTree tree_;
};

template <typename T>
struct Choice {
  std::string_view name;
  T value;
};

// A place in a document, which may be empty.
class Field {
 public:
  Field(Document& document, const YamlNode* node, std::string_view key, int line)
      : document_(&document), node_(node), key_(key), line_(line) {}

  explicit operator bool() const {
    return node_ != nullptr && node_->kind() != YamlNode::Kind::null;
  }
  // Whether the key is there, even with no value.
  bool is_given() const { return node_ != nullptr; }
  bool is_mapping() const {
    return *this && node_->kind() == YamlNode::Kind::map && !is_cut_address();
  }
  bool is_single_value() const { return *this && node_->kind() == YamlNode::Kind::scalar; }
  bool is_word(std::string_view word) const;
  YamlNode node() const { return node_ != nullptr ? *node_ : YamlNode(); }
  std::string_view key() const { return key_; }
  int line() const { return line_; }
  Document& document() const { return *document_; }
  void fail(const std::string& text) const;

  // Records a mistake unless this is empty, or a mapping with only these keys.
  const Field& allow(std::span<const std::string_view> keys) const;
  const Field& allow(std::initializer_list<std::string_view> keys) const {
    return allow(std::span(keys.begin(), keys.size()));
  }
  Field operator[](std::string_view key) const;
  Field required(std::string_view key) const;
  // Of a mapping whose keys are the user's own.
  std::vector<Field> members() const;
  // A single value counts as a list of one.
  std::vector<Field> items() const;

  std::optional<std::string> text() const;
  std::optional<std::string> path() const;
  std::optional<bool> boolean() const;
  std::optional<double> decimal(double min, double max) const;
  std::optional<Duration> seconds() const;
  // May carry /32 or /128; with `any_length`, any prefix length.
  std::optional<fib::Address> address(bool any_length = false) const;
  std::optional<fib::Prefix> prefix() const;
  std::optional<fib::Sid> sid() const;

  template <typename T>
  std::optional<T> number(uint64_t min = 0, uint64_t max = std::numeric_limits<T>::max()) const {
    const auto value = whole_number(min, max);
    return value ? std::optional(static_cast<T>(*value)) : std::nullopt;
  }

  template <typename T>
  std::optional<T> choice(std::span<const Choice<T>> choices) const {
    if (!*this) return std::nullopt;
    std::vector<std::string_view> names;
    names.reserve(choices.size());
    for (const Choice<T>& one : choices) names.push_back(one.name);
    const auto position = position_among(names);
    return position ? std::optional(choices[*position].value) : std::nullopt;
  }
  template <typename T>
  std::optional<T> choice(std::initializer_list<Choice<T>> choices) const {
    return choice(std::span(choices.begin(), choices.size()));
  }
  std::optional<size_t> position_among(std::span<const std::string_view> names) const;

 private:
  // YAML reads a bare address that ends in "::" as a key with no value.
  bool is_cut_address() const {
    return *this && node_->kind() == YamlNode::Kind::map && node_->members().size() == 1 &&
           node_->members()[0].key->ends_with(':');
  }
  std::optional<uint64_t> whole_number(uint64_t min, uint64_t max) const;
  std::nullopt_t is_not(std::string_view wanted) const;

  Document* document_;
  const YamlNode* node_;
  std::string_view key_;
  int line_;
};

// Leaves the default in place when the file gives nothing.
template <typename T, typename U>
void set_if_given(T& target, const std::optional<U>& given) {
  if (given) target = *given;
}

}  // namespace headend::config

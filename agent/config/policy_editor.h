#pragma once

// Applies edits to the entries of `policies`. The result is read as a file's would be, so the same
// checks hold, and it can be printed as a file.

#include "agent/config/policy_scope.h"
#include "agent/config/yaml_editor.h"

namespace headend::config {

class PolicyEditor {
 public:
  // The config has its table and its members, and the entries have no mistakes.
  PolicyEditor(const Field& policies, const Config& config, const lsp::Limits& limits);

  // Returns whether it found something to change. Throws BadFile.
  bool apply(PolicyEdit& edit);
  // It lives as long as the editor.
  YamlNode result();

 private:
  using Names = std::vector<std::string>;  // of headends, in ascending order
  struct Entry {
    YamlMember place;
    PolicyScope scope;
  };

  Entry entry_of(const YamlNode& node, int line);
  std::vector<lsp::ConfiguredPolicy> read_alone(const YamlNode& node) const;
  const Names& holders_of(const Entry& entry) const;
  std::vector<size_t> isolate(const policy::PolicyKey& key, const Names& headends);
  bool isolate_in(size_t position, const policy::PolicyKey& key, const Names& headends);
  void add(PolicyEdit& edit);
  void add_many(const Entry& added, const PolicyEdit& edit);
  void merge(Entry& entry, const YamlNode& added, const PolicyEdit& edit);
  bool change_paths(Entry& entry, const PolicyEdit& edit);
  void set_paths(Entry& entry, std::vector<YamlMember> paths, const policy::PolicyKey& key);

  Document& document_;
  const Config& config_;
  lsp::Limits limits_;
  ScopeReader scopes_;
  Names everyone_;
  YamlEditor yaml_;
  std::deque<Document> added_;
  std::vector<Entry> entries_;
};

}  // namespace headend::config

#pragma once

// Applies edits to the entries of `policies`. The result is read as a file's would be, so the same
// checks hold, and it can be printed as a file.

#include "agent/config/entry_splitter.h"

namespace headend::config {

class PolicyEditor {
 public:
  // The config's SID table and members must have been read already, and the entries must be valid.
  PolicyEditor(const Field& policies, const Config& config, const lsp::Limits& limits);

  // Returns whether it found something to change. Throws BadFile.
  bool apply(PolicyEdit& edit);
  // It lives as long as the editor.
  YamlNode result();

 private:
  using Policies = std::vector<lsp::ConfiguredPolicy>;

  YamlNode parse_entry(const PolicyEdit& edit);
  void add(PolicyEdit& edit);
  void merge(PolicyEntry& entry, const Policies& present, const YamlNode& added,
             const lsp::ConfiguredPolicy& wanted, bool is_new);
  std::string text_of_path(const YamlNode& path);
  size_t find_path(const lsp::ConfiguredPolicy& policy, const std::vector<YamlMember>& items,
                   PolicyEdit& edit);
  bool change_paths(PolicyEntry& entry, PolicyEdit& edit);
  void set_paths(PolicyEntry& entry, const Policies& present, std::vector<YamlMember> paths);

  const Config& config_;
  YamlEditor yaml_;
  EntrySplitter splitter_;
  std::deque<Document> added_;
  std::vector<PolicyEntry> entries_;
};

}  // namespace headend::config

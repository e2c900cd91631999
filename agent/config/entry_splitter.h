#pragma once

// One entry of `policies` can stand for many policies on many headends. To change some of them, it
// is split into entries that have only those, and entries that have none.

#include <map>

#include "agent/config/policy_scope.h"
#include "agent/config/yaml_editor.h"

namespace headend::config {

struct PolicyEntry {
  YamlMember place;
  PolicyScope scope;
  bool is_chosen = false;
};

class EntrySplitter {
 public:
  using Names = std::vector<std::string>;  // of headends, in ascending order

  // The config's SID table and members must have been read already.
  EntrySplitter(const Config& config, const lsp::Limits& limits, YamlEditor& yaml);

  // Both throw BadFile.
  PolicyEntry entry_of(const YamlNode& node, int line);
  std::vector<lsp::ConfiguredPolicy> read(const YamlNode& node) const;

  const Names& everyone() const { return everyone_; }
  const Names& holders_of(const PolicyEntry& entry) const {
    return entry.scope.headends ? *entry.scope.headends : everyone_;
  }

  // Splits the entries, and marks as chosen exactly those that put the given policies on the given
  // headends. The keys must be in ascending order.
  void choose(std::vector<PolicyEntry>& entries, std::span<const policy::PolicyKey> keys,
              const Names& headends);

 private:
  using Colors = std::vector<uint32_t>;
  using ColorsByEndpoint = std::map<fib::Address, Colors>;

  Colors colors_hit(const PolicyEntry& entry, const PolicyScope::Endpoint& endpoint,
                    const ColorsByEndpoint& wanted);
  void split(const PolicyEntry& entry, const ColorsByEndpoint& wanted, const Names& headends,
             std::vector<PolicyEntry>& parts);

  const Config& config_;
  lsp::Limits limits_;
  YamlEditor& yaml_;
  ScopeReader scopes_;
  Names everyone_;
  Document mistakes_{"{}", ""};
};

}  // namespace headend::config

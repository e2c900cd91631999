#pragma once

// What one entry of `policies` stands for: a policy for each of its colors and endpoints, on each
// of its headends.

#include "agent/config/config.h"
#include "fib/hash_table.h"

namespace headend::config {

// In ascending order; null for all.
using HeadendNames = std::shared_ptr<const std::vector<std::string>>;

struct PolicyScope {
  struct Endpoint {
    fib::Address address;
    const fib::Node* node = nullptr;  // if it was given by name
  };

  absl::InlinedVector<std::pair<uint32_t, uint32_t>, 1> colors;  // first and last of each range
  absl::InlinedVector<Endpoint, 1> endpoints;
  HeadendNames headends;
  // Whether the entry is written as a list, even a list of one. Path names depend on this, so
  // shortening a list renames no path.
  bool lists_colors = false;
  bool lists_endpoints = false;

  uint64_t size() const;
  // An entry with one color and one address is taken as it stands, even by the headend at that
  // address.
  bool is_plain() const {
    return !lists_colors && !lists_endpoints && !headends && endpoints.front().node == nullptr;
  }
};

class ScopeReader {
 public:
  // The config's SID table and members must have been read already.
  explicit ScopeReader(const Config& config) : config_(config), table_(config.network->ted()) {}

  // It has at least one color and one endpoint. After a mistake they may be 0 and no address.
  PolicyScope read(const Field& entry);

 private:
  static void read_colors(const Field& field, PolicyScope& scope);
  void read_endpoints(const Field& field, PolicyScope& scope) const;
  HeadendNames read_headends(const Field& field);

  const Config& config_;
  const fib::Ted& table_;
  HashSet<std::string> members_;  // filled when first needed
};

// Finds a key, such as a path's name, that is used twice on one headend. Different headends may use
// the same key.
template <typename Key, typename Value>
class HeadendClaims {
 public:
  // Returns the value of an earlier claim that one of these headends has, or null.
  const Value* claim(const Key& key, const HeadendNames& headends, const Value& value) {
    if (!headends) {
      if (const auto some = of_any_.find(key); some != of_any_.end()) return &some->second;
      const auto [all, is_new] = of_all_.try_emplace(key, value);
      return is_new ? nullptr : &all->second;
    }
    if (const auto all = of_all_.find(key); all != of_all_.end()) return &all->second;
    of_any_.try_emplace(key, value);
    for (const std::string& name : *headends) {
      const auto [one, is_new] = of_one_.try_emplace({key, name}, value);
      if (!is_new) return &one->second;
    }
    return nullptr;
  }

 private:
  HashMap<Key, Value> of_all_;
  HashMap<Key, Value> of_any_;
  HashMap<std::pair<Key, std::string>, Value> of_one_;
};

}  // namespace headend::config

#pragma once

#include <absl/container/flat_hash_set.h>

#include <cstdint>
#include <optional>

namespace headend {

// Finds records by a key that the records themselves hold. It keeps only each id and a part of the
// key's hash, so it is small, and neither growing nor a miss has to touch a record. Unlike a
// HashSet it does not survive std::bad_alloc in insert().
class IdIndex {
 public:
  // `has_key` says whether the record of an id has the key that `hash` is of.
  template <typename HasKey>
  std::optional<uint32_t> find(size_t hash, const HasKey& has_key) const {
    const auto found = entries_.find(Probe<HasKey>{static_cast<uint32_t>(hash), has_key});
    return found == entries_.end() ? std::nullopt : std::optional(found->id);
  }
  void insert(size_t hash, uint32_t id) { entries_.insert({static_cast<uint32_t>(hash), id}); }
  void erase(size_t hash, uint32_t id) { entries_.erase(Entry{static_cast<uint32_t>(hash), id}); }

 private:
  struct Entry {
    uint32_t hash;
    uint32_t id;
  };
  template <typename HasKey>
  struct Probe {
    uint32_t hash;
    const HasKey& has_key;
  };
  struct Hash {
    using is_transparent = void;
    size_t operator()(const auto& item) const { return item.hash; }
  };
  struct Equal {
    using is_transparent = void;
    bool operator()(const Entry& one, const Entry& other) const { return one.id == other.id; }
    template <typename HasKey>
    bool operator()(const Entry& entry, const Probe<HasKey>& probe) const {
      return entry.hash == probe.hash && probe.has_key(entry.id);
    }
  };

  absl::flat_hash_set<Entry, Hash, Equal> entries_;
};

}  // namespace headend

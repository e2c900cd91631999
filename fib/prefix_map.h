#pragma once

#include <absl/container/btree_set.h>
#include <absl/container/inlined_vector.h>

#include <algorithm>
#include <tuple>
#include <vector>

#include "fib/address.h"
#include "fib/hash_table.h"

namespace headend::fib {

// Values stored under IP prefixes, several for a prefix if need be. A longest-prefix match makes
// one hash lookup for each prefix length in use. T must be ordered, with T{} as its least value.
template <typename T>
class PrefixMap {
 public:
  void insert(const Prefix& prefix, const T& value) {
    const auto [entry, is_new] = values_.try_emplace(key_of(prefix));
    Values& values = entry->second;
    const auto* slot = std::ranges::lower_bound(values, value);
    if (slot == values.end() || *slot != value) values.insert(slot, value);
    if (!is_new) return;
    keys_.insert(entry->first);
    auto& lengths = lengths_[prefix.address.is_v6()];
    auto place = std::ranges::lower_bound(lengths, prefix.length, std::greater<>(), &Length::bits);
    if (place == lengths.end() || place->bits != prefix.length) {
      place = lengths.insert(place, {prefix.length});
    }
    ++place->uses;
  }

  void erase(const Prefix& prefix, const T& value) {
    const auto entry = values_.find(key_of(prefix));
    if (entry == values_.end()) return;
    Values& values = entry->second;
    const auto* slot = std::ranges::lower_bound(values, value);
    if (slot != values.end() && *slot == value) values.erase(slot);
    if (!values.empty()) return;
    keys_.erase(entry->first);
    values_.erase(entry);
    auto& lengths = lengths_[prefix.address.is_v6()];
    const auto place = std::ranges::find(lengths, prefix.length, &Length::bits);
    if (--place->uses == 0) lengths.erase(place);
  }

  // Offers the values of exactly this prefix, in order from `first`, until `take` returns false.
  // Returns whether it took any.
  template <typename Take>
  bool exact(const Prefix& prefix, Take take, const T& first = {}) const {
    return offer(key_of(prefix), take, first);
  }

  // Does the same for each prefix that holds the address, longest first, until a value is taken.
  // Returns the length of that prefix, or -1.
  template <typename Take>
  int longest(const Address& address, Take take, const T& first = {}) const {
    const absl::uint128 bits = left_aligned(address);
    for (const Length& length : lengths_[address.is_v6()]) {
      if (offer(key_of(address.is_v6(), bits, length.bits), take, first)) return length.bits;
    }
    return -1;
  }

  // Visits the values of the longer prefixes that lie inside this one.
  template <typename Visit>
  void inside(const Prefix& prefix, Visit visit) const {
    const Key outer = key_of(prefix);
    for (auto key = keys_.upper_bound(outer); key != keys_.end(); ++key) {
      if (key_of(key->v6, absl::MakeUint128(key->high, key->low), outer.length) != outer) return;
      for (const T& value : values_.at(*key)) visit(value);
    }
  }

  bool empty() const { return values_.empty(); }

 private:
  struct Key {
    bool v6;
    uint64_t high;
    uint64_t low;
    uint8_t length;

    std::strong_ordering operator<=>(const Key&) const = default;
    template <typename H>
    friend H AbslHashValue(H state, const Key& key) {
      return H::combine(std::move(state), key.high, key.low ^ key.length);
    }
  };
  using Values = absl::InlinedVector<T, 2>;  // in order
  struct Length {
    uint8_t bits;
    size_t uses = 0;
  };

  static absl::uint128 left_aligned(const Address& address) {
    return address.number() << (128 - address.width());
  }
  static Key key_of(bool v6, absl::uint128 bits, uint8_t length) {
    bits = length == 0 ? 0 : bits >> (128 - length) << (128 - length);
    return {v6, absl::Uint128High64(bits), absl::Uint128Low64(bits), length};
  }
  static Key key_of(const Prefix& prefix) {
    return key_of(prefix.address.is_v6(), left_aligned(prefix.address), prefix.length);
  }

  template <typename Take>
  bool offer(const Key& key, Take& take, const T& first) const {
    const auto entry = values_.find(key);
    if (entry == values_.end()) return false;
    const Values& values = entry->second;
    const auto* start = std::ranges::lower_bound(values, first);
    return std::find_if_not(start, values.end(), take) != start;
  }

  HashMap<Key, Values> values_;
  absl::btree_set<Key> keys_;                   // a prefix comes right before those inside it
  std::array<std::vector<Length>, 2> lengths_;  // of IPv4 and of IPv6, longest first
};

}  // namespace headend::fib

#pragma once

// Abseil's flat hash tables, made to survive std::bad_alloc. Abseil changes a table before it
// allocates, so a failure leaves one that cannot even be destroyed. A reload or a command that runs
// out of memory must unwind, so these allocate first: a failed insertion changes no element.

#include <absl/container/flat_hash_map.h>
#include <absl/container/flat_hash_set.h>

#include <initializer_list>
#include <tuple>
#include <type_traits>
#include <unordered_map>
#include <utility>

namespace headend {

// Grows an Abseil table before it would grow by itself.
template <typename Table>
class GrowingAhead : public Table {
 public:
  void reserve(size_t count) {
    if (count > 0 && !has_room_at(count - 1)) grow_to(count * 32 / 25 + 1);
  }

 protected:
  bool is_full() const { return !has_room_at(this->size()); }
  void make_room() {
    if (is_full()) grow_to(2 * this->capacity() + 1);
  }

 private:
  // Up to this load, Abseil reuses the slots of erased elements and allocates nothing.
  bool has_room_at(size_t size) const { return size * 32 < this->capacity() * 25; }

  // Only the constructor allocates. merge() moves the elements, keys included.
  void grow_to(size_t capacity) {
    Table larger(capacity);
    larger.merge(*this);
    Table::swap(larger);
  }
};

template <typename Key, typename... HashAndEqual>
class HashSet : public GrowingAhead<absl::flat_hash_set<Key, HashAndEqual...>> {
  using Table = absl::flat_hash_set<Key, HashAndEqual...>;
  using Inserted = std::pair<typename Table::iterator, bool>;

 public:
  HashSet() = default;
  template <typename Iterator>
  HashSet(Iterator first, Iterator last) {
    insert(first, last);
  }
  HashSet(std::initializer_list<Key> keys) { insert(keys.begin(), keys.end()); }
  HashSet(const HashSet& other) : GrowingAhead<Table>() {
    this->reserve(other.size());
    insert(other.begin(), other.end());
  }
  HashSet(HashSet&&) noexcept = default;
  HashSet& operator=(const HashSet& other) { return *this = HashSet(other); }
  HashSet& operator=(HashSet&&) noexcept = default;

  Inserted insert(Key key) {
    if (this->is_full() && !this->contains(key)) this->make_room();
    return Table::insert(std::move(key));
  }
  template <typename Iterator>
  void insert(Iterator first, Iterator last) {
    for (; first != last; ++first) insert(*first);
  }
  template <typename... Arguments>
  Inserted emplace(Arguments&&... arguments) {
    return insert(Key(std::forward<Arguments>(arguments)...));
  }
};

template <typename Key, typename Value, typename... HashAndEqual>
class HashMap : public GrowingAhead<absl::flat_hash_map<Key, Value, HashAndEqual...>> {
  using Table = absl::flat_hash_map<Key, Value, HashAndEqual...>;
  using Inserted = std::pair<typename Table::iterator, bool>;

 public:
  HashMap() = default;
  HashMap(const HashMap& other) : GrowingAhead<Table>() {
    this->reserve(other.size());
    for (const auto& [key, value] : other) try_emplace(key, value);
  }
  HashMap(HashMap&&) noexcept = default;
  HashMap& operator=(const HashMap& other) { return *this = HashMap(other); }
  HashMap& operator=(HashMap&&) noexcept = default;

  // `key` is a Key, or anything that find() takes.
  template <typename Given = Key, typename... Arguments>
  Inserted try_emplace(const Given& key, Arguments&&... arguments) {
    static_assert(std::is_nothrow_copy_constructible_v<Key> ||
                      std::is_standard_layout_v<std::pair<Key, Value>>,
                  "Abseil copies such keys as the table grows; use a struct, or a NodeHashMap");
    if constexpr (std::is_nothrow_constructible_v<Key, const Given&> &&
                  std::is_nothrow_constructible_v<Value, Arguments...>) {
      if (!this->is_full()) return Table::try_emplace(key, std::forward<Arguments>(arguments)...);
    }
    if (const auto found = this->find(key); found != this->end()) return {found, false};
    // What may throw is done outside the table, and then moved in.
    Key own_key(key);
    auto value =
        std::make_from_tuple<Value>(std::forward_as_tuple(std::forward<Arguments>(arguments)...));
    this->make_room();
    return Table::try_emplace(std::move(own_key), std::move(value));
  }
  template <typename Given>
  Inserted emplace(const Key& key, Given&& value) {
    return try_emplace(key, std::forward<Given>(value));
  }
  Inserted insert_or_assign(const Key& key, Value value) {
    const Inserted inserted = try_emplace(key);
    inserted.first->second = std::move(value);
    return inserted;
  }
  template <typename Given = Key>
  Value& operator[](const Given& key) {
    return try_emplace(key).first->second;
  }
  void insert() = delete;
};

// For values that must stay where they are. Abseil's node_hash_map cannot be made safe from
// outside.
template <typename Key, typename Value>
using NodeHashMap = std::unordered_map<Key, Value, absl::Hash<Key>>;

}  // namespace headend

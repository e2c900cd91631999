#pragma once

#include <fmt/core.h>

#include <set>
#include <span>

#include "agent/config/document.h"
#include "fib/hash_table.h"

namespace headend::config {

// What an import has left out or assumed. Notes of one kind stay together, and only the first few
// are kept, so that a large network does not bury the rare ones.
class Notes {
 public:
  // The format is the note's kind.
  template <typename... Values>
  void add(fmt::format_string<Values...> format, Values&&... values) {
    Group& group = group_of(format);
    if (++group.count > kMostOfAKind) return;
    group.lines.push_back(fmt::format(format, std::forward<Values>(values)...));
  }
  // For what holds of the whole input.
  void add_once(std::string_view text);
  // Names a field that a SID table has no place for.
  void no_place_for(std::string_view field);
  // Does so for each key of the mapping that has a value and is not among those read.
  void no_place_for_others(const Field& mapping, std::initializer_list<std::string_view> read);

  // They are safe to print.
  std::vector<std::string> lines() const;

 private:
  static constexpr size_t kMostOfAKind = 10;
  struct Group {
    std::vector<std::string> lines;
    size_t count = 0;
  };

  Group& group_of(fmt::string_view kind);

  std::vector<Group> groups_;
  HashMap<std::string, size_t> places_;
  std::set<std::string, std::less<>> fields_;
};

}  // namespace headend::config

#pragma once

#include <absl/strings/str_split.h>

#include <algorithm>

#include "agent/api/call.h"
#include "agent/base/text.h"

namespace headend::api {

// The `search` and the `limit` of a list. An item is taken if its text has each word, in any case.
class Search {
 public:
  explicit Search(const Call& call)
      : words_(
            absl::StrSplit(lower_case(call.text("search").value_or("")), ' ', absl::SkipEmpty())),
        room_(call.number("limit", UINT32_MAX).value_or(UINT64_MAX)) {}

  bool is_full() const { return room_ == 0; }

  // The text is made only if there are words to look for.
  template <typename TextOf>
  bool takes(TextOf text_of) {
    const std::string text = words_.empty() ? "" : lower_case(text_of());
    const auto is_missing = [&](const std::string& word) {
      return text.find(word) == std::string::npos;
    };
    if (is_full() || std::ranges::any_of(words_, is_missing)) return false;
    --room_;
    return true;
  }

 private:
  std::vector<std::string> words_;
  uint64_t room_;
};

}  // namespace headend::api

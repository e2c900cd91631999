#pragma once

// Hands out PLSP-IDs, and finds the path of one.

#include "agent/policy/model.h"
#include "fib/hash_table.h"

namespace headend::lsp {

class PlspIds {
 public:
  // The one that take() gives next; 0 if all are in use.
  uint32_t next() const;
  uint32_t take(policy::PathId path);
  void release(uint32_t plsp_id);
  policy::PathId find(uint32_t plsp_id) const;

 private:
  // IDs come in sequence, so neighbors share an entry, which stays in the cache.
  static constexpr uint32_t kPageSize = 16;
  struct Page {
    Page() { paths.fill(policy::kNoPath); }
    std::array<policy::PathId, kPageSize> paths;
    uint32_t used = 0;
  };

  HashMap<uint32_t, Page> pages_;
  uint32_t used_ = 0;
  mutable uint32_t last_ = 0;  // the search goes on after it
  bool has_wrapped_ = false;   // until then, every ID after `last_` is free
};

}  // namespace headend::lsp

#pragma once

// Which paths to verify again when something changes. A path depends on the lookups that its
// verdict rests on, and on the values that would count if they were our binding SIDs.
//
// After a change of the network each distinct lookup is answered again, once, however many paths
// share it. Only the paths of a lookup whose answer differs are outdated.

#include "agent/base/id_index.h"
#include "agent/policy/model.h"
#include "fib/hash_table.h"
#include "verify/lookup.h"

namespace headend::policy {

class Dependencies {
 public:
  explicit Dependencies(const fib::Network& network) : network_(network) {}

  // Drops what the path depended on. Comes before a path's first add(), too.
  void forget(PathId path);
  void add(PathId path, std::span<const verify::Lookup> lookups);
  void add(PathId path, const fib::Sid& possible_binding);
  // Appends to `paths`, perhaps with repeats.
  void collect_users(const fib::Sid& binding, std::vector<PathId>& paths) const;

  // Must come between a change of the network, or of the headend's node, and the next add().
  // Returns whether it has outdated every path.
  bool take_note_of_network(fib::NodeId headend);
  // Whether every lookup has been answered since the network last changed.
  bool is_reviewed() const { return unreviewed_ == 0 && generation_ == network_.generation(); }
  // Answers up to `most` lookups again, and returns how many.
  size_t review(size_t most);
  bool has_outdated() const { return !outdated_.empty(); }
  // The paths that have been found outdated since the last call, perhaps with repeats.
  std::vector<PathId> take_outdated() { return std::exchange(outdated_, {}); }

 private:
  // Links are only ever appended. A path's old ones go stale when its version moves on, and are
  // swept once they outnumber the live ones. A version that wraps round costs a needless check.
  struct Link {
    PathId path : 22;  // a headend has fewer paths than there are PLSP-IDs, 2^20
    uint32_t version : 10;
  };
  using Links = std::vector<Link>;
  struct Record {
    uint32_t links : 22 = 0;
    uint32_t version : 10 = 0;
  };
  struct Watch {
    verify::Lookup lookup;
    uint32_t generation = 0;  // of the network, when it was answered
    uint64_t answer = 0;
    Links links;  // empty in a watch that is not in use
  };

  bool is_live(const Link& link) const { return records_[link.path].version == link.version; }
  Watch& watch_of(const verify::Lookup& lookup);
  uint32_t add_watch(const verify::Lookup& lookup);
  void link(PathId path, Links& links);
  void collect(const Links& links, std::vector<PathId>& paths) const;
  void answer_again(Watch& watch);
  void sweep();

  const fib::Network& network_;
  fib::NodeId headend_ = fib::kNoNode;
  uint32_t generation_ = 0;
  uint64_t headend_answer_ = 0;

  std::vector<Watch> watches_;
  std::vector<uint32_t> free_watches_;
  IdIndex by_lookup_;
  size_t unreviewed_ = 0;  // the watches below this index have yet to be reviewed
  std::vector<PathId> outdated_;

  HashMap<fib::Sid, Links> by_binding_;
  std::vector<Record> records_;
  size_t live_ = 0;
  size_t stale_ = 0;
};

}  // namespace headend::policy

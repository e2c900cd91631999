// Following a change of the network, in turns of bounded size.

#include "agent/policy/store.h"

namespace headend::policy {

bool Store::is_behind() const {
  return !dependencies_.is_reviewed() || dependencies_.has_outdated() || !outdated_.empty() ||
         !outdated_holders_.empty();
}

void Store::take_note_of_network() {
  if (!dependencies_.is_reviewed()) bindings_.forget_table();
  if (!dependencies_.take_note_of_network(self_)) return;
  paths_.for_each_id([&](PathId id) { mark_outdated(id); });
}

void Store::mark_outdated(PathId id) {
  Path& path = paths_[id];
  if (path.queued || std::exchange(path.outdated, true)) return;
  (policies_[path.policy].has_bindings ? outdated_holders_ : outdated_).push_back(id);
}

// No path is verified until all that are outdated are known, and then those of one policy are
// verified together. So a policy goes from its old state to its new one with nothing in between.
size_t Store::catch_up(Time now, size_t most) {
  take_note_of_network();
  const size_t reviewed = dependencies_.review(most);
  if (!dependencies_.is_reviewed()) return reviewed;
  for (const PathId id : dependencies_.take_outdated()) {
    if (paths_.contains(id)) mark_outdated(id);
  }

  const uint64_t before = verifications_;
  size_t skipped = 0;
  const auto work = [&] { return reviewed + skipped + (verifications_ - before); };
  is_catching_up_ = true;
  while (work() < most) {
    Backlog& backlog = outdated_holders_.empty() ? outdated_ : outdated_holders_;
    if (backlog.empty()) break;
    const PathId id = backlog.pop_front();
    if (!paths_.contains(id) || !paths_[id].outdated) {
      ++skipped;
      continue;
    }
    for (PathId path = policies_[paths_[id].policy].first; path != kNoPath;
         path = paths_[path].next) {
      if (paths_[path].outdated) queue_path(path);
    }
    settle(now);
  }
  is_catching_up_ = false;
  return work();
}

}  // namespace headend::policy

#include "agent/policy/dependencies.h"

namespace headend::policy {

void Dependencies::forget(PathId path) {
  constexpr size_t kStaleWorthIgnoring = 64;
  while (path >= records_.size()) records_.emplace_back();
  Record& record = records_[path];
  ++record.version;
  live_ -= record.links;
  stale_ += record.links;
  record.links = 0;
  if (stale_ > live_ + kStaleWorthIgnoring) sweep();
}

[[gnu::always_inline]] inline void Dependencies::link(PathId path, Links& links) {
  Record& record = records_[path];
  if (!links.empty() && links.back().path == path && is_live(links.back())) return;
  links.push_back({path, record.version});
  ++record.links;
  ++live_;
}

uint32_t Dependencies::add_watch(const verify::Lookup& lookup) {
  auto id = static_cast<uint32_t>(watches_.size());
  if (free_watches_.empty()) {
    watches_.emplace_back();
  } else {
    id = free_watches_.back();
    free_watches_.pop_back();
  }
  watches_[id] = {lookup, generation_, answer_to(lookup, network_, headend_)};
  by_lookup_.insert(lookup.hash(), id);
  return id;
}

inline Dependencies::Watch& Dependencies::watch_of(const verify::Lookup& lookup) {
  const auto id =
      by_lookup_.find(lookup.hash(), [&](uint32_t one) { return watches_[one].lookup == lookup; });
  return watches_[id ? *id : add_watch(lookup)];
}

void Dependencies::add(PathId path, std::span<const verify::Lookup> lookups) {
  for (const verify::Lookup& lookup : lookups) {
    Watch& watch = watch_of(lookup);
    // Bring the lookup up to date now, since this path was verified against the present network.
    // Otherwise a change that is undone before the review would go unnoticed.
    if (watch.generation != generation_) answer_again(watch);
    link(path, watch.links);
  }
}

void Dependencies::add(PathId path, const fib::Sid& possible_binding) {
  link(path, by_binding_[possible_binding]);
}

void Dependencies::collect_users(const fib::Sid& binding, std::vector<PathId>& paths) const {
  if (const auto found = by_binding_.find(binding); found != by_binding_.end()) {
    collect(found->second, paths);
  }
}

void Dependencies::collect(const Links& links, std::vector<PathId>& paths) const {
  for (const Link& link : links) {
    if (is_live(link)) paths.push_back(link.path);
  }
}

bool Dependencies::take_note_of_network(fib::NodeId headend) {
  if (headend == headend_ && generation_ == network_.generation()) return false;
  if (std::exchange(headend_, headend) != headend) {
    // The answers were another node's.
    watches_.clear();
    free_watches_.clear();
    by_lookup_ = {};
  }
  generation_ = network_.generation();
  unreviewed_ = watches_.size();
  const uint64_t answer = verify::answer_to({}, network_, headend_);
  return std::exchange(headend_answer_, answer) != answer;
}

size_t Dependencies::review(size_t most) {
  const size_t count = std::min(most, unreviewed_);
  for (const size_t left = unreviewed_ - count; unreviewed_ > left;) {
    Watch& watch = watches_[--unreviewed_];
    if (!watch.links.empty() && watch.generation != generation_) answer_again(watch);
  }
  return count;
}

void Dependencies::answer_again(Watch& watch) {
  watch.generation = generation_;
  const uint64_t answer = answer_to(watch.lookup, network_, headend_);
  if (std::exchange(watch.answer, answer) != answer) collect(watch.links, outdated_);
}

void Dependencies::sweep() {
  // Returns whether none are left.
  const auto prune = [&](Links& links) {
    const auto stale =
        std::remove_if(links.begin(), links.end(), [&](Link link) { return !is_live(link); });
    links.erase(stale, links.end());
    return links.empty();
  };
  for (uint32_t id = 0; id < watches_.size(); ++id) {
    Watch& watch = watches_[id];
    if (watch.links.empty() || !prune(watch.links)) continue;
    watch.links.shrink_to_fit();
    by_lookup_.erase(watch.lookup.hash(), id);
    free_watches_.push_back(id);
  }
  absl::erase_if(by_binding_, [&](auto& entry) { return prune(entry.second); });
  stale_ = 0;
}

}  // namespace headend::policy

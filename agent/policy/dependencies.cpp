#include "agent/policy/dependencies.h"

namespace headend::policy {

void Dependencies::forget(PathId path) {
  constexpr size_t kStaleWorthIgnoring = 64;
  if (path >= records_.size()) records_.resize(path + 1);
  Record& record = records_[path];
  ++record.generation;
  live_ -= record.links;
  stale_ += std::exchange(record.links, 0);
  if (stale_ > live_ + kStaleWorthIgnoring) sweep();
}

void Dependencies::add(PathId path, fib::SidId sid, fib::SidStatus status) {
  Watchers& watchers = by_sid_[sid];
  watchers.status = status;
  link(path, watchers);
}

void Dependencies::add(PathId path, const fib::Sid& possible_binding) {
  link(path, by_binding_[possible_binding]);
}

void Dependencies::forget_table() { by_sid_.clear(); }

void Dependencies::link(PathId path, Watchers& watchers) {
  Record& record = records_[path];
  watchers.links.push_back({path, record.generation});
  ++record.links;
  ++live_;
}

void Dependencies::collect_changed(const fib::Network& network, fib::NodeId self,
                                   std::vector<PathId>& paths) {
  for (auto& [sid, watchers] : by_sid_) {
    const fib::SidStatus status = network.status(network.table()->entries()[sid], self);
    if (std::exchange(watchers.status, status) != status) collect(watchers, paths);
  }
}

void Dependencies::collect_users(const fib::Sid& binding, std::vector<PathId>& paths) const {
  if (const auto found = by_binding_.find(binding); found != by_binding_.end()) {
    collect(found->second, paths);
  }
}

void Dependencies::collect(const Watchers& watchers, std::vector<PathId>& paths) const {
  for (const Link& link : watchers.links) {
    if (is_live(link)) paths.push_back(link.path);
  }
}

void Dependencies::sweep() {
  const auto sweep_map = [&](auto& map) {
    for (auto entry = map.begin(); entry != map.end();) {
      std::vector<Link>& links = entry->second.links;
      std::erase_if(links, [&](const Link& link) { return !is_live(link); });
      const auto current = entry++;
      if (links.empty()) map.erase(current);
    }
  };
  sweep_map(by_sid_);
  sweep_map(by_binding_);
  stale_ = 0;
}

}  // namespace headend::policy

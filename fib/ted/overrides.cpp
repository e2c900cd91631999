#include "fib/ted/overrides.h"

namespace headend::fib {
namespace {

class Restorer {
 public:
  Restorer(const Ted& ted, const LinkName& name) : ted_(ted), name_(name) {
    for (const Port port : ted.ports_named(name)) links_.insert(port.link);
  }

  // A node's interface on a LAN is the same whichever other member it was named with.
  bool is_same_lan_interface(const LinkName& entry) const {
    const std::vector<Port> ports = ted_.ports_named(entry);
    return ports.size() == 1 && ted_.link(ports[0].link).is_lan() &&
           std::ranges::count(ted_.ports_named(name_), ports[0]) > 0;
  }

  // The names under which an entry goes on.
  std::vector<LinkName> what_stays(const LinkName& entry) {
    if (is_same_lan_interface(entry)) return restored({});
    if (std::minmax(entry.near, entry.far) != std::minmax(name_.near, name_.far)) return {entry};
    // These need no link, so that one which a reload has taken away can still be restored.
    if (name_.interface.empty() || entry == name_) return restored({});
    const std::vector<Port> ports = ted_.ports_named(entry);
    const auto is_restored = [&](Port port) { return links_.contains(port.link); };
    if (std::ranges::none_of(ports, is_restored)) return {entry};
    std::vector<LinkName> others;
    for (const Port port : ports) {
      if (!is_restored(port)) others.push_back(name_of(port, entry));
    }
    return restored(std::move(others));
  }

  Restoring outcome() const { return outcome_; }

 private:
  std::vector<LinkName> restored(std::vector<LinkName> others) {
    if (outcome_ == Restoring::nothing) outcome_ = Restoring::done;
    return others;
  }

  LinkName name_of(Port port, LinkName name) {
    for (const LinkEnd& end : ted_.link(port.link).ends) {
      name.interface = end.identifier();
      if (name.interface.empty()) continue;
      const std::vector<Port> named = ted_.ports_named(name);
      if (named.size() == 1 && named.front().link == port.link) return name;
    }
    outcome_ = Restoring::ambiguous;
    return name;
  }

  const Ted& ted_;
  const LinkName& name_;
  std::set<LinkId> links_;
  Restoring outcome_ = Restoring::nothing;
};

}  // namespace

void add_link_setting(Overrides& overrides, LinkSetting setting) {
  for (LinkSetting& earlier : overrides.link_settings) {
    if (earlier.link != setting.link || (setting.one_way && !earlier.one_way)) continue;
    if (setting.metric) earlier.metric.reset();
    if (setting.te_metric) earlier.te_metric.reset();
    if (setting.delay) earlier.delay.reset();
  }
  std::erase_if(overrides.link_settings,
                [](const LinkSetting& one) { return !one.metric && !one.te_metric && !one.delay; });
  overrides.link_settings.push_back(std::move(setting));
}

Restoring restore_links(Overrides& overrides, const Ted& ted, const LinkName& name) {
  Restorer restorer(ted, name);
  for (const LinkName& failed : std::exchange(overrides.failed_links, {})) {
    for (LinkName& other : restorer.what_stays(failed))
      overrides.failed_links.insert(std::move(other));
  }
  for (const LinkSetting& setting : std::exchange(overrides.link_settings, {})) {
    for (LinkName& other : restorer.what_stays(setting.link)) {
      overrides.link_settings.emplace_back(setting).link = std::move(other);
    }
  }
  return restorer.outcome();
}

}  // namespace headend::fib

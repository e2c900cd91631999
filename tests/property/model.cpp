#include "tests/property/model.h"

#include <algorithm>
#include <tuple>

namespace headend::property {
namespace {

constexpr int kRedelegationSeconds = 30;
constexpr int kStateSeconds = 120;
constexpr size_t kDeepest = 10;

bool has_srv6_hops(const Wish& wish) {
  return !wish.hops.empty() && !wish.hops.front().csids.empty();
}

// RFC 9256 section 2.9. The config's Protocol-Origin is above PCEP's.
auto rank_of(const ModelPath& path, bool valid, bool sticks) {
  return std::tuple(valid, path.preference, path.configured, valid && sticks && path.installed,
                    -int64_t{path.asn}, path.discriminator);
}

}  // namespace

bool Model::link_works(uint32_t one, uint32_t other) const {
  return !failed_nodes.contains(one) && !failed_nodes.contains(other) &&
         !failed_links.contains(10 * std::min(one, other) + std::max(one, other));
}

// The network is the ring 1-2-4-3.
bool Model::reaches(uint32_t node) const {
  for (const auto& way : {std::vector<uint32_t>{1, 2, 4, 3}, {1, 3, 4, 2}}) {
    for (size_t i = 1; i < way.size() && link_works(way[i - 1], way[i]); ++i) {
      if (way[i] == node) return true;
    }
  }
  return node == 1;
}

// Node N has the label 1600N, and 240AB on its link from A to B.
bool Model::take_label(uint32_t label, Progress& progress) const {
  const uint32_t from = label / 10 % 10;
  const uint32_t to = label % 10;
  const bool is_node = label / 10 == 1600;
  const bool is_link = label / 100 == 240 && (progress.at == from || progress.at == 0);
  const bool works = !failed_labels.contains(label) &&
                     (is_node ? reaches(to) : is_link && reaches(from) && link_works(from, to));
  progress = {is_node || is_link ? to : 0, true,
              progress.fails_first_sid || (!works && !progress.has_left)};
  return works;
}

// RFC 9800 section 4.1. Node N has the locator and uN SID N, and the uA SID e0AB on its link from
// A to B. That is routed if A comes before it, and else only A can read it (section 5.2).
bool Model::take_csids(const Csids& csids, Progress& progress) const {
  bool passes = true;
  const auto need = [&](bool holds) {
    passes &= holds;
    progress.fails_first_sid |= !holds && !progress.has_left;
  };
  const auto is_link_of = [](uint16_t csid, uint32_t node) {
    const std::set<uint16_t> links{0xe012, 0xe021, 0xe013, 0xe031, 0xe024, 0xe042, 0xe034, 0xe043};
    return links.contains(csid) && (node == 0 || csid / 16 % 16 == node);
  };
  for (size_t i = 0; i < csids.size(); ++i) {
    const uint16_t csid = csids[i];
    if (csid >= 1 && csid <= 4) {
      // For a first SID, a locator that can be reached is enough.
      need(reaches(csid));
      progress.at = csid;
      progress.has_left |= csid != 1;
      const bool is_un = i + 1 == csids.size() || !is_link_of(csids[i + 1], csid);
      if (is_un) need(!failed_csids.contains(csid));
    } else if (is_link_of(csid, progress.at)) {
      const uint32_t from = csid / 16 % 16;
      progress.at = csid % 16;
      need(!failed_csids.contains(csid) && reaches(from) && link_works(from, progress.at));
      progress.has_left = true;
    } else {
      need(false);
      progress.at = 0;
      progress.has_left = true;
      break;
    }
  }
  return passes;
}

// RFC 9256 section 5.1.
int Model::error_code(const ModelPath& path) const {
  if (!path.up) return 6;
  Progress progress;
  for (const Hop& hop : path.hops) {
    const bool passes =
        hop.csids.empty() ? take_label(hop.label, progress) : take_csids(hop.csids, progress);
    if (!passes && (hop.verify || config.verify_always)) return 10;
  }
  return progress.fails_first_sid || (!progress.has_left && !path.hops.empty()) ? 4 : 0;
}

bool Model::color_drops(uint32_t color) const {
  return config.drops.contains(color) && config.drops.at(color);
}

void Model::select() {
  std::map<uint32_t, ModelPath*> best;
  const auto rank = [&](const ModelPath& path) {
    return rank_of(path, is_valid(path), config.prefer_installed);
  };
  for (auto& [name, path] : paths) {
    ModelPath*& leader = best[path.color];
    const bool competes = is_valid(path) || (path.up && drops(path));
    if (competes && (leader == nullptr || rank(path) > rank(*leader))) leader = &path;
  }
  for (auto& [name, path] : paths) {
    path.chosen = best[path.color] == &path;
    path.installed = path.chosen && is_valid(path);
  }
}

bool Model::create(int pce, const std::string& name, const Wish& wish) {
  if (wish.hops.size() > kDeepest) return false;
  for (const auto& [other_name, other] : paths) {
    const bool is_twin = !other.configured && other.color == wish.color && other.asn == wish.asn &&
                         other.discriminator == wish.discriminator;
    const bool is_anothers = other.owner != kNobody && other.owner != pce && up_[other.owner];
    if (other_name == name ? !other.adoptable || is_anothers : is_twin) return false;
  }
  ModelPath& path = paths[name];
  if (path.color != wish.color || path.asn != wish.asn ||
      path.discriminator != wish.discriminator) {
    path = {};
  }
  static_cast<Wish&>(path) = wish;
  path.owner = pce;
  path.adoptable = false;
  path.declined.erase(pce);
  path.expires.reset();
  return true;
}

ModelPath* Model::owned_by(int pce, const std::string& name) {
  return paths.contains(name) && paths[name].owner == pce ? &paths[name] : nullptr;
}

bool Model::update(int pce, const std::string& name, const Wish& wish) {
  ModelPath* path = owned_by(pce, name);
  if (path == nullptr || wish.hops.size() > kDeepest) return false;
  if (path->dynamic && has_srv6_hops(wish) != path->is_dynamic_srv6()) return false;
  path->hops = wish.hops;
  path->preference = wish.preference;
  path->up = wish.up && (!path->configured || config.paths.at(name).up);
  path->drops = wish.drops;
  path->adoptable = false;
  return true;
}

bool Model::remove(int pce, const std::string& name) {
  const ModelPath* path = owned_by(pce, name);
  return path != nullptr && !path->configured && paths.erase(name) > 0;
}

bool Model::give_back(int pce, const std::string& name) {
  ModelPath* path = owned_by(pce, name);
  if (path == nullptr) return false;
  path->declined.insert(pce);
  orphan(*path);
  return true;
}

// A dynamic path goes to the best PCE there is; an initiated one moves only as an orphan.
void Model::place(ModelPath& path) {
  if (path.configured && !path.dynamic) return;
  if (path.owner != kNobody && (!path.dynamic || !up_[path.owner])) return;
  for (const int pce : {1, 0}) {
    if (!up_[pce] || path.declined.contains(pce)) continue;
    path.owner = pce;
    path.expires.reset();
  }
}

void Model::orphan(ModelPath& path) {
  path.owner = kNobody;
  path.adoptable = !path.configured;
  path.expires = path.expires.value_or(now_ + kStateSeconds);
  place(path);
}

void Model::reload(const ModelConfig& wanted) {
  for (const auto& [name, old] : config.paths) {
    const auto kept = wanted.paths.find(name);
    // A path of another kind or data plane is a new LSP.
    if (kept == wanted.paths.end() || kept->second.dynamic != old.dynamic ||
        has_srv6_hops(kept->second) != has_srv6_hops(old)) {
      paths.erase(name);
    }
  }
  for (const auto& [name, wish] : wanted.paths) {
    if (paths.contains(name) && config.paths.at(name) == wish) continue;
    const bool keeps_what_a_pce_set = wish.dynamic && paths.contains(name);
    ModelPath& path = paths[name];
    if (keeps_what_a_pce_set) {
      const Wish& old = config.paths.at(name);
      if (old.preference != wish.preference) path.preference = wish.preference;
      if (old.up != wish.up) path.up = wish.up;
      if (old.drops != wish.drops) path.drops = wish.drops;
    } else {
      static_cast<Wish&>(path) = wish;
    }
    place(path);
  }
  for (const auto& [name, wish] : wanted.paths) {
    const bool dropped = config.drops.contains(wish.color) && config.drops.at(wish.color);
    if (dropped && !wanted.drops.at(wish.color)) paths.at(name).drops = wish.drops;
  }
  config = wanted;
}

void Model::connect(int pce) {
  up_[pce] = true;
  redelegate_at_[pce].reset();
  for (auto& [name, path] : paths) {
    if (path.owner == pce) path.expires.reset();
    place(path);
  }
}

void Model::disconnect(int pce) {
  up_[pce] = false;
  redelegate_at_[pce] = now_ + kRedelegationSeconds;
  for (auto& [name, path] : paths) {
    path.declined.erase(pce);
    if (path.owner != pce) continue;
    path.adoptable = !path.configured;
    path.expires = now_ + kStateSeconds;
  }
}

void Model::pass_a_second() {
  ++now_;
  bool expired = false;
  for (auto& [name, path] : paths) {
    if (path.owner != kNobody && redelegate_at_[path.owner] == now_) orphan(path);
    if (path.expires != now_) continue;
    expired = true;
    if (path.configured) static_cast<Wish&>(path) = config.paths.at(name);
  }
  if (!expired) return;
  std::erase_if(
      paths, [&](auto& entry) { return entry.second.expires == now_ && !entry.second.configured; });
  for (auto& [name, path] : paths) {
    if (path.expires == now_) path.expires.reset();
  }
  select();
}

}  // namespace headend::property

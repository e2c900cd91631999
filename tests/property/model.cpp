#include "tests/property/model.h"

#include <algorithm>
#include <tuple>

namespace headend::property {
namespace {

constexpr int kRedelegationSeconds = 30;
constexpr int kStateSeconds = 120;
constexpr size_t kDeepest = 10;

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

// RFC 9256 section 5.1. Node N has the label 1600N, and 240AB on its link from A to B.
int Model::error_code(const ModelPath& path) const {
  if (!path.up) return 6;
  int code = 0;
  uint32_t at = 1;  // 0: lost
  for (const Hop& hop : path.hops) {
    const uint32_t from = hop.label / 10 % 10;
    const uint32_t to = hop.label % 10;
    const bool is_node = hop.label / 10 == 1600;
    const bool is_link = hop.label / 100 == 240 && (at == from || at == 0);
    const bool works = !failed_labels.contains(hop.label) &&
                       (is_node ? reaches(to) : is_link && reaches(from) && link_works(from, to));
    if (!works && (hop.verify || config.verify_always)) return 10;
    if (!works && &hop == path.hops.data()) code = 4;
    at = is_node || is_link ? to : 0;
  }
  return code;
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
    if (kept == wanted.paths.end() || kept->second.dynamic != old.dynamic) paths.erase(name);
  }
  for (const auto& [name, wish] : wanted.paths) {
    if (paths.contains(name) && config.paths.at(name) == wish) continue;
    ModelPath& path = paths[name];
    const std::vector<Hop> computed = path.hops;
    static_cast<Wish&>(path) = wish;
    if (wish.dynamic) path.hops = computed;
    place(path);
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

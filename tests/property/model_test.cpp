// The headend and the model take the same random steps, and must agree after each.

#include "tests/property/model.h"

#include <fmt/format.h>

#include "agent/pcep/summary.h"
#include "tests/property/tally.h"

namespace headend::property {
namespace {

using pcep::MessageType;
using pcep::Operational;

constexpr uint32_t kColors = 3;
// Enough for a synchronization to take several turns.
constexpr uint32_t kBallastPaths = 50;

// What a PCE knows of a path.
struct Seen {
  Operational state = Operational::down;
  int error_code = 0;
  uint32_t preference = 0;
  bool delegated = false;
  bool drops = false;
  bool dropping = false;
  std::vector<Hop> ero;
  std::vector<Hop> rro;

  bool operator==(const Seen&) const = default;
};

fib::Sid sid_of(const Hop& hop) {
  if (hop.csids.empty()) return fib::Sid::mpls(hop.label);
  Csids groups = hop.csids;
  groups.resize(6);
  return fib::Sid::srv6(ip(fmt::format("fcbb:bb00:{:x}", fmt::join(groups, ":"))));
}

std::vector<Hop> hops_of(const fib::Segments& segments) {
  std::vector<Hop> hops;
  for (const fib::Segment& segment : segments) {
    Hop& hop = hops.emplace_back(Hop{.verify = segment.verify});
    if (segment.sid.is_label()) {
      hop.label = segment.sid.label();
      continue;
    }
    const fib::Address::Wide bytes = segment.sid.address().wide();
    for (size_t i = 4; i < bytes.size(); i += 2) hop.csids.push_back(bytes[i] << 8 | bytes[i + 1]);
    while (hop.csids.back() == 0) hop.csids.pop_back();
  }
  return hops;
}

fib::Segments segments_of(const std::vector<Hop>& hops) {
  fib::Segments segments;
  for (const Hop& hop : hops) {
    segments.push_back(fib::Segment::of(sid_of(hop)));
    segments.back().verify = hop.verify;
  }
  return segments;
}

fib::Plane plane_of(const std::vector<Hop>& hops) {
  return hops.empty() ? fib::Plane::mpls : sid_of(hops.front()).plane();
}

// A PCE's database, built from our reports alone.
struct View {
  void hear(const pcep::Message& message) {
    for (const pcep::Item& item : message.items) {
      if (item.srp && item.srp->id != 0) answers.emplace_back(item.srp->id, message.type);
      if (message.type == MessageType::report && item.lsp->plsp_id != 0) take_report(item);
    }
  }

  void take_report(const pcep::Item& item) {
    const pcep::LspObject& lsp = *item.lsp;
    require(plsp_ids.emplace(lsp.name, lsp.plsp_id).first->second == lsp.plsp_id,
            "a name keeps its PLSP-ID");
    if (lsp.remove) {
      plsp_ids.erase(lsp.name);
      paths.erase(lsp.name);
      return;
    }
    paths[lsp.name] = {lsp.operational,
                       lsp.error ? static_cast<int>(*lsp.error) : 0,
                       item.associations.at(0).preference.value(),
                       lsp.delegate,
                       lsp.invalidation.value().enabled,
                       lsp.invalidation.value().dropping,
                       hops_of(item.eros.at(0).segments),
                       item.rros.empty() ? std::vector<Hop>() : hops_of(item.rros[0].segments)};
  }

  std::map<std::string, Seen> paths;
  std::map<std::string, uint32_t> plsp_ids;
  std::vector<std::pair<uint32_t, MessageType>> answers;
};

// Node 9 and the function e099 do not exist.
Csids some_csids(Choices& choose) {
  Csids csids;
  for (uint32_t left = choose.maybe() ? 1 : 1 + choose.below(3); left > 0; --left) {
    const auto part = choose.one_of<Csids>({{2},
                                            {3},
                                            {4},
                                            {2},
                                            {3},
                                            {4},
                                            {1},
                                            {9},
                                            {0xe012},
                                            {0xe024},
                                            {1, 0xe013},
                                            {2, 0xe024},
                                            {3, 0xe034},
                                            {2, 0xe099}});
    csids.insert(csids.end(), part.begin(), part.end());
  }
  return csids;
}

Wish some_wish(Choices& choose) {
  Wish wish{.color = 1 + choose.below(kColors),
            .preference = 100 * (1 + choose.below(2)),
            .asn = choose.below(2),
            .discriminator = choose.below(3),
            .up = choose.below(8) != 7,
            .drops = choose.sometimes()};
  const bool is_srv6 = choose.maybe();
  for (uint32_t left = choose.rarely() ? 0 : 1 + choose.below(3); left > 0; --left) {
    if (is_srv6) {
      wish.hops.push_back({0, choose.sometimes(), some_csids(choose)});
      continue;
    }
    const auto label = choose.one_of<uint32_t>(
        {16002, 16003, 16004, 16002, 16003, 16004, 24012, 24013, 24024, 24034, 16777});
    wish.hops.push_back({label, choose.sometimes()});
  }
  return wish;
}

ModelConfig some_config(Choices& choose, ModelConfig config) {
  if (choose.sometimes()) config.verify_always = choose.maybe();
  if (choose.sometimes()) config.prefer_installed = choose.maybe();
  for (uint32_t left = 1 + choose.below(3); left > 0; --left) {
    Wish wish = some_wish(choose);
    const std::string name = fmt::format("config-{}-{}", wish.color, wish.discriminator);
    wish.asn = 0;
    wish.configured = true;
    wish.dynamic = wish.hops.empty() || choose.sometimes();
    if (wish.dynamic) wish.hops.clear();
    config.paths[name] = wish;
    config.drops[wish.color] = choose.sometimes();
    if (choose.sometimes()) config.paths.erase(name);
  }
  if (choose.sometimes()) config.drops.erase(1 + choose.below(kColors));
  const bool adds_ballast = choose.rarely();
  config.drops.erase(kColors + 1);
  for (uint32_t i = 0; adds_ballast && i < kBallastPaths; ++i) {
    config.drops[kColors + 1] = false;
    config.paths[std::to_string(i) + std::string(1000, '.')] = {
        .color = kColors + 1, .discriminator = i, .hops = {{16002 + i % 3}}, .configured = true};
  }
  std::erase_if(config.paths,
                [&](auto& path) { return !config.drops.contains(path.second.color); });
  return config;
}

lsp::Settings settings_of(const ModelConfig& config) {
  lsp::Settings settings{
      .rules = {.verify_always = config.verify_always, .prefer_installed = config.prefer_installed},
      .peers = {Rig::pce(0), Rig::pce(1)}};
  for (const auto& [color, drops] : config.drops) {
    settings.policies.push_back(
        {{color, ip("192.0.2.4")},
         std::make_shared<policy::PolicyRules>(policy::PolicyRules{.drop_upon_invalid = drops})});
    for (const auto& [name, wish] : config.paths) {
      if (wish.color != color) continue;
      policy::CandidatePath path{
          .name = name,
          .identity = {{}, wish.discriminator, policy::kOriginConfig},
          .preference = wish.preference,
          .plane = wish.is_dynamic_srv6() ? fib::Plane::srv6 : plane_of(wish.hops),
          .administratively_up = wish.up,
          .drop_upon_invalid = wish.drops};
      if (!wish.dynamic) path.lists.push_back({fib::PackedSegments(segments_of(wish.hops))});
      settings.policies.back().paths.push_back({path, wish.dynamic});
    }
  }
  return settings;
}

pcep::Item item_for(const Wish& wish) {
  pcep::Item item;
  const bool is_srv6 = plane_of(wish.hops) == fib::Plane::srv6;
  item.srp = pcep::Srp{.setup_type = is_srv6 ? pcep::SetupType::srv6 : pcep::SetupType::sr_mpls};
  item.lsp = pcep::LspObject{
      .delegate = true, .administrative = wish.up, .invalidation = {{.enabled = wish.drops}}};
  item.eros.emplace_back().segments = segments_of(wish.hops);
  const uint8_t origin = wish.configured ? policy::kOriginConfig : policy::kOriginPcep;
  item.associations.push_back({.source = ip("192.0.2.1"),
                               .policy = {{wish.color, ip("192.0.2.4")}},
                               .path = {{origin, wish.asn, {}, wish.discriminator}},
                               .preference = wish.preference});
  return item;
}

class Duel {
 public:
  explicit Duel(Tally& tally) : tally_(tally) {
    rig_.on_message = [this](lsp::PeerId pce, const pcep::Message& message, ByteView) {
      ++messages_;
      views_[pce].hear(message);
    };
    reload();
  }

  void step(Choices& choose) {
    const lsp::PeerId pce = choose.below(2);
    switch (choose.below(16)) {
      case 0: wait(choose.one_of({1, 29, 30, 90, 120})); break;
      case 1: disconnect(pce); break;
      case 2:
      case 3: fail(choose); break;
      case 4:
      case 5:
        model_.reload(some_config(choose, model_.config));
        reload();
        break;
      case 6: reload_unchanged(); break;
      default: rig_.is_connected(pce) ? request(choose, pce) : connect(pce); break;
    }
    model_.select();
    check_forwarding();
    count_srv6_cases();
    // A PCE may stall, or read only a part.
    bool caught_up[2] = {};
    for (const lsp::PeerId reader : {0, 1}) {
      for (uint32_t turns = choose.below(4); turns > 0 && !caught_up[reader]; --turns) {
        caught_up[reader] = !rig_.take_turn(reader) && rig_.is_connected(reader);
      }
      if (caught_up[reader]) check_view(reader);
    }
    if (caught_up[0] && caught_up[1]) check_delegations();
  }

 private:
  void reload() {
    RC_LOG() << "reload with " << model_.config.paths.size() << " paths\n";
    for (const auto& [name, wish] : model_.config.paths) {
      if (wish.color > kColors) continue;
      RC_LOG() << fmt::format(
          "  {}: preference {}, dynamic {}, {} hops, up {}, drops {}, its policy drops {}\n", name,
          wish.preference, wish.dynamic, wish.hops.size(), wish.up, wish.drops,
          model_.config.drops.at(wish.color));
    }
    rig_.configure(settings_of(model_.config), Rig::identity_in(Rig::example_table()),
                   Rig::example_table());
  }

  void reload_unchanged() {
    rig_.drain();
    const size_t before = messages_;
    reload();
    rig_.drain();
    require(messages_ == before, "an unchanged reload sends nothing");
  }

  void wait(int seconds) {
    RC_LOG() << "wait " << seconds << " s\n";
    rig_.wait(std::chrono::seconds(seconds));
    while (seconds-- > 0) model_.pass_a_second();
  }

  void connect(lsp::PeerId pce) {
    RC_LOG() << "PCE " << +pce << " connects\n";
    pcep::Open open{.keepalive = 0, .capabilities = pcep::Capabilities::defaults()};
    open.capabilities.set(pcep::Capability::stateless, false);
    views_[pce] = {};
    rig_.establish(pce, open);
    model_.connect(pce);
  }

  void disconnect(lsp::PeerId pce) {
    RC_LOG() << "PCE " << +pce << " is lost\n";
    if (rig_.is_connected(pce)) model_.disconnect(pce);
    // The model does not know that we withhold a path over which a PCE keeps hanging up.
    rig_.disconnect(pce, false);
  }

  void fail(Choices& choose) {
    const char* const names[] = {"", "pe1", "p2", "p3", "pe4"};
    const uint32_t node = 2 + choose.below(3);
    const auto label = choose.one_of<uint32_t>({16002, 16003, 24012, 24024});
    model_.failed_nodes = choose.sometimes() ? std::set{node} : std::set<uint32_t>{};
    model_.failed_labels = choose.sometimes() ? std::set{label} : std::set<uint32_t>{};
    // A uN SID, or the locator and function of a uA SID.
    const auto csids = choose.one_of<Csids>({{2}, {3}, {1, 0xe012}, {2, 0xe024}});
    model_.failed_csids = choose.maybe() ? std::set{csids.back()} : std::set<uint16_t>{};
    model_.failed_links.clear();
    while (choose.maybe()) model_.failed_links.insert(choose.one_of({12, 13, 24, 34}));
    fib::Overrides failures;
    for (const uint32_t one : model_.failed_nodes) failures.failed_nodes.insert(names[one]);
    for (const uint32_t one : model_.failed_labels)
      failures.failed_sids.insert(fib::Sid::mpls(one));
    if (!model_.failed_csids.empty()) failures.failed_sids.insert(sid_of({.csids = csids}));
    for (const uint32_t one : model_.failed_links) {
      failures.failed_links.insert({names[one / 10], names[one % 10]});
    }
    RC_LOG() << "failures change\n";
    rig_.fail(std::move(failures));
  }

  void request(Choices& choose, lsp::PeerId pce) {
    Wish wish = some_wish(choose);
    if (choose.rarely()) wish.hops.assign(11, {16002});
    const auto& known = views_[pce].plsp_ids;
    if (known.empty() || choose.below(3) == 0) {
      pcep::Item item = item_for(wish);
      item.lsp->name = "pce-" + std::to_string(choose.below(8));
      return ask(pce, MessageType::initiate, item, model_.create(pce, item.lsp->name, wish));
    }
    const auto [name, plsp_id] = *std::next(known.begin(), choose.below(known.size()));
    const ModelPath& present = model_.paths.at(name);
    wish.color = present.color;
    wish.asn = present.asn;
    wish.discriminator = present.discriminator;
    wish.configured = present.configured;
    pcep::Item item = item_for(wish);
    item.lsp->plsp_id = plsp_id;
    item.lsp->name = name;
    item.srp->remove = choose.sometimes();
    if (item.srp->remove) return ask(pce, MessageType::initiate, item, model_.remove(pce, name));
    item.lsp->delegate = !choose.sometimes();
    ask(pce, MessageType::update, item,
        item.lsp->delegate ? model_.update(pce, name, wish) : model_.give_back(pce, name));
  }

  void ask(lsp::PeerId pce, MessageType type, pcep::Item item, bool is_granted) {
    item.srp->id = ++last_srp_id_;
    const pcep::Message message{.type = type, .items = {item}};
    RC_LOG() << "PCE " << +pce << ": " << summarize(message, {}) << "\n";
    rig_.send(pce, message);
    rig_.take_turn(pce);
    const std::vector answer{
        std::pair(last_srp_id_, is_granted ? MessageType::report : MessageType::error)};
    require(std::exchange(views_[pce].answers, {}) == answer,
            is_granted ? "a request gets one report" : "a request gets one error");
  }

  void check_forwarding() const {
    require(rig_.store().paths().size() == model_.paths.size(), "the same paths exist");
    for (uint32_t color = 1; color <= kColors + 1; ++color) {
      fib::ForwardingEntry wanted;
      if (model_.color_drops(color)) wanted.action = fib::Action::drop;
      for (const auto& [name, path] : model_.paths) {
        if (path.color != color || !path.chosen) continue;
        const policy::PathId id = rig_.store().find_path(name);
        require(
            id != policy::kNoPath && rig_.store().policy(rig_.store().path(id).policy).active == id,
            name + " is selected");
        wanted.action = path.installed ? fib::Action::forward : fib::Action::drop;
        if (!path.installed) continue;
        wanted.plane = plane_of(path.hops);
        fib::SidList& sids = wanted.lists.emplace_back().sids;
        for (const Hop& hop : path.hops) sids.push_back(sid_of(hop));
      }
      const auto found = rig_.store().installed(color, ip("192.0.2.4"));
      fib::ForwardingEntry entry = found ? *found->entry : fib::ForwardingEntry();
      // What drops does so on either plane.
      if (entry.action == fib::Action::drop) entry.plane = wanted.plane;
      require(entry == wanted, "the FIB is the model's");
    }
  }

  void count_srv6_cases() const {
    for (const auto& [name, path] : model_.paths) {
      if (plane_of(path.hops) != fib::Plane::srv6) continue;
      tally_.count(fmt::format("code {}", model_.error_code(path)));
      if (!path.installed) continue;
      const Csids& first = path.hops.front().csids;
      tally_.count("container", first.size() > 2);
      tally_.count("local uA", first.front() > 0xe000);
      tally_.count("verified", path.hops.front().verify);
      tally_.count("locator alone",
                   first.size() == 1 && model_.failed_csids.contains(first.front()));
    }
  }

  Seen as_seen_by(int pce, const ModelPath& path) const {
    Seen seen{.error_code = model_.error_code(path),
              .preference = path.preference,
              .delegated = path.owner == pce,
              .drops = model_.drops(path),
              .dropping = path.chosen && !path.installed};
    if (path.chosen || model_.is_valid(path)) seen.state = Operational::up;
    if (path.installed) seen.state = Operational::active;
    for (const Hop& hop : path.hops) {
      // Only SR-MPLS shows local policy in V (draft-chen-pce-sr-mpls-sid-verification).
      const bool shows_policy = model_.config.verify_always && hop.csids.empty();
      seen.ero.push_back({hop.label, hop.verify || shows_policy, hop.csids});
      if (path.installed) seen.rro.push_back({hop.label, false, hop.csids});
    }
    return seen;
  }

  void check_view(int pce) const {
    const View& view = views_[pce];
    require(view.answers.empty(), "no SRP-ID is answered twice");
    require(view.paths.size() == model_.paths.size(), "a PCE knows every path, and no other");
    for (const auto& [name, path] : model_.paths) {
      if (view.paths.at(name) == as_seen_by(pce, path)) continue;
      require(false, fmt::format("PCE {} knows the state of {}", pce, name));
    }
  }

  void check_delegations() const {
    for (const auto& [name, seen] : views_[0].paths) {
      require(!seen.delegated || !views_[1].paths.at(name).delegated, "one PCE at most controls");
    }
  }

  Tally& tally_;
  Rig rig_;
  Model model_;
  View views_[2];
  uint32_t last_srp_id_ = 0;
  size_t messages_ = 0;
};

TEST(Property, TheHeadendFollowsTheModel) {
  Tally tally;
  ASSERT_TRUE(rc::check([&] {
    Duel duel(tally);
    for_each_step([&](Choices& choose) { duel.step(choose); });
  }));
  tally.expect(
      {"code 0", "code 4", "code 10", "container", "local uA", "verified", "locator alone"});
}

}  // namespace
}  // namespace headend::property

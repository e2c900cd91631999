// A whole headend with two PCEs. The input is a series of steps: messages, whole or damaged, time,
// failures, reloads, and sessions that come and go. The rig checks what comes of them.

#include "tests/fuzz/messages.h"
#include "tests/fuzz/rig.h"
#include "tests/fuzz/target.h"

namespace headend::fuzz {
namespace {

using fib::Plane;

Rig::Table some_table(Choices& choose) {
  static const Rig::Table other = [] {
    fib::Topology topology = *Rig::example_table();
    topology.links.erase(topology.links.begin());
    topology.nodes[1].index = 777;
    return std::make_shared<fib::Topology>(std::move(topology));
  }();
  return choose.one_of<Rig::Table>({Rig::example_table(), Rig::example_table(), other, nullptr});
}

policy::LocalRules some_local_rules(Choices& choose) {
  return {.mpls_msd = choose.one_of<uint8_t>({10, 10, 10, 2, 255}),
          .verify_always = choose.sometimes(),
          .prefer_installed = choose.sometimes(),
          .endpoint_sid = static_cast<policy::EndpointSid>(choose.below(4)),
          .transit = static_cast<policy::Transit>(choose.below(3)),
          .explicit_null = static_cast<fib::ExplicitNull>(choose.below(5))};
}

lsp::PeerSettings some_pce(Choices& choose, int number) {
  lsp::PeerSettings peer = Rig::pce(number);
  peer.precedence = choose.below(2);
  peer.strict = choose.sometimes();
  while (choose.sometimes()) {
    const auto which = static_cast<lsp::Switch>(choose.below(lsp::kSwitchCount));
    peer.dialect.set(which, choose.below(info_of(which).values.size()));
  }
  return peer;
}

// As in a config that was checked, names are unique, and a binding SID is of one policy.
class PolicyMaker {
 public:
  explicit PolicyMaker(Choices& choose) : choose_(choose), next_name_(choose.below(3)) {}

  lsp::ConfiguredPolicy make(uint32_t color) {
    const Plane plane = choose_.sometimes() ? Plane::srv6 : Plane::mpls;
    lsp::ConfiguredPolicy policy{
        {color, some_endpoint(choose_, plane)},
        std::make_shared<policy::PolicyRules>(policy::PolicyRules{
            .bindings = bindings(plane, color), .drop_upon_invalid = choose_.sometimes()})};
    for (uint32_t left = choose_.below(3); left > 0; --left) {
      policy.paths.push_back(make_path(plane, color, left));
    }
    return policy;
  }

 private:
  std::vector<fib::Sid> bindings(Plane plane, uint32_t color) {
    if (!choose_.sometimes()) return {};
    const fib::Sid sid = some_binding_sid(choose_, plane);
    if (colors_.emplace(sid, color).first->second != color) return {};
    return {sid};
  }

  lsp::ConfiguredPath make_path(Plane plane, uint32_t color, uint32_t discriminator) {
    lsp::ConfiguredPath configured{.dynamic = choose_.maybe()};
    configured.path = {
        .name = {static_cast<char>('a' + next_name_++)},
        .bindings = bindings(plane, color),
        .identity = {.discriminator = discriminator, .origin = policy::kOriginConfig},
        .preference = 100 * choose_.below(3),
        .plane = plane,
        .administratively_up = !choose_.rarely(),
        .transit_eligible = choose_.maybe()};
    if (configured.dynamic) return configured;
    configured.path.lists.push_back({fib::PackedSegments(some_segments(choose_, plane))});
    return configured;
  }

  Choices& choose_;
  uint32_t next_name_;
  absl::flat_hash_map<fib::Sid, uint32_t> colors_;
};

class Player {
 public:
  explicit Player(ByteView input) : choose_(input) {}

  void play() {
    reload();
    for (const lsp::PeerId peer : {0, 1}) rig_.establish(peer, some_open(choose_));
    while (!choose_.done()) step(choose_.below(2));
    rig_.drain();
    explain_everything();
  }

 private:
  void step(lsp::PeerId peer) {
    switch (choose_.below(16)) {
      case 9: return send_damaged(peer);
      case 10: return rig_.wait(std::chrono::seconds(choose_.one_of({1, 29, 61, 121})));
      case 11: return fail();
      case 12: return reload();
      case 13: return choose_.maybe() ? rig_.disconnect(peer) : rig_.connect(peer);
      case 14: return rig_.drain(peer);
      case 15: return rig_.send(peer, choose_.take(choose_.sometimes() ? choose_.byte() : 0));
      default: break;
    }
    if (!rig_.is_connected(peer)) rig_.establish(peer, some_open(choose_));
    rig_.send(peer, encoded(some_message(choose_)));
    if (!choose_.sometimes()) rig_.take_turn(peer);
  }

  void send_damaged(lsp::PeerId peer) {
    Bytes bytes = encoded(some_message(choose_));
    for (size_t left = 1 + choose_.below(3); left > 0 && !bytes.empty(); --left) {
      const size_t place = choose_.below(bytes.size());
      bytes[place] = choose_.byte();
    }
    rig_.send(peer, bytes);
    rig_.take_turn(peer);
  }

  Bytes encoded(const pcep::Message& message) const {
    Bytes bytes;
    try {
      encode(message, settings_.codepoints, bytes);
    } catch (const std::length_error&) {
      // Then nothing is sent.
    }
    return bytes;
  }

  void fail() {
    fib::Overrides failures;
    if (choose_.maybe()) failures.failed_nodes.insert(choose_.one_of({"p2", "p3", "pe4", "pe1"}));
    if (choose_.maybe()) failures.failed_links.insert({"pe1", choose_.one_of({"p2", "p3"})});
    if (choose_.maybe()) failures.failed_sids.insert(fib::Sid::mpls(16002 + choose_.below(3)));
    rig_.fail(std::move(failures));
  }

  void reload() {
    if (settings_.peers.empty() || choose_.sometimes()) {
      settings_.peers = {some_pce(choose_, choose_.rarely() ? 2 : 0)};
      if (!choose_.rarely()) settings_.peers.push_back(some_pce(choose_, 1));
      settings_.capabilities = some_open(choose_).capabilities;
      settings_.limits = choose_.rarely() ? lsp::Limits{3, 2} : lsp::Limits{};
      settings_.timers = choose_.rarely() ? lsp::Timers{{}, Duration{}} : lsp::Timers{};
    }
    if (choose_.sometimes()) settings_.rules = some_local_rules(choose_);
    if (choose_.maybe()) {
      settings_.policies.clear();
      PolicyMaker maker(choose_);
      for (uint32_t color = 1; color <= 3; ++color) {
        if (choose_.maybe()) settings_.policies.push_back(maker.make(color));
      }
    }
    const Rig::Table table = some_table(choose_);
    rig_.configure(settings_, choose_.rarely() ? lsp::Identity{} : Rig::identity_in(table), table);
  }

  // What `show` would ask.
  void explain_everything() const {
    const policy::Store& store = rig_.store();
    store.paths().for_each_id([&](policy::PathId id) {
      const policy::Path& path = store.path(id);
      const bool is_active = path.valid() && store.policy(path.policy).active == id;
      require(store.why_not_active(id).empty() == is_active, "a path that is not active says why");
      require(store.ranked_paths(path.policy).size() == store.policy(path.policy).path_count,
              "a policy's paths are counted");
      for (const policy::SegmentList& list : path.lists) {
        const fib::Segments segments = list.segments.unpack();
        require(store.describe_hops(segments).size() == segments.size(), "each hop has a note");
      }
    });
  }

  Choices choose_;
  lsp::Settings settings_;
  Rig rig_;
};

}  // namespace

void run(ByteView input) { Player(input).play(); }

std::vector<Bytes> seeds() {
  std::vector<Bytes> inputs(300);
  for (size_t i = 0; i < inputs.size(); ++i) inputs[i] = random_bytes(i, 200 + 5 * i);
  return inputs;
}

}  // namespace headend::fuzz

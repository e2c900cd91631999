// BGP messages into `decode`, into a learner with two peers, and on to a SID table that must load.

#include "agent/bgp/dissect.h"
#include "agent/bgp/speaker.h"
#include "agent/config/import/bgp_ls.h"
#include "agent/config/sid_table/file.h"
#include "agent/config/sid_table/text.h"
#include "tests/fuzz/choices.h"
#include "tests/fuzz/target.h"

namespace headend::fuzz {
namespace {

// The first byte of each piece of the input says what to do, and the second which peer does it.
enum class Step : uint8_t { route, withdrawal, message, bytes, cut, learn, count };

const fib::Topology& lab_topology() {
  static const fib::Topology table =
      config::load_topology(HEADEND_SOURCE_DIR "/examples/lab8/sids.yaml");
  return table;
}

class LearningLab : private bgp::Observer {
 public:
  explicit LearningLab(bool has_table) : table_(has_table ? &lab_topology() : nullptr) {
    settings_.limits = {40, 80, 120, 1};
    for (const char* name : {"first", "second"}) {
      bgp::PeerSettings& peer = settings_.peers.emplace_back();
      peer.name = name;
      peer.direction = bgp::Direction::learn;
      peer.address = {fib::Address::from_number(fib::Family::v4, settings_.peers.size()), 1};
    }
    speaker_.configure(settings_, table_, {});
  }

  void take(Step step, size_t peer_number, ByteView first, ByteView second) {
    bgp::Peer& peer = *speaker_.peers()[peer_number];
    if (step == Step::learn) return learn();
    if (step == Step::cut || peer.has_ended()) peer.disconnect("cut", {});
    if (peer.session() == nullptr) connect(peer);
    const Bytes bytes = bytes_for(step, first, second);
    for (const ByteView piece : bgp::split_messages(bytes)) bgp::dissect(piece);
    peer.receive(bytes, {});
  }

  void finish() {
    learn();
    const fib::Topology topology = config::as_sid_table(network_.ted().topology()).topology;
    if (!topology.nodes.empty()) {
      config::Document document(config::sid_table_text(topology), "export");
      config::read_topology(document.root());
      document.finish();
    }
    // Other peers take the place of these, whose routes go.
    for (bgp::PeerSettings& peer : settings_.peers) {
      peer.name += " again";
      peer.address.port = bgp::kPort;
    }
    speaker_.configure(settings_, table_, {});
    learn();
    require(network_.ted().node_count() + network_.ted().link_count() == 0,
            "nothing outlives its routes");
  }

 private:
  static Bytes bytes_for(Step step, ByteView first, ByteView second) {
    Bytes bytes;
    if (step == Step::route) {
      bgp::encode_announcement(first, second,
                               {.next_hop = fib::Address::unspecified(fib::Family::v4)}, bytes);
    } else if (step == Step::withdrawal) {
      bgp::encode_withdrawal(first, bytes);
    } else if (step == Step::message && !first.empty()) {
      bgp::Writer out(bytes);
      out.message(bgp::MessageType{first[0]}, [&] { out.bytes(second); });
    } else {
      bytes.assign(second.begin(), second.end());
    }
    return bytes;
  }

  static void connect(bgp::Peer& peer) {
    peer.connect(fib::Address::parse("192.0.2.1").value(), {});
    Bytes greeting = peer.output();
    bgp::encode_keepalive(greeting);
    peer.receive(greeting, {});
    require(peer.is_up(), "our own OPEN is accepted");
  }

  void learn() {
    while (speaker_.has_unapplied_routes()) speaker_.learn({});
  }

  const fib::Topology* table_;
  bgp::Settings settings_;
  fib::Network network_;
  bgp::Speaker speaker_{network_, *this};
};

void add_piece(Bytes& input, Step step, ByteView first, ByteView second = {}) {
  bgp::Writer out(input);
  out.u8(static_cast<uint8_t>(step)).u8(0);
  out.u8(static_cast<uint8_t>(first.size())).bytes(first);
  out.u16(static_cast<uint16_t>(second.size())).bytes(second);
}

}  // namespace

void run(ByteView input) {
  Choices choose(input);
  LearningLab lab(choose.maybe());
  while (!choose.done()) {
    const auto step = static_cast<Step>(choose.below(static_cast<size_t>(Step::count)));
    const size_t peer = choose.below(2);
    const ByteView first = choose.take(choose.byte());
    lab.take(step, peer, first, choose.take(bgp::number_in(choose.take(2)) % bgp::kLargestMessage));
  }
  lab.finish();
}

// For each link of the lab: its routes and its first nodes', a withdrawal, and whole messages.
std::vector<Bytes> seeds() {
  const fib::Ted ted(lab_topology());
  const bgp::Announcement everything;
  const bgp::NetworkTraits traits = bgp::NetworkTraits::of(ted);
  bgp::RouteWriter writer(ted, everything, traits);
  std::vector<Bytes> inputs;
  ted.for_each_link([&](fib::LinkId id) {
    Bytes& input = inputs.emplace_back(1, id % 2);
    Bytes last;
    Bytes update;
    const auto take = [&](ByteView nlri, ByteView attribute) {
      add_piece(input, Step::route, nlri, attribute);
      last.assign(nlri.begin(), nlri.end());
      update.clear();
      bgp::encode_announcement(nlri, attribute, {.next_hop = ted.node(0).addresses.front()},
                               update);
    };
    ted.link(id).is_lan() ? writer.describe_lan(id, {1, 1}, take) : writer.describe_link(id, take);
    for (const uint32_t end : {0, 1}) writer.describe_node(ted.node_at({id, end}), take);
    add_piece(input, Step::learn, {});
    add_piece(input, Step::withdrawal, last);
    add_piece(input, Step::message, ByteView(update).subspan(bgp::kHeaderSize - 1, 1),
              ByteView(update).subspan(bgp::kHeaderSize));
  });
  Bytes open;
  bgp::encode_open({65000, 90, ted.node(0).addresses.front(), true, true, true, true}, open);
  add_piece(inputs.emplace_back(1, 0), Step::bytes, {}, open);
  return inputs;
}

}  // namespace headend::fuzz

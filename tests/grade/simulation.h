#pragma once

// A grade of the computing lab PCE with no sockets and no clock. Every message passes a saboteur,
// which can make that PCE wrong in any way.

#include <list>

#include "agent/config/config.h"
#include "agent/grade/grader.h"
#include "agent/pce/compute/computing_pce.h"

namespace headend::grade {

// One message on its way.
struct Passage {
  bool is(pcep::MessageType type) const { return raw.type == type; }
  bool comes(pcep::MessageType type) const { return is_from_pce && is(type); }
  bool goes(pcep::MessageType type) const { return !is_from_pce && is(type); }
  // After `message` has been changed.
  void rewrite() {
    Bytes bytes;
    pcep::encode(message, {}, bytes);
    raw = RawMessage::of(bytes);
  }

  bool is_from_pce = false;
  bool was_split = false;   // over several writes
  bool was_joined = false;  // with others, in one write
  pcep::Message message;
  RawMessage raw;  // what arrives

  bool is_dropped = false;
  bool hangs_up = false;
  std::vector<RawMessage> to_pcc;  // as if from the PCE, ahead of it
};

struct Sabotage {
  std::function<void(Passage&)> on_message;
  std::optional<pce::Fault> fault;
  bool keeps_connections = false;  // the PCE never closes one
};

class Simulation : public Host {
 public:
  explicit Simulation(std::string_view config_text = "{}", const std::string& dialect = "") {
    config::Document document(config_text, "config");
    config_ = config::read_config(document,
                                  {.pces = {{kPce}},
                                   .dialect = dialect,
                                   .sid_table = HEADEND_SOURCE_DIR "/examples/grade-network.yaml"});
    network_.load(config_.topology.get());
    const fib::Ted& ted = network_.ted();
    testbed_.emplace(*this, network_,
                     Settings{.headend = config_.settings,
                              .headends = {ted.node_named("pe1"), ted.node_named("pe2")},
                              .topology_delay = std::chrono::seconds(1),
                              .pce_asn = kPceAsn});
    restart({});
  }

  Testbed& testbed() { return testbed_.value(); }
  // With a new PCE.
  void restart(Sabotage sabotage) {
    sabotage_ = std::move(sabotage);
    pce::ComputingPce::Settings settings{
        .quiet = true, .codepoints = config_.settings->codepoints, .asn = kPceAsn};
    if (sabotage_.fault) settings.faults.add(*sabotage_.fault);
    wires_.clear();
    wanted_.clear();
    pce_.emplace(network_, settings).follow_network(now_);
  }
  // Until then, connections are refused.
  Time listens_from;

  Time now() const override { return now_; }

  void wait(Time latest) override {
    bool has_moved = false;
    for (Wire& wire : wires_) has_moved |= serve(wire);
    wires_.remove_if([&](const Wire& wire) {
      const bool is_over = wire.link == nullptr && pce().can_release(wire.id) &&
                           pce().connection(wire.id).deadline() == kNever;
      if (is_over) pce().release(wire.id);
      return is_over;
    });
    if (has_moved) return;
    for (const Wire& wire : wires_) latest = std::min(latest, pce().connection(wire.id).deadline());
    now_ = std::max(now_, latest);
  }

  std::unique_ptr<Link> connect(size_t headend) override {
    auto link = std::make_unique<SimulatedLink>();
    if (now_ < listens_from) {
      link->end = "connection refused";
      return link;
    }
    link->is_ready = true;
    link->local_address =
        fib::Address::from_number(fib::Family::v4, kPce.address.number() + 1 + headend);
    link->wire = &wires_.emplace_back(Wire{pce().accept(), link.get()});
    pce().connection(link->wire->id).connect({link->local_address, 1}, kPce.address, now_);
    return link;
  }

  std::string why_not_announced() const override { return ""; }
  void set_overrides(const fib::Overrides& overrides) override {
    network_.set_overrides(overrides);
    pce().follow_network(now_);
  }

  void give(const Order& order) override {
    wanted_[order.headend][order.name] = {order.color, order.endpoint, order.preference,
                                          order.segments};
    if (order.deletes) wanted_[order.headend].erase(order.name);
    pce().want(wanted_, now_);
  }
  std::optional<std::string> outcome_of_order() override { return ""; }

 private:
  struct Wire {
    pce::ConnectionId id;
    Link* link;  // null once the grade has closed it
    std::vector<Bytes> writes;
    Bytes unread;
  };
  struct SimulatedLink : Link {
    ~SimulatedLink() override {
      if (wire != nullptr) wire->link = nullptr;
    }
    void send(ByteView bytes) override { wire->writes.emplace_back(bytes.begin(), bytes.end()); }

    Wire* wire = nullptr;
  };

  static constexpr uint32_t kPceAsn = 64500;
  inline static const fib::SocketAddress kPce{fib::Address::parse("203.0.113.1").value(),
                                              pcep::kPort};

  pce::ComputingPce& pce() { return pce_.value(); }

  static void deliver(Wire& wire, ByteView bytes) {
    if (wire.link != nullptr && !wire.link->end)
      wire.link->input.insert(wire.link->input.end(), bytes.begin(), bytes.end());
  }

  void pass(Wire& wire, Passage passage, ByteView bytes) {
    Bytes arriving(bytes.begin(), bytes.end());
    passage.raw.type = pcep::MessageType{bytes[1]};
    bool is_readable = true;
    try {
      pcep::decode(bytes, config_.settings->codepoints, passage.message);
      passage.raw = RawMessage::of(bytes);
    } catch (const pcep::Malformed&) {
      is_readable = false;
    }
    if (sabotage_.on_message) sabotage_.on_message(passage);
    if (is_readable) arriving = passage.raw.bytes();
    for (const RawMessage& more : passage.to_pcc) deliver(wire, more.bytes());
    pce::Connection& connection = pce().connection(wire.id);
    if (passage.hangs_up) {
      connection.disconnect({}, "sabotage", now_);
    } else if (!passage.is_dropped) {
      passage.is_from_pce ? deliver(wire, arriving) : connection.receive(arriving, now_);
    }
  }

  // Returns whether anything has happened.
  bool serve(Wire& wire) {
    pce::Connection& connection = pce().connection(wire.id);
    bool has_moved = !wire.writes.empty() || connection.deadline() <= now_;
    for (const Bytes& write : std::exchange(wire.writes, {})) {
      wire.unread.insert(wire.unread.end(), write.begin(), write.end());
      while (const auto size = pcep::complete_message_size(wire.unread)) {
        pass(wire, {.was_split = *size > write.size(), .was_joined = *size < write.size()},
             ByteView(wire.unread).first(*size));
        wire.unread.erase(wire.unread.begin(), wire.unread.begin() + static_cast<ptrdiff_t>(*size));
      }
    }
    if (wire.link == nullptr) connection.disconnect({}, "the grade has closed it", now_);
    if (connection.deadline() <= now_) connection.take_turn(now_);
    pce().take_woken();
    const Bytes output = connection.take_output();
    for (ByteView rest = output; !rest.empty(); has_moved = true) {
      const size_t size = pcep::complete_message_size(rest).value();
      pass(wire, {.is_from_pce = true}, rest.first(size));
      rest = rest.subspan(size);
    }
    if (connection.is_closed() && wire.link != nullptr && !wire.link->end &&
        !sabotage_.keeps_connections) {
      wire.link->end = "the PCE closed the connection";
      has_moved = true;
    }
    return has_moved;
  }

  Time now_ = Time() + std::chrono::hours(1);
  config::Config config_;
  fib::Network network_;
  Sabotage sabotage_;
  std::optional<pce::ComputingPce> pce_;
  pce::WantedPaths wanted_;
  std::list<Wire> wires_;
  std::optional<Testbed> testbed_;
};

}  // namespace headend::grade

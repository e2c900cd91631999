// The lab PCE and a headend, joined by their bytes alone, with no sockets and no clock.

#include <gmock/gmock.h>

#include "agent/config/config.h"
#include "agent/lsp/headend.h"
#include "agent/pce/lab_pce.h"

namespace headend::pce {
namespace {

// The headend pe1 of examples/sids.yaml, and the driver of both sides.
class Simulation : private lsp::Observer {
 public:
  explicit Simulation(LabPce& lab) : lab_(lab), id_(lab.accept()), pce_(lab.connection(id_)) {
    const fib::SocketAddress pce{*fib::Address::parse("198.51.100.1"), pcep::kPort};
    const fib::SocketAddress pcc{*fib::Address::parse("192.0.2.1"), pcep::kPort};
    const config::Config config = config::load(
        {.pces = {{pce}}, .sid_table = HEADEND_SOURCE_DIR "/examples/sids.yaml", .name = "pe1"});
    network_.load(config.topology.get());
    headend_.configure(config.settings, config.members.front().identity, now_);
    headend_.connect(kPeer, pcc.address, now_);
    pce_.connect(pcc, pce.address, now_);
  }

  // Until the scenario ends, or `limit` has passed.
  void run(Duration limit) {
    while (!lab_.is_done() && elapsed() <= limit) {
      if (exchange_bytes() || run_command()) continue;
      now_ = std::max(now_, std::min(pce_.deadline(), headend_.deadline()));
      if (headend_.deadline() <= now_) headend_.tick(now_);
      if (pce_.deadline() <= now_) pce_.take_turn(now_);
    }
    exchange_bytes();
  }

  Duration elapsed() const { return now_ - kStart; }
  int keepalives_from_pce() const { return keepalives_from_pce_; }
  bool headend_saw_the_close() const { return headend_.has_ended(kPeer); }

 private:
  static constexpr lsp::PeerId kPeer = 0;
  static constexpr Time kStart = Time() + std::chrono::hours(1);

  // Returns whether any were sent.
  bool exchange_bytes() {
    const Bytes to_headend = pce_.take_output();
    if (!to_headend.empty()) headend_.receive(kPeer, to_headend);
    while (headend_.has_work(kPeer)) headend_.take_turn(kPeer, now_);
    const Bytes to_pce = std::exchange(headend_.output(kPeer), {});
    if (!to_pce.empty()) {
      headend_.output_has_left(kPeer, now_);
      pce_.receive(to_pce, now_);
    }
    return !to_headend.empty() || !to_pce.empty();
  }

  // Stands in for `headend fail node NAME`. Returns whether there was a command.
  bool run_command() {
    const auto words = lab_.take_command(id_);
    if (!words) return false;
    EXPECT_THAT(*words, testing::ElementsAre("fail", "node", testing::_));
    fib::Overrides overrides;
    overrides.failed_nodes.insert(words->back());
    network_.set_overrides(std::move(overrides));
    while (headend_.is_behind()) headend_.catch_up(now_, 1);
    lab_.finish_command(id_, {.output = words->back() + " has failed\n"}, now_);
    return true;
  }

  void on_wire(lsp::PeerId /*peer*/, session::Direction direction, ByteView message) override {
    if (direction == session::Direction::received &&
        pcep::MessageType{message[1]} == pcep::MessageType::keepalive) {
      ++keepalives_from_pce_;
    }
  }

  LabPce& lab_;
  ConnectionId id_;
  Connection& pce_;
  Time now_ = kStart;
  fib::Network network_;
  lsp::Headend headend_{network_, *this};
  int keepalives_from_pce_ = 0;
};

TEST(LabPce, PlaysADayLongScenarioToAHeadendInSimulatedTime) {
  constexpr std::string_view kScenario = R"(
open: {keepalive: 30}
steps:
  - initiate: {name: gold, color: 100, endpoint: 192.0.2.4, segments: [16003, 16004], verify: true}
  - expect: {name: gold, state: active, rro: [16003, 16004]}
  - wait: 86400
  - say: a day later
  - run: fail node p3
  - expect: {name: gold, state: down, error-code: 10}
  - update: {name: gold, segments: [16002, 16004], verify: true}
  - expect: {name: gold, state: active, rro: [16002, 16004]}
  - expect: {message: nothing, timeout: 10}
)";
  std::vector<std::string> lines;
  LabPce lab(parse_scenario(kScenario, "s.yaml"),
             {.quiet = true, .on_line = [&](const Line& line) { lines.push_back(line.text); }});
  Simulation simulation(lab);
  simulation.run(std::chrono::hours(48));

  EXPECT_TRUE(lab.is_done());
  EXPECT_EQ(lab.failure(), std::nullopt);
  EXPECT_THAT(lines, testing::ElementsAre("a day later", "headend fail node p3", "p3 has failed"));
  EXPECT_EQ(in_seconds(simulation.elapsed()), 86400 + 10);
  // One acknowledges the headend's Open.
  EXPECT_EQ(simulation.keepalives_from_pce(), 1 + 86400 / 30);
  EXPECT_TRUE(simulation.headend_saw_the_close());
}

}  // namespace
}  // namespace headend::pce

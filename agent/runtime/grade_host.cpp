#include "agent/runtime/grade_host.h"

#include <fmt/core.h>

#include "agent/base/unicode.h"
#include "agent/runtime/socket_options.h"
#include "agent/runtime/sockets.h"

namespace headend::runtime {
namespace {

std::vector<std::string> variables_of(const grade::Order& order) {
  std::string segments;
  for (const fib::Segment& hop : order.segments)
    segments.append(segments.empty() ? "" : " ").append(hop.sid.to_string());
  return {fmt::format("HEADEND_ACTION={}", order.deletes ? "delete" : "create"),
          "HEADEND_NODE=" + order.headend,
          "HEADEND_PCC=" + order.pcc.to_string(),
          "HEADEND_SOURCE=" + order.source.to_string(),
          "HEADEND_ENDPOINT=" + order.endpoint.to_string(),
          "HEADEND_NAME=" + order.name,
          fmt::format("HEADEND_COLOR={}", order.color),
          fmt::format("HEADEND_PREFERENCE={}", order.preference),
          "HEADEND_SEGMENTS=" + segments};
}

}  // namespace

class GradeHost::StreamLink : public grade::Link {
 public:
  StreamLink(DriverContext& context, StreamPtr stream)
      : capture_(context.capture ? &*context.capture : nullptr), stream_(std::move(stream)) {
    stream_->start(
        {.on_ready = [this] { on_ready(); },
         .on_data =
             [this](ByteView bytes) { input.insert(input.end(), bytes.begin(), bytes.end()); },
         .on_drained = [] {},
         .on_closed =
             [this](const StreamEnd& how) {
               end = how.kind == StreamEnd::Kind::failed ? how.text
                                                         : StreamEnd::by_peer(how.kind, "PCE").text;
             }});
  }

  void send(ByteView bytes) override {
    if (!end) stream_->send(bytes);
  }
  void record(wire::Direction direction, ByteView message) override {
    if (capture_ != nullptr) capture_->record(flow_, direction, message);
  }

 private:
  void on_ready() {
    is_ready = true;
    local_address = stream_->local().address;
    if (capture_ != nullptr)
      flow_ = capture_->open_flow(stream_->local(), stream_->remote().address, pcep::kPort);
  }

  LiveCapture* capture_;
  StreamPtr stream_;
  capture::Capture::Flow flow_;
};

GradeHost::GradeHost(EventLoop& loop, const config::Config& config, Settings settings)
    : settings_(std::move(settings)),
      transport_(config.transports.front()),
      capture_log_(loop, Log::Level::warning),
      context_(loop, Log::Level::off),
      bgp_(context_, {.may_change_network = [] { return false; },
                      .on_network_learned = [] {},
                      .on_pcep_hold_shortened = [] {}}),
      timer_(loop, [] {}) {
  if (transport_.tls) tls_.emplace(*transport_.tls, session::Role::pcc);
  if (!settings_.pcap.empty()) context_.capture.emplace(loop, capture_log_, settings_.pcap);
  bgp_.configure(config.bgp, config.topology.get());
  if (!bgp_.listen_error().empty()) throw std::runtime_error(bgp_.listen_error());
}

// A PCE finds a headend in its topology by the address that it connects from.
fib::Address GradeHost::source_of(size_t headend) const {
  if (headend == 0 && transport_.source.address) return transport_.source.address;
  const fib::Ted& ted = network().ted();
  const fib::Address& pce = transport_.remote.address;
  const fib::Address router_id = ted.node(ted.node_named(settings_.headends[headend]))
                                     .router_id(pce.is_v6() ? fib::Family::v6 : fib::Family::v4);
  if (router_id && is_local_address(router_id)) return router_id;
  const bool has_many = pce.is_loopback() && !pce.is_v6();
  return headend > 0 && has_many ? fib::Address::parse("127.1.0.2").value() : fib::Address();
}

std::unique_ptr<grade::Link> GradeHost::connect(size_t headend) {
  config::Transport transport = transport_;
  transport.source.address = source_of(headend);
  if (headend > 0 && !transport.source.address) return nullptr;
  StreamPtr stream = runtime::connect(context_.loop, transport);
  if (tls_) stream = tls_->secure(context_.loop, std::move(stream));
  return std::make_unique<StreamLink>(context_, std::move(stream));
}

void GradeHost::wait(Time latest) {
  if (is_interrupted_) throw grade::Stopped{"it was interrupted"};
  if (context_.capture) context_.capture->flush();
  timer_.set_no_later_than(child_ ? std::min(latest, now() + std::chrono::milliseconds(5))
                                  : latest);
  context_.loop.run_one();
}

std::string GradeHost::why_not_announced() const {
  for (const auto& peer : bgp_.speaker().peers()) {
    if (peer->synchronized_since()) continue;
    return fmt::format("the session with BGP peer {} is {}{}{}", peer->settings().name,
                       bgp_.state_of(*peer), peer->last_error().empty() ? "" : ": ",
                       peer->last_error());
  }
  return "";
}

void GradeHost::give(const grade::Order& order) {
  if (settings_.prompt) return settings_.prompt(order);
  child_.emplace("/bin/sh", std::vector<std::string>{"sh", "-c", settings_.command},
                 variables_of(order));
}

std::optional<std::string> GradeHost::outcome_of_order() {
  constexpr size_t kLongestQuote = 300;
  if (!child_) return "";
  const std::optional<pce::CommandResult> result = child_->poll();
  if (!result) return std::nullopt;
  if (result->status != 0) {
    std::string output(truncated(result->output, kLongestQuote));
    std::ranges::replace(output, '\n', ' ');
    return fmt::format("the command of --initiate ended with status {}{}{}", result->status,
                       output.empty() ? "" : ": ", output);
  }
  child_.reset();
  return "";
}

}  // namespace headend::runtime

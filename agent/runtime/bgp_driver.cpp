#include "agent/runtime/bgp_driver.h"

#include <fmt/core.h>

#include "agent/runtime/sockets.h"

namespace headend::runtime {
namespace {

constexpr std::chrono::seconds kListenRetry{1};

}  // namespace

BgpDriver::BgpDriver(DriverContext& context, Hooks hooks)
    : context_(context),
      hooks_(std::move(hooks)),
      speaker_(context.network, *this),
      timer_(context.loop, [this] { on_timer(); }),
      learn_timer_(context.loop, [this] { learn(); }),
      listen_timer_(context.loop, [this] { listen(); }) {}

fib::Changes BgpDriver::configure(const bgp::Settings& settings, const fib::Topology* table) {
  const Time now = EventLoop::now();
  fib::Changes changes = speaker_.configure(settings, table, now);
  std::erase_if(links_, [&](const std::unique_ptr<Link>& link) {
    if (std::ranges::count(speaker_.peers(), link->peer) > 0) return false;
    if (link->ready) link->stream->send(link->peer->output());
    return true;
  });
  for (const auto& peer : speaker_.peers()) {
    if (link_of(*peer) != nullptr) continue;
    links_.push_back(std::make_unique<Link>(
        Link{.peer = peer, .connect_at = peer->settings().listen ? kNever : now}));
  }
  assign_listen_sockets();
  listen();
  pump();
  return changes;
}

fib::Changes BgpDriver::set_overrides(const fib::Overrides& overrides) {
  fib::Changes changes = speaker_.set_overrides(overrides);
  pump();
  return changes;
}

BgpDriver::Link* BgpDriver::link_of(const bgp::Peer& peer) const {
  const auto found =
      std::ranges::find_if(links_, [&](const auto& link) { return link->peer.get() == &peer; });
  return found == links_.end() ? nullptr : found->get();
}

std::string_view BgpDriver::state_of(const bgp::Peer& peer) const {
  if (peer.session() != nullptr) return peer.is_up() ? "up" : "opening";
  if (link_of(peer)->stream) return "connecting";
  const auto is_open = [&](const ListenSocket& one) {
    return one.listener && one.address == peer.settings().listen;
  };
  return std::ranges::any_of(listen_sockets_, is_open) ? "listening" : "down";
}

// Peers with one `listen` share a listener. It stays open for as long as their keys stay the same.
void BgpDriver::assign_listen_sockets() {
  std::vector<ListenSocket> former = std::exchange(listen_sockets_, {});
  for (const bgp::PeerSettings& peer : speaker_.settings().peers) {
    if (!peer.listen) continue;
    auto listen_socket = std::ranges::find(listen_sockets_, *peer.listen, &ListenSocket::address);
    if (listen_socket == listen_sockets_.end())
      listen_socket = listen_sockets_.insert(listen_socket, {*peer.listen});
    if (!peer.md5_key.empty()) listen_socket->keys[peer.address.address] = peer.md5_key;
  }
  for (ListenSocket& listen_socket : listen_sockets_) {
    const auto same = std::ranges::find(former, listen_socket.address, &ListenSocket::address);
    if (same != former.end() && same->keys == listen_socket.keys)
      listen_socket.listener = std::move(same->listener);
  }
}

void BgpDriver::listen() {
  listen_error_.clear();
  for (ListenSocket& listen_socket : listen_sockets_) {
    if (listen_socket.listener) continue;
    try {
      listen_socket.listener =
          std::make_unique<Listener>(context_.loop, listen_socket.address, listen_socket.keys,
                                     [this, address = listen_socket.address](StreamPtr stream) {
                                       accept(address, std::move(stream));
                                     });
    } catch (const std::runtime_error& error) {
      listen_error_ = fmt::format("BGP-LS: {}", error.what());
    }
  }
  listen_timer_.set(listen_error_.empty() ? kNever : EventLoop::now() + kListenRetry);
}

void BgpDriver::accept(const fib::SocketAddress& listen_socket, StreamPtr stream) {
  const fib::Address from = stream->remote().address;
  const auto link = std::ranges::find_if(links_, [&](const auto& one) {
    const bgp::PeerSettings& settings = one->peer->settings();
    return settings.listen == listen_socket &&
           (settings.takes_anyone || settings.address.address == from);
  });
  if (link == links_.end()) {
    return on_notice({bgp::Notice::Kind::alert, "",
                      fmt::format("refused a connection from {} to {}: no peer has that address",
                                  from.to_string(), listen_socket.to_string())});
  }
  // A peer that reconnects has often just closed, and that may still be unread.
  if ((*link)->ready) (*link)->stream->poll();
  // RFC 4271 section 6.8: an established session stays.
  if ((*link)->peer->is_up()) {
    return on_notice({bgp::Notice::Kind::alert, (*link)->peer->settings().name,
                      "refused a second connection, as the session is up"});
  }
  if ((*link)->stream) drop(**link, "the peer connected again");
  start(**link, std::move(stream));
}

void BgpDriver::start(Link& link, StreamPtr stream) {
  link.connect_at = kNever;
  link.stream = std::move(stream);
  const auto on_ready = [this, &link] {
    link.ready = true;
    if (context_.capture) {
      link.flow = context_.capture->open_flow(link.stream->local(), link.stream->remote().address,
                                              bgp::kPort);
    }
    link.peer->connect(link.stream->local().address, EventLoop::now());
    pump();
  };
  const auto on_data = [this, &link](ByteView bytes) {
    link.peer->receive(bytes, EventLoop::now());
    pump();
  };
  const auto on_closed = [this, &link](const StreamEnd& end) {
    drop(link, end.text);
    pump();
  };
  link.stream->start({on_ready, on_data, [this] { pump(); }, on_closed});
}

void BgpDriver::drop(Link& link, const std::string& cause) {
  const Time now = EventLoop::now();
  // `import bgp-ls` must know when a peer's routes went stale.
  if (link.ready && context_.capture) context_.capture->close_flow(link.flow);
  link.ready = false;
  link.stream.reset();
  const Duration delay = link.peer->disconnect(cause, now);
  if (!link.peer->settings().listen) link.connect_at = now + delay;
}

// Updates are made only while the socket takes them, so a slow peer gets the latest state.
void BgpDriver::pump() {
  if (stopped_) return;
  Time next = kNever;
  for (const auto& link : links_) {
    const auto wants_turn = [&] {
      return link->ready && link->stream->backlog() == 0 && link->peer->has_work();
    };
    if (wants_turn()) link->peer->take_turn();
    flush(*link);
    next = std::min(
        {next, link->connect_at, link->peer->deadline(), wants_turn() ? EventLoop::now() : kNever});
  }
  if (context_.capture) context_.capture->flush();
  update_pcep_hold();
  if (!context_.pcep_hold.reason.empty()) next = std::min(next, context_.pcep_hold.until);
  timer_.set_no_later_than(next);
  if (speaker_.is_in_round() || hooks_.may_change_network()) {
    learn_timer_.set_no_later_than(speaker_.learning_deadline());
  }
}

void BgpDriver::send_keepalives(Time now) {
  for (const auto& link : links_) {
    if (!link->ready || !link->peer->is_up() || !link->peer->output().empty()) continue;
    link->peer->keep_alive(now);
    link->stream->send(std::exchange(link->peer->output(), {}));
    link->stream->push();
  }
}

void BgpDriver::flush(Link& link) {
  if (!link.ready) return;
  link.stream->send(link.peer->output());
  link.peer->output().clear();
  if (link.peer->has_ended()) return drop(link, "");
  if (link.stream->backlog() == 0) link.peer->output_has_left(EventLoop::now());
}

void BgpDriver::on_timer() {
  const Time now = EventLoop::now();
  for (const auto& link : links_) {
    const bgp::PeerSettings& settings = link->peer->settings();
    if (link->connect_at <= now) {
      start(*link, connect(context_.loop, {.remote = settings.address,
                                           .source = {settings.source},
                                           .md5_key = settings.md5_key,
                                           .host = settings.host}));
    }
    // After a pause of the process, what a timer waits for may have come in time and be unread.
    if (link->ready && link->peer->deadline() <= now) link->stream->poll();
    link->peer->tick(now);
  }
  pump();
}

void BgpDriver::learn() {
  const Time now = EventLoop::now();
  const bool is_due = speaker_.is_in_round() ||
                      (hooks_.may_change_network() && speaker_.learning_deadline() <= now);
  if (is_due && speaker_.learn(now)) hooks_.on_network_learned();
  if (speaker_.is_in_round()) hooks_.on_network_half_changed();
  pump();
}

void BgpDriver::update_pcep_hold() {
  const Time now = EventLoop::now();
  const bgp::PcepHold former = std::exchange(context_.pcep_hold, speaker_.pcep_hold(now));
  if (context_.pcep_hold.until < former.until) hooks_.on_pcep_hold_shortened();
  if (!context_.pcep_hold.reason.empty() || !std::exchange(context_.pcep_has_waited, false)) return;
  if (former.is_time_limit && former.until <= now) {
    on_notice({bgp::Notice::Kind::alert, "",
               fmt::format("PCEP begins after {:g} s of {}",
                           in_seconds(speaker_.settings().topology_wait), former.reason)});
  }
}

void BgpDriver::stop() {
  stopped_ = true;
  for (Timer* timer : {&timer_, &learn_timer_, &listen_timer_}) timer->set(kNever);
  listen_sockets_.clear();
  for (const auto& link : links_) {
    link->peer->close(bgp::error::kShutdown, "the headend is stopping");
    if (std::exchange(link->ready, false)) link->stream->send(link->peer->output());
    link->stream.reset();
  }
}

void BgpDriver::on_wire(const bgp::Peer& peer, wire::Direction direction, ByteView message) {
  if (context_.capture) context_.capture->record(link_of(peer)->flow, direction, message);
  context_.publisher.log_bgp_message(peer.settings().name, direction, message);
}

}  // namespace headend::runtime

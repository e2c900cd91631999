#include "agent/runtime/driver.h"

#include <algorithm>

#include "agent/runtime/sockets.h"

namespace headend::runtime {
namespace {

using lsp::PeerId;

// With this much unsent, we stop reading the PCE's requests.
constexpr size_t kMostBacklog = 1 << 20;
// How large a buffer for output may stay while there is more to send, and once there is not.
constexpr size_t kOutputWorthKeeping = 128 << 10;
constexpr size_t kIdleOutputWorthKeeping = 4 << 10;
// How long expired timers wait for unhandled input. A flood must not hold back our Keepalives.
constexpr std::chrono::milliseconds kLongestTimerWait{250};
// How often to look for signs of life from a PCE that we have stopped reading.
constexpr std::chrono::seconds kHeldBackCheck{1};
// A PCE refuses a second session, so it gets this long to see the first one end.
constexpr std::chrono::milliseconds kPauseAfterClear{100};

config::Transport transport_of(const config::Config& config, const config::Member& member,
                               size_t position) {
  config::Transport transport = config.transports[position];
  if (const auto source = member.source_toward(transport.remote.address))
    transport.source.address = source;
  return transport;
}

}  // namespace

Time DriverContext::take_connection_slot(Time now) {
  const Time slot = std::max(next_connection, now);
  next_connection = slot + connection_interval;
  return slot;
}

Driver::Driver(DriverContext& context)
    : context_(context),
      headend_(context.network, *this),
      timer_(context.loop, [this] { on_timer(); }) {}

void Driver::prepare(const config::Config& config, const config::Member& member,
                     const std::string& cause) {
  const auto& wanted = config.settings->peers;
  database().for_each_peer([&](const lsp::Peer& peer) {
    const lsp::PeerSettings* successor =
        successor_of(peer.settings, database().settings(), *config.settings);
    Link& link = links_[peer.id];
    if (headend_.outlives(peer.id, *config.settings, member.identity) &&
        link.transport == transport_of(config, member, successor - wanted.data())) {
      return;
    }
    hang_up(peer.id, cause);
    link = {.held = link.held && successor != nullptr};
  });
}

lsp::LeftOut Driver::configure(const config::Config& config, const config::Member& member,
                               const TlsContexts& tls, lsp::ConfigChange change) {
  const Time now = EventLoop::now();
  lsp::LeftOut left_out = headend_.configure(config.settings, member.identity, now, change);
  links_.resize(database().peer_id_limit());
  database().for_each_peer([&](const lsp::Peer& peer) {
    Link& link = links_[peer.id];
    link.transport = transport_of(config, member, peer.position);
    link.tls = tls[peer.position];
    if (!std::exchange(link.configured, true) && !link.held) link.connect_at = now;
  });
  pump();
  return left_out;
}

size_t Driver::catch_up(size_t most) {
  const size_t done = headend_.catch_up(EventLoop::now(), most);
  pump();
  return done;
}

void Driver::hold(PeerId peer, bool held) {
  Link& link = links_[peer];
  if (std::exchange(link.held, held) == held) return;
  if (held) drop(peer, "cut by hand with `headend fail session`", false);
  link.connect_at = held ? kNever : EventLoop::now();
  pump();
}

void Driver::clear(PeerId peer) {
  const std::string cause = "closed by hand with `headend clear session`";
  hang_up(peer, cause);
  if (links_[peer].stream) drop(peer, cause, false);
  links_[peer].connect_at = EventLoop::now() + kPauseAfterClear;
  pump();
}

void Driver::follow_pcep_hold() {
  for (Link& link : links_) {
    if (!link.waits_for_topology || link.held) continue;
    link.connect_at = std::max(context_.pcep_hold.until, EventLoop::now());
    if (!stopped_) timer_.set_no_later_than(link.connect_at);
  }
}

std::string_view Driver::waiting_for(PeerId peer) const {
  const Link& link = links_[peer];
  return link.waits_for_topology && !link.held ? std::string_view(context_.pcep_hold.reason) : "";
}

void Driver::send_keepalives(Time now) {
  for (PeerId peer = 0; peer < link_count(); ++peer) {
    if (!links_[peer].ready) continue;
    links_[peer].stream->send(headend_.take_keepalive(peer, now));
    links_[peer].stream->push();
  }
}

void Driver::stop() {
  stopped_ = true;
  timer_.set(kNever);
  for (PeerId peer = 0; peer < link_count(); ++peer) {
    // drop() would visit every path to start its state timeout, which is wasted on the way out.
    if (links_[peer].ready) {
      headend_.close(peer, "the headend is stopping", EventLoop::now());
      links_[peer].stream->send(headend_.output(peer));
    }
    links_[peer].ready = false;
    links_[peer].stream.reset();
  }
}

std::string_view Driver::session_state(PeerId peer) const {
  const Link& link = links_[peer];
  if (link.ready) return database().peer(peer).is_up() ? "up" : "opening";
  return link.stream ? "connecting" : "down";
}

void Driver::on_timer() {
  const Time now = EventLoop::now();
  for (PeerId peer = 0; peer < link_count(); ++peer) {
    Link& link = links_[peer];
    if (link.connect_at <= now) link.waits_for_topology = now < context_.pcep_hold.until;
    if (link.connect_at <= now && link.waits_for_topology) {
      link.connect_at = context_.pcep_hold.until;
      link.has_slot = false;
      context_.pcep_has_waited = true;
    }
    if (link.connect_at <= now && !std::exchange(link.has_slot, true)) {
      link.connect_at = context_.take_connection_slot(now);
    }
    if (link.connect_at <= now) dial(peer);
  }
  // After a pause of the process, what a timer waits for may have come in time and still be unread.
  timers_wait_until_ = std::min(timers_wait_until_, now + kLongestTimerWait);
  const bool may_have_more = headend_.deadline() <= now && take_waiting_input();
  if (!may_have_more || now >= timers_wait_until_) {
    timers_wait_until_ = kNever;
    for (PeerId peer = 0; peer < link_count(); ++peer) look_for_signs_of_life(peer, now);
    headend_.tick(now);
  }
  pump();
  if (headend_.deadline() > now) timers_wait_until_ = kNever;
}

// Handles a turn's worth of what each PCE has sent. Returns whether there was any.
bool Driver::take_waiting_input() {
  bool any = false;
  for (PeerId peer = 0; peer < link_count(); ++peer) {
    if (links_[peer].ready) any |= links_[peer].stream->poll();
    any |= wants_turn(peer) && headend_.has_input(peer);
  }
  if (any) pump();
  return any;
}

void Driver::dial(PeerId peer) {
  Link& link = links_[peer];
  link.connect_at = kNever;
  link.has_slot = false;
  link.stream = connect(context_.loop, link.transport);
  if (link.tls) link.stream = link.tls->secure(context_.loop, std::move(link.stream));
  link.stream->start({.on_ready = [this, peer] { on_ready(peer); },
                      .on_data =
                          [this, peer](ByteView bytes) {
                            headend_.receive(peer, bytes);
                            pump();
                          },
                      .on_drained =
                          [this, peer] {
                            if (links_[peer].ready)
                              headend_.output_has_left(peer, EventLoop::now());
                            pump();
                          },
                      .on_closed = [this, peer](const StreamEnd& end) { on_closed(peer, end); }});
}

void Driver::on_ready(PeerId peer) {
  Link& link = links_[peer];
  link.ready = true;
  if (context_.capture)
    link.flow = context_.capture->open_flow(link.stream->local(), link.stream->remote().address,
                                            pcep::kPort);
  headend_.connect(peer, link.stream->local().address, EventLoop::now(),
                   link.stream->remote().address);
  pump();
}

void Driver::on_closed(PeerId peer, const StreamEnd& end) {
  const bool by_peer = end.kind != StreamEnd::Kind::failed;
  drop(peer, by_peer ? StreamEnd::by_peer(end.kind, "PCE").text : end.text, by_peer);
  pump();
}

void Driver::hang_up(PeerId peer, const std::string& cause) {
  if (!links_[peer].ready) return;
  headend_.close(peer, cause, EventLoop::now());
  flush(peer);
}

void Driver::drop(PeerId peer, const std::string& cause, bool by_peer) {
  const Time now = EventLoop::now();
  Link& link = links_[peer];
  link.ready = false;
  link.stream.reset();
  link.connect_at = now + headend_.disconnect(peer, cause, by_peer, now);
}

// Reports wait until the socket has taken everything, so that a fleet buffers little for a slow
// PCE.
bool Driver::wants_turn(PeerId peer) const {
  const Link& link = links_[peer];
  if (!link.ready) return false;
  const size_t backlog = link.stream->backlog();
  return backlog == 0 ? headend_.has_work(peer)
                      : backlog < kMostBacklog && headend_.has_input(peer);
}

// Whether the PCE's input waits, because the PCE has yet to read our backlog.
bool Driver::is_held_back(PeerId peer) const {
  const Link& link = links_[peer];
  return link.ready && link.stream->backlog() >= kMostBacklog && headend_.has_input(peer);
}

// A slow PCE can be held back for longer than its dead timer, with its Keepalives unread.
void Driver::look_for_signs_of_life(PeerId peer, Time now) {
  if (!links_[peer].ready || !headend_.has_input(peer)) return;
  Stream& stream = *links_[peer].stream;
  // The loop reports room in a socket only once there is a lot of it.
  stream.push();
  note_progress(peer);
  headend_.note_unread_input(peer, stream.unread(), now);
}

// Gives each PCE one turn. If work is left, the next round is posted behind other pending events.
void Driver::pump() {
  if (stopped_) return;
  for (PeerId peer = 0; peer < link_count(); ++peer) {
    if (wants_turn(peer)) headend_.take_turn(peer, EventLoop::now());
  }
  for (PeerId peer = 0; peer < link_count(); ++peer) flush(peer);
  if (context_.capture) context_.capture->flush();

  Time next = headend_.deadline();
  bool has_more = false;
  for (PeerId peer = 0; peer < link_count(); ++peer) {
    next = std::min(next, links_[peer].connect_at);
    if (is_held_back(peer)) next = std::min(next, EventLoop::now() + kHeldBackCheck);
    has_more |= wants_turn(peer);
  }
  timer_.set_no_later_than(next);
  if (!has_more || std::exchange(pump_posted_, true)) return;
  context_.loop.post([weak = weak_from_this()] {
    if (const auto self = weak.lock()) {
      self->pump_posted_ = false;
      self->pump();
    }
  });
}

void Driver::note_progress(PeerId peer) {
  Link& link = links_[peer];
  if (link.backlog == 0) return;
  const size_t before = std::exchange(link.backlog, link.stream->backlog());
  if (link.backlog < before) headend_.output_is_leaving(peer, EventLoop::now());
}

void Driver::flush(PeerId peer) {
  Link& link = links_[peer];
  if (!link.ready) return;
  Bytes& output = headend_.output(peer);
  note_progress(peer);
  link.stream->send(output);
  link.backlog = link.stream->backlog();
  if (!output.empty() && link.backlog == 0) headend_.output_has_left(peer, EventLoop::now());
  output.clear();
  if (output.capacity() > kIdleOutputWorthKeeping &&
      (output.capacity() > kOutputWorthKeeping || !wants_turn(peer))) {
    output.shrink_to_fit();
  }
  if (headend_.has_ended(peer)) return drop(peer, "", false);
  link.stream->set_reading(!headend_.has_input(peer));
}

void Driver::count(const fib::Trace& trace) {
  if (trace.policy) traced_[trace.policy->id].count(trace);
}

fib::Counters Driver::counters(policy::PolicyId id) const {
  const auto found = traced_.find(id);
  return found == traced_.end() ? fib::Counters{} : found->second;
}

void Driver::on_policy_event(const policy::Event& event) {
  if (event.kind == policy::Event::Kind::policy_removed) traced_.erase(event.policy);
  context_.publisher.publish(name(), event);
}

void Driver::on_notice(const lsp::Notice& notice) { context_.publisher.publish(name(), notice); }

void Driver::on_wire(PeerId peer, session::Direction direction, ByteView message) {
  if (context_.capture) context_.capture->record(links_[peer].flow, direction, message);
  context_.publisher.log_message(name(), database().peer(peer).settings.name, direction, message);
}

}  // namespace headend::runtime

#include "agent/runtime/pce_driver.h"

namespace headend::runtime {

struct PceDriver::Link {
  Link(PceDriver& driver, pce::ConnectionId accepted, StreamPtr transport)
      : id(accepted),
        connection(driver.lab_.connection(accepted)),
        stream(std::move(transport)),
        timer(driver.loop_, [&driver, this] { driver.on_timer(id); }) {}

  pce::ConnectionId id;
  pce::Connection& connection;
  StreamPtr stream;  // null once the connection is closed
  Timer timer;
};

PceDriver::PceDriver(EventLoop& loop, pce::Pce& lab, const fib::SocketAddress& address, Hooks hooks)
    : loop_(loop), lab_(lab), hooks_(std::move(hooks)), done_timer_(loop, hooks_.on_done) {
  const pce::Security security = lab.security();
  if (security.tls) tls_.emplace(*security.tls, session::Role::pce);
  listener_.emplace(loop, address, security.md5_key,
                    [this](StreamPtr stream) { accept(std::move(stream)); });
  address_ = listener_->address();
}

void PceDriver::stop() {
  if (!listener_) return;
  lab_.stop();
  shut_down();
}

void PceDriver::accept(StreamPtr stream) {
  if (tls_) stream = tls_->secure(loop_, std::move(stream));
  const pce::ConnectionId id = lab_.accept();
  Link& link = *(links_[id] = std::make_shared<Link>(*this, id, std::move(stream)));
  const auto on_ready = [this, &link] {
    link.connection.connect(link.stream->remote(), link.stream->local().address, EventLoop::now());
    serve(link);
  };
  const auto on_data = [this, &link](ByteView bytes) {
    link.connection.receive(bytes, EventLoop::now());
    serve(link);
  };
  const auto on_drained = [this, &link] {
    link.connection.set_backlogged(false, EventLoop::now());
    serve(link);
  };
  const auto on_closed = [this, &link](const StreamEnd& end) {
    link.connection.disconnect(link.stream->remote(), end.text, EventLoop::now());
    serve(link);
  };
  link.stream->start({on_ready, on_data, on_drained, on_closed});
}

// What has arrived is read first, or a pause of our own would count against the PCC.
void PceDriver::on_timer(pce::ConnectionId id) {
  const std::shared_ptr<Link> link = links_.at(id);
  if (link->stream) link->stream->poll();
  if (links_.contains(id)) serve(*link);
}

// One turn. If the connection wants another at once, the rest of the process goes first.
// The link may be destroyed on return.
void PceDriver::serve(Link& link) {
  const pce::ConnectionId id = link.id;
  link.connection.take_turn(EventLoop::now());
  if (lab_.is_done()) return shut_down();
  flush(link);
  serve_woken();
  if (auto words = lab_.take_command(id)) run_command(link, std::move(*words));
  if (!lab_.can_release(id)) return link.timer.set_no_later_than(link.connection.deadline());
  links_.erase(id);
  lab_.release(id);
}

void PceDriver::serve_woken() {
  for (const pce::ConnectionId id : lab_.take_woken()) {
    const auto link = links_.find(id);
    if (link != links_.end())
      link->second->timer.set_no_later_than(link->second->connection.deadline());
  }
}

void PceDriver::flush(Link& link) {
  if (!link.stream) return;
  if (const Bytes output = link.connection.take_output(); !output.empty())
    link.stream->send(output);
  link.connection.set_backlogged(link.stream->backlog() > 0, EventLoop::now());
  if (link.connection.is_closed()) link.stream.reset();
}

void PceDriver::run_command(Link& link, pce::CommandWords words) {
  hooks_.run(std::move(words),
             [this, weak = std::weak_ptr(links_.at(link.id))](const pce::CommandResult& result) {
               const auto waiting = weak.lock();
               if (!waiting) return;
               lab_.finish_command(waiting->id, result, EventLoop::now());
               waiting->timer.set_no_later_than(waiting->connection.deadline());
             });
}

void PceDriver::shut_down() {
  listener_.reset();
  for (const auto& entry : links_) flush(*entry.second);
  links_.clear();
  done_timer_.set(EventLoop::now());
}

}  // namespace headend::runtime

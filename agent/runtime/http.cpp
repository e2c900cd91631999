#include "agent/runtime/http.h"

#include <absl/strings/str_split.h>

#include <algorithm>
#include <sstream>
#include <utility>  // Boost 1.74 uses std::exchange without including it

#include <boost/beast/http/parser.hpp>
#include <boost/beast/http/status.hpp>
#include <boost/beast/http/string_body.hpp>
#include <boost/beast/http/write.hpp>

#include "agent/base/json_writer.h"
#include "agent/runtime/memory.h"

namespace headend::runtime {
namespace {

namespace http = boost::beast::http;
using namespace std::chrono_literals;

constexpr uint32_t kLargestHead = 8 << 10;
constexpr uint32_t kLargestBody = 64 << 10;
constexpr size_t kMostConnections = 256;
constexpr size_t kMostFeedBacklog = 1 << 20;
constexpr auto kRequestTimeout = 10s;

std::string percent_decoded(std::string_view text) {
  std::string decoded;
  for (size_t i = 0; i < text.size(); ++i) {
    const auto byte = text[i] == '%' ? from_hex(text.substr(i + 1, 2)) : std::nullopt;
    if (byte && byte->size() == 1) {
      decoded += static_cast<char>(byte->front());
      i += 2;
    } else {
      decoded += text[i] == '+' ? ' ' : text[i];
    }
  }
  return decoded;
}

void add_parameters(std::string_view form, HttpRequest& request) {
  for (const absl::string_view pair :
       absl::StrSplit(absl::string_view(form.data(), form.size()), '&', absl::SkipEmpty())) {
    const std::pair<std::string, std::string> parts = absl::StrSplit(pair, absl::MaxSplits('=', 1));
    request.parameters.emplace(percent_decoded(parts.first), percent_decoded(parts.second));
  }
}

HttpRequest request_from(const http::request<http::string_body>& message) {
  const std::string target(message.target());
  const size_t question = target.find('?');
  HttpRequest request{std::string(message.method_string()), target.substr(0, question)};
  if (question != std::string::npos)
    add_parameters(std::string_view(target).substr(question + 1), request);
  add_parameters(message.body(), request);
  request.host = std::string(message[http::field::host]);
  if (message.count(http::field::origin) > 0)
    request.origin = std::string(message[http::field::origin]);
  return request;
}

// A body that is not yet whole has no length, and ends when the connection closes.
std::string head_of(const HttpResponse& response, bool is_whole) {
  http::response_header<> head;
  head.result(response.status);
  head.set(http::field::content_type, std::string(response.content_type));
  head.set(http::field::connection, "close");
  for (const auto& [name, value] : response.headers) head.set(name, value);
  if (is_whole) head.set(http::field::content_length, std::to_string(response.body.size()));
  std::ostringstream text;
  text << head;
  return text.str();
}

HttpResponse lack_of_memory() {
  return http_error(500, "the agent has too little memory for this command");
}

}  // namespace

HttpResponse http_error(int status, std::string_view text) {
  HttpResponse response{status};
  JsonWriter(response.body).begin_object().field("error", text).end_object();
  response.body += '\n';
  return response;
}

class HttpServer::Connection : public HttpFeed, public std::enable_shared_from_this<Connection> {
 public:
  Connection(HttpServer& server, StreamPtr stream)
      : server_(server),
        stream_(std::move(stream)),
        timer_(server.loop_, [this] { shared_from_this()->on_timeout(); }) {
    parser_.header_limit(kLargestHead);
    parser_.body_limit(kLargestBody);
    parser_.eager(true);
  }

  void start() {
    timer_.set_in(kRequestTimeout);
    stream_->start({.on_data = [this](ByteView bytes) { shared_from_this()->on_data(bytes); },
                    .on_drained = [this] { shared_from_this()->advance(); },
                    .on_closed = [this](const StreamEnd&) { shared_from_this()->end(); },
                    .on_end_of_input = [this] { shared_from_this()->on_end_of_input(); }});
  }

  bool is_silent() const { return !responding_; }

  void respond(HttpResponse response) {
    timer_.set(kNever);
    responding_ = true;
    if (response.defer) return defer(response);
    try {
      begin_reply(std::move(response));
    } catch (const std::bad_alloc&) {
      begin_reply(lack_of_memory());
    }
    advance();
  }

  bool has_room() const override { return unsent_.size() < kMostFeedBacklog; }
  void send(std::string_view text) override {
    unsent_ += text;
    advance_soon();
  }
  void finish() override {
    finished_ = true;
    advance_soon();
  }

 private:
  void begin_reply(HttpResponse response) {
    const bool is_whole = !response.pull && !response.attach;
    unsent_ = head_of(response, is_whole) + response.body;
    pull_ = std::move(response.pull);
    finished_ = is_whole;
    // A feed may send nothing for long, so only reading shows that its client has left.
    stream_->set_reading(static_cast<bool>(response.attach));
    if (response.attach) attachment_ = response.attach(*this);
  }

  void on_data(ByteView bytes) {
    if (responding_) return;
    input_ += text_of(bytes);
    boost::system::error_code error;
    for (size_t taken = 1; taken > 0 && !error && !input_.empty() && !parser_.is_done();) {
      taken = parser_.put(boost::asio::buffer(input_), error);
      input_.erase(0, taken);
    }
    if (error == http::error::header_limit || input_.size() > kLargestBody) {
      respond(http_error(431, "the request's head is larger than 8 KiB"));
    } else if (error == http::error::body_limit ||
               (parser_.is_header_done() && parser_.content_length().value_or(0) > kLargestBody)) {
      respond(http_error(413, "the request's body is larger than 64 KiB"));
    } else if (error && error != http::error::need_more) {
      respond(http_error(400, "this is not an HTTP request: " + error.message()));
    } else if (parser_.is_done()) {
      respond(answer());
    }
  }

  HttpResponse answer() {
    try {
      // A request that changes something must not stop halfway, so it checks for room by itself.
      std::optional<MemoryCeiling> ceiling;
      if (parser_.get().method() == http::verb::get) ceiling.emplace();
      return server_.handler_(request_from(parser_.get()));
    } catch (const std::bad_alloc&) {
      return lack_of_memory();
    }
  }

  void defer(const HttpResponse& response) {
    stream_->set_reading(false);
    try {
      response.defer([weak = weak_from_this()](HttpResponse later) {
        if (const auto self = weak.lock()) self->respond(std::move(later));
      });
    } catch (const std::bad_alloc&) {
      respond(lack_of_memory());
    }
  }

  // A client may close its sending side once it has asked, and still wait for the reply.
  void on_end_of_input() {
    if (!responding_) end();
  }

  void on_timeout() {
    stream_->poll();
    if (!responding_) respond(http_error(408, "no whole request came in 10 s"));
  }

  void advance_soon() {
    if (std::exchange(advance_posted_, true)) return;
    server_.loop_.post([weak = weak_from_this()] {
      if (const auto self = weak.lock()) {
        self->advance_posted_ = false;
        self->advance();
      }
    });
  }

  // Sends the next part of the body, once the socket has taken the previous one.
  void advance() {
    if (stream_->backlog() > 0) return;
    try {
      if (pull_ && !finished_) {
        const MemoryCeiling ceiling;
        finished_ = !pull_(unsent_);
      }
      stream_->send(bytes_of(unsent_));
    } catch (const std::bad_alloc&) {
      if (has_sent_ || !pull_) return end();
      return respond(lack_of_memory());
    }
    has_sent_ = true;
    unsent_.clear();
    if (stream_->backlog() > 0) return;
    if (finished_) return end();
    if (pull_) advance_soon();
  }

  void end() { server_.connections_.remove(shared_from_this()); }

  HttpServer& server_;
  StreamPtr stream_;
  Timer timer_;
  http::request_parser<http::string_body> parser_;
  std::string input_;
  std::string unsent_;
  std::function<bool(std::string&)> pull_;
  std::shared_ptr<void> attachment_;
  bool responding_ = false;
  bool has_sent_ = false;
  bool finished_ = false;
  bool advance_posted_ = false;
};

HttpServer::HttpServer(EventLoop& loop, Handler handler)
    : loop_(loop), handler_(std::move(handler)) {}
HttpServer::~HttpServer() = default;

void HttpServer::serve(StreamPtr stream) {
  // Stalled clients must not lock out new ones. At the limit, drop the oldest connection that has
  // sent no request yet, or else the oldest of all.
  if (connections_.size() == kMostConnections) {
    const auto silent = std::ranges::find_if(connections_, &Connection::is_silent);
    connections_.erase(silent != connections_.end() ? silent : connections_.begin());
  }
  connections_.emplace_back(std::make_shared<Connection>(*this, std::move(stream)))->start();
}

}  // namespace headend::runtime

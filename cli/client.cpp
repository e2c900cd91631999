#include "cli/client.h"

#include <absl/strings/ascii.h>
#include <fmt/core.h>
#include <sys/socket.h>
#include <unistd.h>

#include <array>
#include <cstring>
#include <sstream>
#include <utility>  // Boost 1.74 uses std::exchange without including it

#include <boost/beast/http/empty_body.hpp>
#include <boost/beast/http/parser.hpp>
#include <boost/beast/http/string_body.hpp>
#include <boost/beast/http/write.hpp>

#include "agent/base/text.h"
#include "agent/runtime/control_socket.h"
#include "cli/progress.h"
#include "cli/terminal.h"

namespace headend::cli {
namespace {

namespace http = boost::beast::http;

constexpr timeval kPatience{.tv_sec = 60};

// One request and its reply, whose body is read line by line as it arrives.
class Connection {
 public:
  Connection(const std::string& path, bool patient)
      : path_(path), descriptor_(runtime::connect_to_control_socket(path)) {
    if (descriptor_ < 0 && (errno == ENOENT || errno == ECONNREFUSED)) {
      throw NoAgent(
          fmt::format("no agent is running on {}\nStart one with `headend run --pce ADDRESS`, or "
                      "name its socket with --socket.",
                      path));
    }
    if (descriptor_ < 0) {
      throw std::runtime_error(
          fmt::format("cannot reach the agent on {}: {}{}", path, std::strerror(errno),
                      errno == EACCES ? "; only the user who runs it may" : ""));
    }
    if (!patient) setsockopt(descriptor_, SOL_SOCKET, SO_RCVTIMEO, &kPatience, sizeof kPatience);
    parser_.body_limit(UINT64_MAX);
  }
  Connection(const Connection&) = delete;
  Connection& operator=(const Connection&) = delete;
  ~Connection() { close(descriptor_); }

  // Sends the request, and returns the status of the reply.
  unsigned ask(http::verb method, const std::string& target) {
    constexpr unsigned kHttp10 = 10;
    // A body may be larger than a query.
    const size_t query = method == http::verb::post ? target.find('?') : std::string::npos;
    const std::string body = query == std::string::npos ? "" : target.substr(query + 1);
    http::request<http::empty_body> request(method, target.substr(0, query), kHttp10);
    request.content_length(body.size());
    std::ostringstream text;
    text << request.base() << body;
    // A failure to send shows as a missing reply.
    send(descriptor_, text.view().data(), text.view().size(), MSG_NOSIGNAL);
    while (!parser_.is_header_done()) {
      if (!read_more())
        throw std::runtime_error("the agent closed the connection without an answer");
    }
    return parser_.get().result_int();
  }

  // The next line of the body, without its newline; nothing at the end of the reply. It stays
  // valid until the next call.
  std::optional<std::string_view> next_line() {
    std::string& body = parser_.get().body();
    size_t end = body.find('\n', line_start_);
    while (end == std::string::npos) {
      body.erase(0, std::exchange(line_start_, 0));
      const size_t searched = body.size();
      if (parser_.is_done() || !read_more()) return std::nullopt;
      end = body.find('\n', searched);
    }
    const size_t start = std::exchange(line_start_, end + 1);
    return std::string_view(body).substr(start, end - start);
  }

 private:
  // Returns false once the agent has closed the connection.
  bool read_more() {
    std::array<char, 65536> block;
    ssize_t size = 0;
    do {
      size = read(descriptor_, block.data(), block.size());
    } while (size < 0 && errno == EINTR);
    if (size < 0 && errno == EAGAIN)
      throw std::runtime_error("the agent has not answered for 60 s");
    if (size <= 0) return false;

    unparsed_.append(block.data(), size);
    boost::system::error_code error;
    while (!error && !unparsed_.empty() && !parser_.is_done()) {
      unparsed_.erase(0, parser_.put(boost::asio::buffer(unparsed_), error));
    }
    if (error && error != http::error::need_more)
      throw std::runtime_error(fmt::format("what listens on {} is not a headend agent", path_));
    return true;
  }

  std::string path_;
  int descriptor_;
  std::string unparsed_;
  http::response_parser<http::string_body> parser_;
  size_t line_start_ = 0;  // in the parser's body
};

std::string percent_encoded(std::string_view text) {
  std::string encoded;
  for (const unsigned char c : text) {
    encoded +=
        absl::ascii_isalnum(c) ? std::string(1, static_cast<char>(c)) : fmt::format("%{:02X}", c);
  }
  return encoded;
}

[[noreturn]] void throw_refusal(uint64_t status, std::string_view body) {
  const std::string text = Reply::parse(body)["error"].lines();
  if (status == 422) throw UsageError("nothing was reloaded:\n" + text);
  if (status == 400) throw UsageError(text);
  throw std::runtime_error(text);
}

}  // namespace

Client::Client(const Arguments& arguments, std::string path)
    : socket_(runtime::find_control_socket(arguments.text("--socket"))), target_(std::move(path)) {
  with_if("headend", arguments.text("--headend"));
}

Client& Client::with(std::string_view name, std::string_view value) {
  const char separator = target_.find('?') == std::string::npos ? '?' : '&';
  target_ += fmt::format("{}{}={}", separator, name, percent_encoded(value));
  return *this;
}

Client& Client::with_if(std::string_view name, const std::optional<std::string>& value) {
  return value ? with(name, *value) : *this;
}

Client& Client::with_if(std::string_view name, const std::optional<uint64_t>& value) {
  return value ? with(name, std::to_string(*value)) : *this;
}

Client& Client::with_if(std::string_view name, const std::optional<fib::Address>& value) {
  return value ? with(name, value->to_string()) : *this;
}

Client& Client::without_timeout() {
  patient_ = true;
  return *this;
}

Client& Client::endless() {
  is_endless_ = true;
  return without_timeout();
}

void Client::exchange(std::string_view method, const std::function<void(std::string_view)>& take) {
  std::optional<Progress> progress;
  if (!is_endless_) progress.emplace("Waiting for the agent");
  Connection connection(socket_, patient_);
  const unsigned status = connection.ask(http::string_to_verb(std::string(method)), target_);
  while (!output_is_closed()) {
    const auto line = connection.next_line();
    if (!line) return;
    if (status != 200) throw_refusal(status, *line);
    take(*line);
  }
}

std::string Client::get() {
  std::string body;
  for_each_line([&](std::string_view line) { body.append(line) += '\n'; });
  if (body.empty() && !output_is_closed())
    throw std::runtime_error("the agent stopped before it answered");
  return body;
}

std::string Client::post() {
  std::string body;
  exchange("POST", [&](std::string_view line) { body.append(line) += '\n'; });
  return body;
}

void Client::for_each_line(const std::function<void(std::string_view)>& take) {
  exchange("GET", take);
}

void Client::read_list(const std::function<void(std::string_view, bool)>& take) {
  bool begun = false;
  bool ended = false;
  for_each_line([&](std::string_view line) {
    ended = line.starts_with(']') && line.ends_with('}');
    take(line, std::exchange(begun, true) && !ended);
  });
  if (!ended && !output_is_closed())
    throw std::runtime_error("the agent stopped before the end of the list");
}

Reply Client::for_each_item(const std::function<void(const Reply&)>& take) {
  std::string frame;
  read_list([&](std::string_view line, bool is_item) {
    if (line.ends_with(',')) line.remove_suffix(1);
    is_item ? take(Reply::parse(line)) : void(frame += line);
  });
  return output_is_closed() ? Reply() : Reply::parse(frame);
}

Client::Printed Client::print_list() {
  size_t items = 0;
  std::string frame;
  read_list([&](std::string_view line, bool is_item) {
    print_line(line);
    is_item ? void(++items) : void(frame += line);
  });
  return {items, frame.ends_with('}') ? Reply::parse(frame) : Reply()};
}

}  // namespace headend::cli

// The PCE of scripts/bench.sh. It builds its requests before the clock starts and only counts the
// answers, so that it times the PCC and not itself. The same code times us, pathd and a bare echo.
//
//   stopwatch_pce modern | legacy | echo
//
// It prints its port, and then answers each line of standard input with a line of numbers:
//   session                                  waits for a PCC and its end of synchronization
//   install COUNT BATCH COLOR LABEL x 3      seconds in all, and the median seconds of a batch
//   install-srv6 COUNT                       the same for one burst of lists of two SRv6 SIDs
//   fail SOCKET TARGET COUNT                 seconds from a POST to the last of COUNT reports
//   keepalives COUNT                         the longest gap between so many

#include <netinet/in.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <sys/socket.h>
#include <unistd.h>

#include <algorithm>
#include <cstring>
#include <iostream>

#include "agent/runtime/control_socket.h"
#include "agent/runtime/socket_options.h"
#include "tests/bench/requests.h"

namespace headend::bench {
namespace {

using pcep::MessageType;
using runtime::EventLoop;

constexpr int kPatienceMs = 60'000;

void check(bool ok, const char* what) {
  if (!ok) throw std::runtime_error(fmt::format("{} failed: {}", what, std::strerror(errno)));
}

[[noreturn]] void echo_to(const fib::SocketAddress& server) {
  const int peer = socket(AF_INET, SOCK_STREAM, 0);
  const runtime::NativeAddress native = runtime::to_native(server);
  check(connect(peer, reinterpret_cast<const sockaddr*>(&native.storage), native.size) == 0,
        "connect");
  runtime::set_option(peer, IPPROTO_TCP, TCP_NODELAY);
  Bytes buffer(64 << 10);
  ssize_t size = 0;
  while ((size = read(peer, buffer.data(), buffer.size())) > 0 &&
         write(peer, buffer.data(), size) == size) {
  }
  _exit(0);
}

class Stopwatch {
 public:
  explicit Stopwatch(std::string_view mode) : echo_(mode == "echo"), modern_(mode != "legacy") {
    runtime::NativeAddress native = runtime::to_native({address("127.0.0.1"), 0});
    auto* place = reinterpret_cast<sockaddr*>(&native.storage);
    check(bind(listener_, place, native.size) == 0 && listen(listener_, 1) == 0, "listen");
    getsockname(listener_, place, &native.size);
    std::cout << runtime::from_native(place).port << std::endl;
    if (echo_ && fork() == 0) echo_to(runtime::from_native(place));
  }

  void session() {
    pollfd waiting{listener_, POLLIN, 0};
    check(poll(&waiting, 1, kPatienceMs) == 1, "waiting for a PCC");
    peer_ = accept(listener_, nullptr, nullptr);
    runtime::set_option(peer_, IPPROTO_TCP, TCP_NODELAY);
    if (!echo_)
      exchange(opening(modern_), [](ByteView message) { return is(message, MessageType::report); });
    std::cout << "1" << std::endl;
  }

  void install(uint32_t count, uint32_t batch, uint32_t first, const fib::Segments& segments) {
    std::vector<Bytes> batches((count + batch - 1) / batch);
    for (uint32_t i = 0; i < count; ++i)
      append_create(batches[i / batch], first + i, segments, modern_);
    std::vector<bool> answered(count);
    std::vector<Duration> times;
    times.reserve(batches.size());
    const Time start = EventLoop::now();
    for (const Bytes& requests : batches) {
      uint32_t open = std::min<uint32_t>(batch, count - times.size() * batch);
      const Time sent = EventLoop::now();
      exchange(requests, [&](ByteView message) {
        check(!is(message, MessageType::error), "a request");
        const uint32_t position = srp_id_of(message) - first;
        if (position >= count || answered[position]) return false;
        answered[position] = true;
        return --open == 0;
      });
      times.push_back(EventLoop::now() - sent);
    }
    const Duration total = EventLoop::now() - start;
    std::ranges::sort(times);
    std::cout << in_seconds(total) << " " << in_seconds(times[times.size() / 2]) << std::endl;
  }

  bool is_modern() const { return modern_; }

  void fail(const std::string& socket_path, const std::string& target, uint32_t count) {
    const std::string request =
        fmt::format("POST {} HTTP/1.0\r\nContent-Length: 0\r\n\r\n", target);
    const Time start = EventLoop::now();
    const int control = runtime::connect_to_control_socket(socket_path);
    check(write(control, request.data(), request.size()) > 0, "the POST");
    exchange({},
             [&](ByteView message) { return is(message, MessageType::report) && --count == 0; });
    std::cout << in_seconds(EventLoop::now() - start) << std::endl;
    close(control);
  }

  void keepalives(uint32_t count) {
    std::optional<Time> last;
    Duration longest{};
    exchange({}, [&](ByteView message) {
      if (!is(message, MessageType::keepalive)) return false;
      const Time now = EventLoop::now();
      longest = std::max(longest, now - std::exchange(last, now).value_or(now));
      return --count == 0;
    });
    std::cout << in_seconds(longest) << std::endl;
  }

 private:
  static bool is(ByteView message, MessageType type) { return MessageType{message[1]} == type; }

  static uint32_t srp_id_of(ByteView message) {
    const bool has_srp =
        message.size() >= 16 && pcep::ObjectClass{message[4]} == pcep::ObjectClass::srp;
    return has_srp ? pcep::Reader(message.subspan(12), "SRP").u32() : 0;
  }

  // Sends and reads at once, until `is_last` holds for a message.
  template <typename IsLast>
  void exchange(ByteView unsent, IsLast is_last) {
    while (true) {
      if (!unsent.empty()) {
        const ssize_t sent = send(peer_, unsent.data(), unsent.size(), MSG_DONTWAIT);
        unsent = unsent.subspan(std::max<ssize_t>(sent, 0));
      }
      while (const auto size = pcep::complete_message_size(unread_)) {
        const ByteView message = std::exchange(unread_, unread_.subspan(*size)).first(*size);
        if (is_last(message)) return;
      }
      receive(!unsent.empty());
    }
  }

  void receive(bool or_writable) {
    pollfd state{peer_, static_cast<short>(POLLIN | (or_writable ? POLLOUT : 0)), 0};
    check(poll(&state, 1, kPatienceMs) == 1, "waiting for an answer");
    if (state.revents == POLLOUT) return;
    std::ranges::copy(unread_, buffer_.begin());
    const ssize_t size = read(peer_, &buffer_[unread_.size()], buffer_.size() - unread_.size());
    check(size > 0, "the session");
    unread_ = ByteView(buffer_).first(unread_.size() + size);
  }

  bool echo_;
  bool modern_;
  int listener_ = socket(AF_INET, SOCK_STREAM, 0);
  int peer_ = -1;
  Bytes buffer_ = Bytes(256 << 10);
  ByteView unread_;
};

template <typename T>
T next() {
  T value{};
  std::cin >> value;
  return value;
}

void obey(Stopwatch& stopwatch, const std::string& command) {
  if (command == "session") stopwatch.session();
  if (command == "keepalives") stopwatch.keepalives(next<uint32_t>());
  if (command == "install") {
    std::array<uint32_t, 6> given{};
    for (uint32_t& number : given) std::cin >> number;
    stopwatch.install(given[0], given[1], given[2],
                      segments_of({given[3], given[4], given[5]}, stopwatch.is_modern()));
  }
  if (command == "install-srv6") {
    const auto count = next<uint32_t>();
    stopwatch.install(count, count, 1, verified({"fcbb:bb00:2::", "fcbb:bb00:4::"}));
  }
  if (command == "fail") {
    const auto socket_path = next<std::string>();
    const auto target = next<std::string>();
    stopwatch.fail(socket_path, target, next<uint32_t>());
  }
}

}  // namespace
}  // namespace headend::bench

int main(int argc, char** argv) {
  try {
    headend::bench::Stopwatch stopwatch(argc > 1 ? argv[1] : "modern");
    for (std::string command; std::cin >> command;) obey(stopwatch, command);
    return 0;
  } catch (const std::exception& error) {
    std::fprintf(stderr, "stopwatch_pce: %s\n", error.what());
    return 1;
  }
}

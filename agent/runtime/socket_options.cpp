#include "agent/runtime/socket_options.h"

#include <fmt/core.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <sys/un.h>
#include <unistd.h>

#include <cstring>
#include <stdexcept>

namespace headend::runtime {

NativeAddress to_native(const fib::SocketAddress& address) {
  NativeAddress native;
  const auto bytes = address.address.bytes();
  if (address.address.is_v6()) {
    sockaddr_in6 v6{.sin6_family = AF_INET6, .sin6_port = htons(address.port)};
    std::memcpy(&v6.sin6_addr, bytes.data(), sizeof v6.sin6_addr);
    std::memcpy(&native.storage, &v6, native.size = sizeof v6);
  } else {
    sockaddr_in v4{.sin_family = AF_INET, .sin_port = htons(address.port)};
    std::memcpy(&v4.sin_addr, bytes.data(), sizeof v4.sin_addr);
    std::memcpy(&native.storage, &v4, native.size = sizeof v4);
  }
  return native;
}

NativeAddress unix_address(const std::string& path) {
  sockaddr_un address{.sun_family = AF_UNIX};
  if (path.empty() || path.size() >= sizeof address.sun_path) {
    throw std::runtime_error(fmt::format("the socket path \"{}\" must have 1 to {} bytes", path,
                                         sizeof address.sun_path - 1));
  }
  path.copy(address.sun_path, path.size());
  NativeAddress native;
  std::memcpy(&native.storage, &address, native.size = sizeof address);
  return native;
}

fib::SocketAddress from_native(const sockaddr* address) {
  if (address->sa_family == AF_INET) {
    const auto* v4 = reinterpret_cast<const sockaddr_in*>(address);
    return {fib::Address::from_number(fib::Family::v4, ntohl(v4->sin_addr.s_addr)),
            ntohs(v4->sin_port)};
  }
  if (address->sa_family != AF_INET6) return {};
  const auto* v6 = reinterpret_cast<const sockaddr_in6*>(address);
  const std::span<const uint8_t> bytes(v6->sin6_addr.s6_addr);
  const bool mapped = IN6_IS_ADDR_V4MAPPED(&v6->sin6_addr);
  return {fib::Address::from_bytes(mapped ? bytes.last(4) : bytes), ntohs(v6->sin6_port)};
}

int set_md5_key(int socket, const fib::Address& peer, const std::string& key) {
  tcp_md5sig signature{};
  signature.tcpm_addr = to_native({peer}).storage;
  signature.tcpm_flags = TCP_MD5SIG_FLAG_PREFIX;
  signature.tcpm_prefixlen = peer.is_unspecified() ? 0 : peer.width();
  signature.tcpm_keylen =
      key.copy(reinterpret_cast<char*>(signature.tcpm_key), sizeof signature.tcpm_key);
  const int result = setsockopt(socket, IPPROTO_TCP, TCP_MD5SIG_EXT, &signature, sizeof signature);
  return result == 0 ? 0 : errno;
}

void set_option(int socket, int level, int name) {
  const int on = 1;
  setsockopt(socket, level, name, &on, sizeof on);
}

bool has_timestamps(int socket) {
  tcp_info info{};
  socklen_t size = sizeof info;
  getsockopt(socket, IPPROTO_TCP, TCP_INFO, &info, &size);
  return (info.tcpi_options & TCPI_OPT_TIMESTAMPS) != 0;
}

void reset_on_close(int socket) {
  const linger at_once{.l_onoff = 1, .l_linger = 0};
  setsockopt(socket, SOL_SOCKET, SO_LINGER, &at_once, sizeof at_once);
}

bool is_local_address(const fib::Address& address) {
  const NativeAddress native = to_native({address});
  const int probe = socket(native.storage.ss_family, SOCK_DGRAM | SOCK_CLOEXEC, 0);
  if (probe < 0) return true;
  const bool is_missing =
      bind(probe, reinterpret_cast<const sockaddr*>(&native.storage), native.size) != 0 &&
      errno == EADDRNOTAVAIL;
  close(probe);
  return !is_missing;
}

bool is_writable(int socket) {
  pollfd target{socket, POLLOUT, 0};
  return poll(&target, 1, 0) == 1;
}

}  // namespace headend::runtime

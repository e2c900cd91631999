#pragma once

// The parts of the sockets API that Asio does not wrap.

#include <sys/socket.h>

#include <string>

#include "fib/address.h"

namespace headend::runtime {

struct NativeAddress {
  sockaddr_storage storage{};
  socklen_t size = 0;
};

NativeAddress to_native(const fib::SocketAddress& address);
// Throws std::runtime_error if the path is too long.
NativeAddress unix_address(const std::string& path);
// Empty for what is not IP.
fib::SocketAddress from_native(const sockaddr* address);

// RFC 2385. An unspecified address stands for every peer. Returns errno, or 0.
int set_md5_key(int socket, const fib::Address& peer, const std::string& key);
void set_option(int socket, int level, int name);
// Whether both sides of the TCP connection have agreed to timestamps.
bool has_timestamps(int socket);
// Makes close() send a reset in place of a FIN.
void reset_on_close(int socket);
// Whether a socket can be bound to it.
bool is_local_address(const fib::Address& address);
// Also true once an attempt to connect has failed.
bool is_writable(int socket);

}  // namespace headend::runtime

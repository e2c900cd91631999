#pragma once

// Finding, connecting to and listening on the Unix socket of the control API.

#include <sys/types.h>

#include "agent/runtime/listener.h"

namespace headend::runtime {

// `given` (from --socket), else HEADEND_SOCKET, else a place of the user's own.
std::string control_socket_path(const std::optional<std::string>& given);

// The same for a client. If the default socket does not exist and the systemd service's does, it
// returns that one.
std::string find_control_socket(const std::optional<std::string>& given);

// A connected socket's descriptor, or -1 with errno set.
int connect_to_control_socket(const std::string& path);

// Listens at a path, replacing a stale socket but never a live one, and removes it at the end.
class ControlSocket {
 public:
  // Throws std::runtime_error.
  ControlSocket(EventLoop& loop, std::string path, Listener::OnAccept on_accept);
  ~ControlSocket();

 private:
  std::string path_;
  std::optional<Listener> listener_;
  ino_t inode_ = 0;
};

}  // namespace headend::runtime

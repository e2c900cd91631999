#include "agent/runtime/control_socket.h"

#include <dirent.h>
#include <fmt/core.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cstring>
#include <filesystem>

#include "agent/runtime/socket_options.h"

namespace headend::runtime {
namespace {

std::string environment(const char* name) {
  const char* value = std::getenv(name);
  return value != nullptr ? value : "";
}

bool is_own_directory(const std::string& path) {
  struct stat status {};
  return lstat(path.c_str(), &status) == 0 && S_ISDIR(status.st_mode) &&
         status.st_uid == geteuid() && (status.st_mode & (S_IWGRP | S_IWOTH)) == 0;
}

void remove_if_stale(const std::string& path) {
  struct stat status {};
  if (lstat(path.c_str(), &status) != 0) return;
  if (!S_ISSOCK(status.st_mode)) {
    throw std::runtime_error(
        fmt::format("{} exists and is not a socket; choose another with --socket", path));
  }
  const int probe = connect_to_control_socket(path);
  if (probe < 0 && errno == ECONNREFUSED) {
    unlink(path.c_str());
    return;
  }
  if (probe >= 0) close(probe);
  throw std::runtime_error(fmt::format(
      "another agent is already running on {}; stop it, or give this one its own --socket", path));
}

}  // namespace

std::string control_socket_path(const std::optional<std::string>& given) {
  if (given) return *given;
  if (std::string named = environment("HEADEND_SOCKET"); !named.empty()) return named;
  std::string directory = environment("XDG_RUNTIME_DIR");
  if (!is_own_directory(directory)) {
    directory = fmt::format("/tmp/headend-{}", geteuid());
    mkdir(directory.c_str(), S_IRWXU);
    if (!is_own_directory(directory)) {
      throw std::runtime_error(
          fmt::format("{} is not a private directory of yours; use --socket", directory));
    }
  }
  return directory + "/headend.sock";
}

std::string find_control_socket(const std::optional<std::string>& given) {
  constexpr const char* kOfService = "/run/headend/headend.sock";
  std::string own = control_socket_path(given);
  const bool is_named = given || !environment("HEADEND_SOCKET").empty();
  return is_named || access(own.c_str(), F_OK) == 0 || access(kOfService, F_OK) != 0 ? own
                                                                                     : kOfService;
}

int connect_to_control_socket(const std::string& path) {
  const NativeAddress address = unix_address(path);
  const int descriptor = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0);
  // Without a timeout, connect() would block for ever on a listener whose queue is full.
  const timeval patience{.tv_sec = 5};
  setsockopt(descriptor, SOL_SOCKET, SO_SNDTIMEO, &patience, sizeof patience);
  if (::connect(descriptor, reinterpret_cast<const sockaddr*>(&address.storage), address.size) ==
      0) {
    return descriptor;
  }
  const int cause = errno;
  close(descriptor);
  errno = cause;
  return -1;
}

ControlSocket::ControlSocket(EventLoop& loop, std::string path, Listener::OnAccept on_accept)
    : path_(std::move(path)) {
  // Two agents that start together must not each find the other's socket stale.
  const auto folder = std::filesystem::absolute(path_).parent_path();
  const std::unique_ptr<DIR, int (*)(DIR*)> directory(opendir(folder.c_str()), &closedir);
  constexpr int kTries = 100;
  for (int i = 0; directory && i < kTries && flock(dirfd(directory.get()), LOCK_EX | LOCK_NB) != 0;
       ++i) {
    usleep(10'000);
  }
  remove_if_stale(path_);
  listener_.emplace(loop, path_, std::move(on_accept));
  struct stat status {};
  if (lstat(path_.c_str(), &status) == 0) inode_ = status.st_ino;
}

ControlSocket::~ControlSocket() {
  struct stat status {};
  if (lstat(path_.c_str(), &status) == 0 && status.st_ino == inode_) unlink(path_.c_str());
}

}  // namespace headend::runtime

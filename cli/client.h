#pragma once

// Requests to a running agent. A refusal is thrown: UsageError for a bad parameter or a bad
// file, or else std::runtime_error.

#include <functional>

#include "cli/command.h"
#include "cli/reply.h"

namespace headend::cli {

// Thrown when no agent can be reached on the control socket.
class NoAgent : public std::runtime_error {
 public:
  using runtime_error::runtime_error;
};

// Builds one request to the control API, sends it, and reads the reply.
class Client {
 public:
  // Takes --socket and --headend from the arguments.
  Client(const Arguments& arguments, std::string path);

  Client& with(std::string_view name, std::string_view value = "");
  // Each adds the parameter only if there is a value.
  Client& with_if(std::string_view name, const std::optional<std::string>& value);
  Client& with_if(std::string_view name, const std::optional<uint64_t>& value);
  Client& with_if(std::string_view name, const std::optional<fib::Address>& value);
  // For a reply that comes only when something happens.
  Client& without_timeout();
  // For a reply that never ends, which therefore shows no progress.
  Client& endless();

  std::string get();
  std::string post();
  void for_each_line(const std::function<void(std::string_view)>& take);
  // Of a list: calls `take` as each item arrives, and returns the members around the list.
  Reply for_each_item(const std::function<void(const Reply&)>& take);
  // Copies the JSON of a list to standard output as it arrives.
  struct Printed {
    size_t items;
    Reply around;  // the members around the list
  };
  Printed print_list();

 private:
  void exchange(std::string_view method, const std::function<void(std::string_view)>& take);
  void read_list(const std::function<void(std::string_view line, bool is_item)>& take);

  std::string socket_;
  std::string target_;
  bool patient_ = false;
  bool is_endless_ = false;
};

}  // namespace headend::cli

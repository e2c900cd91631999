#pragma once

// A command as data. The parser, the help, the manual page and the completion all read this.

#include <map>
#include <optional>
#include <stdexcept>
#include <string>
#include <vector>

#include "fib/sid.h"

namespace headend::cli {

inline constexpr int kDone = 0;
inline constexpr int kFailed = 1;  // also any std::exception that reaches main
inline constexpr int kBadUsage = 2;

// Ends the program with kBadUsage, as config::BadFile does.
class UsageError : public std::runtime_error {
 public:
  using runtime_error::runtime_error;
};

// What was typed, by the name of the option ("--color") or operand ("FILE").
// The typed getters throw UsageError for a value of the wrong form.
class Arguments {
 public:
  void add(std::string_view name, std::string value);

  bool has(std::string_view name) const { return values_.contains(name); }
  std::vector<std::string> all(std::string_view name) const;
  std::optional<std::string> text(std::string_view name) const;
  std::optional<uint64_t> number(std::string_view name, uint64_t min, uint64_t max) const;
  std::optional<double> seconds(std::string_view name) const;
  std::optional<fib::Address> address(std::string_view name) const;
  std::optional<fib::Sid> sid(std::string_view name) const;
  // The choice in full. It may be typed in any case, cut short, or as a plural.
  std::optional<std::string> choice(std::string_view name,
                                    const std::vector<std::string_view>& choices) const;

 private:
  std::map<std::string, std::vector<std::string>, std::less<>> values_;
};

fib::SocketAddress parse_socket_address(std::string_view name, const std::string& text,
                                        uint16_t default_port);

struct Option {
  std::string_view name;   // "--config"
  std::string_view value;  // "FILE"; empty for a flag
  std::string_view help;
  std::string_view short_name;  // "-c"
  bool repeats = false;
  std::string_view bare_value;  // if not empty, the value may be left out, and is then this
  bool takes_several = false;   // as in "--segments 16002 16004"
};

struct Operand {
  enum class Count : uint8_t { one, optional, any };
  std::string_view name;  // "FILE"
  std::string_view help;
  Count count = Count::one;
};

struct Command {
  std::string_view name;
  std::string_view summary;
  std::vector<Operand> operands;
  std::vector<Option> options;
  std::vector<std::string_view> examples;
  int (*run)(const Arguments&) = nullptr;  // returns the exit status
  std::vector<Command> subcommands;
  std::string_view alias;  // what a router calls it
};

std::vector<std::string_view> subcommand_names(const Command& command);

inline constexpr Option kJsonOption{"--json", "", "Print JSON"};
inline constexpr Option kInterfaceOption{
    "--interface", "NAME", "One of several parallel links, by interface name, ID or address"};

}  // namespace headend::cli

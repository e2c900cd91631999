#include <fmt/core.h>

#include "cli/commands/commands.h"
#include "cli/commands/policy_filter.h"
#include "cli/waiting.h"

namespace headend::cli {
namespace {

constexpr double kDefaultTimeout = 30;
constexpr Option kTimeoutOption{"--timeout", "SECONDS",
                                "Give up after this long, with exit status 1 (30)"};

int wait_for(const Arguments& arguments, const Client& condition) {
  const double timeout = arguments.seconds("--timeout").value_or(kDefaultTimeout);
  const Reply reply = wait_for_reply(condition, timeout);
  if (reply["met"]) return kDone;
  throw std::runtime_error(
      fmt::format("timed out after {} s: {}", timeout, reply["reason"].text()));
}

int wait_for_peer(const Arguments& arguments, std::string route) {
  Client client(arguments, std::move(route));
  client.with_if("name", name_in(arguments));
  return wait_for(arguments, client.with_if("state", arguments.choice("--state", {"up", "down"})));
}

int wait_for_session(const Arguments& arguments) {
  return wait_for_peer(arguments, "/v1/wait/session");
}
int wait_for_bgp(const Arguments& arguments) { return wait_for_peer(arguments, "/v1/wait/bgp"); }

int wait_for_policy(const Arguments& arguments) {
  Client client(arguments, "/v1/wait/policy");
  with_policy_filter(client, arguments);
  return wait_for(
      arguments,
      client.with_if("state", arguments.choice("--state", {"up", "down", "drop", "absent"})));
}

int wait_for_path(const Arguments& arguments) {
  if (!name_in(arguments)) throw UsageError("give the name of a path");
  Client client(arguments, "/v1/wait/path");
  with_policy_filter(client, arguments);
  return wait_for(
      arguments, client.with_if("state", arguments.choice(
                                             "--state", {"active", "valid", "invalid", "absent"})));
}

}  // namespace

Command wait_command() {
  Command session{
      .name = "session",
      .summary = "Wait until every session, or one, is in a state",
      .operands = {{"NAME", "Only this PCE", Operand::Count::optional}},
      .options = {{"--name", "NAME", "The same as NAME"},
                  {"--state", "STATE", "up and synchronized (the default), or down"},
                  kTimeoutOption},
      .examples = {"headend wait session --state up", "headend wait session pce1 --state down"},
      .run = wait_for_session};
  Command bgp{.name = "bgp",
              .summary = "Wait until every BGP-LS peer, or one, is in a state",
              .operands = {{"NAME", "Only this peer", Operand::Count::optional}},
              .options = session.options,
              .examples = {"headend wait bgp", "headend wait bgp controller --state down"},
              .run = wait_for_bgp};
  Command policy{
      .name = "policy",
      .summary = "Wait until there are such policies, and all are in a state",
      .operands = {kPolicyOperand},
      .options = {kColorOption,
                  kEndpointOption,
                  kNameOption,
                  {"--state", "STATE", "up (the default), down, drop or absent"},
                  kTimeoutOption},
      .examples = {"headend wait policy --color 100 --endpoint 192.0.2.4 --state up --timeout 5"},
      .run = wait_for_policy};
  Command path{
      .name = "path",
      .summary = "Wait until there are such candidate paths, and all are in a state",
      .operands = {{"NAME", "The path's name, or its symbolic name", Operand::Count::optional}},
      .options = {kNameOption,
                  kColorOption,
                  kEndpointOption,
                  {"--state", "STATE", "active (the default), valid, invalid or absent"},
                  kTimeoutOption},
      .examples = {"headend wait path --name gold-fast --state active"},
      .run = wait_for_path};
  return {.name = "wait",
          .summary = "Wait for a session, a BGP peer, a policy or a path to reach a state",
          .examples = {"headend wait session --state up",
                       "headend wait policy --name gold --state drop"},
          .subcommands = {std::move(session), std::move(bgp), std::move(policy), std::move(path)}};
}

}  // namespace headend::cli

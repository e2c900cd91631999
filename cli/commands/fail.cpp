// `fail`, and its mirror `restore`.

#include <fmt/core.h>

#include "agent/base/text.h"
#include "cli/commands/commands.h"
#include "cli/detail.h"

namespace headend::cli {
namespace {

int change(const Arguments& arguments, std::string path, bool may_be_all) {
  std::vector<std::string_view> kinds = {"node", "link", "sid", "session"};
  if (may_be_all) kinds.emplace_back("all");
  const std::string kind = *arguments.choice("KIND", kinds);
  const std::vector<std::string> names = arguments.all("NAME");
  const size_t wanted = kind == "all" ? 0 : kind == "link" ? 2 : 1;
  if (names.size() != wanted) {
    throw UsageError(
        fmt::format("`{}` takes {}, not {}", kind, counted(wanted, "name", "names"), names.size()));
  }
  if (arguments.has("--interface") && kind != "link")
    throw UsageError("--interface goes with `link`");
  Client client(arguments, std::move(path));
  client.with_if("interface", arguments.text("--interface"));
  if (names.empty()) client.with(kind);
  for (const std::string& name : names) client.with(kind, name);
  print_outcome(arguments, client.post());
  return kDone;
}

}  // namespace

Command fail_command() {
  return {.name = "fail",
          .summary = "Fail a node, a link or a SID, or cut a session",
          .operands = {{"KIND", "node, link, sid or session"},
                       {"NAME", "A node, a link's two nodes, a label or SRv6 SID, or a PCE",
                        Operand::Count::any}},
          .options = {kInterfaceOption, kJsonOption},
          .examples = {"headend fail node p2", "headend fail link p2 pe4",
                       "headend fail link pe1 p2 --interface eth1", "headend fail sid 16002",
                       "headend fail session pce1"},
          .run = [](const Arguments& arguments) { return change(arguments, "/v1/fail", false); }};
}

Command restore_command() {
  return {.name = "restore",
          .summary = "Undo a `fail` or a `set`, or all of them",
          .operands = {{"KIND", "node, link, sid, session or all"},
                       {"NAME", "As for `fail`", Operand::Count::any}},
          .options = {kInterfaceOption, kJsonOption},
          .examples = {"headend restore link p2 pe4", "headend restore all"},
          .run = [](const Arguments& arguments) { return change(arguments, "/v1/restore", true); }};
}

}  // namespace headend::cli

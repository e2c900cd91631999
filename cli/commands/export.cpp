#include "cli/client.h"
#include "cli/commands/commands.h"
#include "cli/terminal.h"

namespace headend::cli {
namespace {

int export_sid_table(const Arguments& arguments) {
  print(Client(arguments, "/v1/sid-table").get());
  return kDone;
}

}  // namespace

Command export_command() {
  constexpr std::string_view kExample = "headend export sid-table > sids.yaml";
  return {.name = "export",
          .summary = "Print the running network as a file",
          .examples = {kExample},
          .subcommands = {{.name = "sid-table",
                           .summary = "Print the running network as a SID table that loads again",
                           .examples = {kExample},
                           .run = export_sid_table}}};
}

}  // namespace headend::cli

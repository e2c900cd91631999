#include "cli/commands/commands.h"
#include "cli/manual.h"
#include "cli/terminal.h"

namespace headend::cli {
namespace {

int generate(const Arguments& arguments) {
  const bool is_manual = arguments.choice("WHAT", {"man", "bash-completion"}) == "man";
  print(is_manual ? manual_page(root_command()) : bash_completion(root_command()));
  return kDone;
}

}  // namespace

Command generate_command() {
  return {
      .name = "generate",
      .summary = "Print the manual page, or the completion for bash",
      .operands = {{"WHAT", "man or bash-completion"}},
      .examples = {"headend generate man | man -l -", "source <(headend generate bash-completion)"},
      .run = generate};
}

}  // namespace headend::cli

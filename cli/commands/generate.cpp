#include <fmt/core.h>

#include "agent/config/import/generated_network.h"
#include "agent/config/import/numbering.h"
#include "agent/config/sid_table/text.h"
#include "cli/commands/commands.h"
#include "cli/manual.h"
#include "cli/progress.h"
#include "cli/terminal.h"

namespace headend::cli {
namespace {

int print_network(const Arguments& arguments) {
  const auto nodes = arguments.number("--nodes", 1, config::kMostNumberedNodes);
  if (!nodes) throw UsageError("generate network needs its size: --nodes N");
  const std::vector<std::string_view> shapes = config::network_shapes();
  const std::string shape = arguments.choice("--shape", shapes).value_or(std::string(shapes[0]));
  const uint64_t seed = arguments.number("--seed", 0, UINT64_MAX).value_or(1);
  const Progress progress("Generating");
  auto [topology, notes] = config::generate_network(shape, *nodes, seed);

  config::SidTableWriter writer(std::move(topology));
  size_t size = 0;
  for (bool has_more = true; has_more && !output_is_closed();) {
    std::string part;
    has_more = writer.write_next(part);
    size += part.size();
    print(part);
  }
  if (size > config::kLargestFile) {
    notes.add("warning: this table is too large to load; the limit is {} MiB",
              config::kLargestFile >> 20);
  }
  for (const std::string& line : notes.lines()) fmt::print(stderr, "headend: {}\n", line);
  return kDone;
}

int generate(const Arguments& arguments) {
  const auto what = arguments.choice("WHAT", {"man", "bash-completion", "network"});
  if (what == "network") return print_network(arguments);
  for (const char* option : {"--nodes", "--seed", "--shape"}) {
    if (arguments.has(option))
      throw UsageError(fmt::format("{} is for `generate network`", option));
  }
  print(what == "man" ? manual_page(root_command()) : bash_completion(root_command()));
  return kDone;
}

}  // namespace

Command generate_command() {
  return {
      .name = "generate",
      .summary = "Print a seeded network, the manual page, or the completion for bash",
      .operands = {{"WHAT", "network, man or bash-completion"}},
      .options = {{"--nodes", "N", "The network's size, from 1 to 200000"},
                  {"--seed", "S", "The same seed gives the same network (default 1)"},
                  {"--shape", "SHAPE", "random (the default), ring, grid or line"}},
      .examples = {"headend generate network --nodes 100 --shape grid > sids.yaml",
                   "headend generate man | man -l -", "source <(headend generate bash-completion)"},
      .run = generate};
}

}  // namespace headend::cli

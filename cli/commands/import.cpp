#include <fmt/core.h>

#include "agent/config/import/frr_ted.h"
#include "agent/config/import/graphml.h"
#include "agent/config/import/pola_ted.h"
#include "agent/config/sid_table/text.h"
#include "cli/commands/commands.h"
#include "cli/terminal.h"

namespace headend::cli {
namespace {

// Nothing is printed of a table that would be too large to load.
std::string table_text(fib::Topology topology, const std::string& file) {
  config::SidTableWriter writer(std::move(topology));
  std::string text;
  while (writer.write_next(text) && text.size() <= config::kLargestFile) {
  }
  if (text.size() <= config::kLargestFile) return text;
  throw config::BadFile(file, 0,
                        fmt::format("its SID table would be larger than the limit of {} MiB",
                                    config::kLargestFile >> 20));
}

template <config::ImportedTopology (*read)(std::string_view, const std::string&)>
int run_import(const Arguments& arguments) {
  std::string file = arguments.text("FILE").value_or("");
  if (file == "-") file = "/dev/stdin";
  auto [topology, notes] = read(config::read_file(file), file);
  if (topology.links.empty() && topology.nodes.size() > 1) {
    notes.add_once("the table has no links, so every node is taken to reach every other");
  }
  const std::string text = table_text(std::move(topology), file);
  for (const std::string& line : notes.lines()) fmt::print(stderr, "headend: {}\n", line);
  print(text);
  return kDone;
}

int run_without_format(const Arguments& /*arguments*/) {
  throw UsageError(
      "import needs a format: headend import pola-ted FILE, frr-ted FILE or graphml FILE");
}

}  // namespace

Command import_command() {
  constexpr std::string_view kPola = "headend import pola-ted ted.json > sids.yaml";
  constexpr std::string_view kFrr = "headend import frr-ted ted.json > sids.yaml";
  constexpr std::string_view kGraphml = "headend import graphml Abilene.graphml > sids.yaml";
  return {
      .name = "import",
      .summary = "Turn another program's topology into a SID table",
      .examples = {kPola, kFrr, kGraphml},
      .run = run_without_format,
      .subcommands = {
          {
              .name = "pola-ted",
              .summary = "Print the SID table for Pola PCE's topology",
              .operands = {{"FILE", "What `pola ted -j` printed, or - for standard input"}},
              .examples = {kPola, "pola ted -j | headend import pola-ted -"},
              .run = run_import<config::read_pola_ted>,
          },
          {
              .name = "frr-ted",
              .summary = "Print the SID table for FRR's IS-IS or OSPF database",
              .operands = {{"FILE", "FRR's MPLS-TE database as JSON, or - for standard input"}},
              .examples = {kFrr,
                           "vtysh -c 'show isis mpls-te database json' | headend import frr-ted -"},
              .run = run_import<config::read_frr_ted>,
          },
          {
              .name = "graphml",
              .summary = "Print a SID table for a graph, assigning addresses and SIDs",
              .operands = {{"FILE", "GraphML as in the Topology Zoo, or - for standard input"}},
              .examples = {kGraphml},
              .run = run_import<config::read_graphml>,
          },
      }};
}

}  // namespace headend::cli

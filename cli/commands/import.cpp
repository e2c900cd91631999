#include <fmt/core.h>

#include "agent/config/import/bgp_ls.h"
#include "agent/config/import/frr_ted.h"
#include "agent/config/import/graphml.h"
#include "agent/config/import/pola_ted.h"
#include "agent/config/sid_table/text.h"
#include "cli/commands/commands.h"
#include "cli/decode/input.h"
#include "cli/progress.h"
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

int print_table(config::ImportedTopology imported, const std::string& file) {
  if (imported.topology.links.empty() && imported.topology.nodes.size() > 1) {
    imported.notes.add_once("the table has no links, so every node is taken to reach every other");
  }
  const std::string text = table_text(std::move(imported.topology), file);
  for (const std::string& line : imported.notes.lines()) fmt::print(stderr, "headend: {}\n", line);
  print(text);
  return kDone;
}

template <config::ImportedTopology (*read)(std::string_view, const std::string&)>
int run_import(const Arguments& arguments) {
  std::string file = arguments.text("FILE").value_or("");
  if (file == "-") file = "/dev/stdin";
  const std::string bytes = config::read_file(file);
  const Progress progress("Importing");
  return print_table(read(bytes, file), file);
}

struct BgpLsSink : MessageSink {
  void on_message(const FoundMessage& message) override {
    if (!is_bgp(message.bytes)) {
      skipped += message.packet_info ? 0 : message.bytes.size();
      return;
    }
    const capture::PacketInfo packet = message.packet_info.value_or(capture::PacketInfo());
    importer.add({packet.source, packet.destination}, message.bytes);
  }
  void on_gap(const std::string& cause) override {
    if (first_gap.empty()) first_gap = cause;
  }
  void on_close(const capture::PacketInfo& packet) override {
    importer.close({packet.source, packet.destination});
  }

  config::BgpLsImporter importer;
  size_t skipped = 0;
  std::string first_gap;
};

int import_bgp_ls(const Arguments& arguments) {
  const std::string file = arguments.text("FILE").value_or("");
  BgpLsSink sink;
  read_messages_in_file(file, sink);
  if (!sink.importer.has_routes()) {
    throw config::BadFile(file, 0,
                          "it holds no BGP-LS route; `headend decode` shows what it does hold");
  }
  const Progress progress("Importing");
  config::ImportedTopology imported = sink.importer.finish();
  if (sink.skipped > 0)
    imported.notes.add("left out {} bytes that are no BGP message", sink.skipped);
  if (!sink.first_gap.empty()) imported.notes.add("routes may be missing: {}", sink.first_gap);
  return print_table(std::move(imported), file);
}

int run_without_format(const Arguments& /*arguments*/) {
  throw UsageError(
      "import needs a format: headend import pola-ted FILE, frr-ted FILE, bgp-ls FILE or graphml "
      "FILE");
}

}  // namespace

Command import_command() {
  constexpr std::string_view kPola = "headend import pola-ted ted.json > sids.yaml";
  constexpr std::string_view kFrr = "headend import frr-ted ted.json > sids.yaml";
  constexpr std::string_view kBgpLs = "headend import bgp-ls session.pcap > sids.yaml";
  constexpr std::string_view kGraphml = "headend import graphml Abilene.graphml > sids.yaml";
  return {
      .name = "import",
      .summary = "Turn another program's topology into a SID table",
      .examples = {kPola, kFrr, kBgpLs, kGraphml},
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
              .name = "bgp-ls",
              .summary = "Print the SID table for recorded BGP-LS messages",
              .operands = {{"FILE", "A capture, hex text or raw bytes, or - for standard input"}},
              .examples = {kBgpLs},
              .run = import_bgp_ls,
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

#include <fmt/core.h>

#include "agent/base/text.h"
#include "agent/capture/pcap_file.h"
#include "cli/client.h"
#include "cli/commands/commands.h"
#include "cli/detail.h"
#include "cli/table.h"

namespace headend::cli {
namespace {

std::optional<std::string> sid_text(const Arguments& arguments, std::string_view name) {
  const auto sid = arguments.sid(name);
  return sid ? std::optional(sid->to_string()) : std::nullopt;
}

std::string request_trace(const Arguments& arguments) {
  int ways = 0;
  for (const char* way : {"--color", "--name", "--binding-sid", "DESTINATION"})
    ways += arguments.has(way);
  if (ways != 1 || arguments.has("--color") != arguments.has("--endpoint")) {
    throw UsageError(
        "say what to trace: either --color N --endpoint NODE, or --name NAME, or --binding-sid "
        "SID, "
        "or a destination");
  }
  Client client(arguments, "/v1/trace");
  client.with_if("color", arguments.number("--color", 1, UINT32_MAX))
      .with_if("endpoint", arguments.text("--endpoint"))
      .with_if("name", arguments.text("--name"))
      .with_if("binding_sid", sid_text(arguments, "--binding-sid"))
      .with_if("destination", arguments.text("DESTINATION"))
      .with_if("service_sid", sid_text(arguments, "--service-sid"))
      .with_if("flow", arguments.number("--flow", 0, UINT32_MAX));
  if (arguments.has("--reduced")) client.with("reduced");
  return client.post();
}

void write_frames(const std::string& path, const Reply& trace) {
  capture::PcapFile file(path, capture::PcapFile::Link::ethernet);
  for (const Reply& hop : trace["hops"].items()) {
    file.add(from_hex(hop["frame"].text()).value_or(Bytes()));
  }
  file.finish();
}

void print_traced_hops(const Reply& trace) {
  const std::string payload =
      trace["destination"].text().find(':') == std::string::npos ? "IPv4" : "IPv6";
  Table table({"NODE", "NEXT HOP", "BYTES", "ACTION, AND THE PACKET AFTER IT"});
  for (const Reply& hop : trace["hops"].items()) {
    table.add({hop["node"].text(), hop["next_hop"].text("-"), hop["bytes"].text(),
               hop["action"].text("-")});
    const std::string headers = hop["headers"].text();
    const std::string packet = headers.empty() ? payload : fmt::format("{} | {}", headers, payload);
    table.add({std::string(), std::string(), std::string(), {"[" + packet + "]", Tone::faint}});
  }
  table.finish();
}

void print_cost(const Reply& trace) {
  const Reply cost = trace["cost"];
  if (cost["hops"].count() == 0) return;
  std::string text = counted(cost["hops"].count(), "hop", "hops");
  if (cost["igp"]) append_item(text, "IGP metric " + cost["igp"].text());
  if (cost["te"]) append_item(text, "TE metric " + cost["te"].text());
  if (cost["delay"]) append_item(text, fmt::format("delay {} us", cost["delay"].text()));
  print_line(fmt::format("Cost: {}.", text));
  const std::string branches = describe_branches(trace);
  if (branches.empty()) return;
  const bool hides_loss =
      trace["first_loss"] && trace["first_loss"].text() != trace["reason"].text();
  print_line(wrapped(fmt::format("There are {}; --flow picks among them.{}", branches,
                                 hides_loss ? " On another: " + trace["first_loss"].text() : ""),
                     0));
}

void print_trace(const Reply& trace) {
  print_line(wrapped(trace["steering"].text(), 0));
  print_line();
  print_traced_hops(trace);
  print_line();
  print_cost(trace);
  if (const Reply saved = trace["bytes_saved"]) {
    print_line(saved.count() == 0
                   ? "The list leaves out the endpoint SID, which saves no bytes in a container."
                   : fmt::format("The list leaves out the endpoint SID, which saves {} bytes.",
                                 saved.count()));
  }
  print_line(paint(wrapped(trace["reason"].text(), 0), tone_of_state(trace["outcome"].text())));
}

int run_trace(const Arguments& arguments) {
  const std::string json = request_trace(arguments);
  const Reply trace = Reply::parse(json);
  if (const auto path = arguments.text("--pcap")) write_frames(*path, trace);
  arguments.has("--json") ? print(json) : print_trace(trace);
  const std::string outcome = trace["outcome"].text();
  if (outcome != "delivered" && outcome != "igp") return kFailed;
  if (!arguments.has("--strict") || trace["carried_to_end"]) return kDone;
  throw std::runtime_error(outcome == "igp" ? "no policy carried the packet"
                                            : "the policy left the last stretch to the IGP");
}

}  // namespace

Command trace_command() {
  return {
      .name = "trace",
      .summary = "Follow a packet hop by hop; exit 1 unless it arrives",
      .operands = {{"DESTINATION",
                    "An address or a node, for the config's routes; or a policy's name",
                    Operand::Count::optional}},
      .options = {{"--color", "N", "Steer into the policy of this color and --endpoint"},
                  {"--endpoint", "NODE", "The policy's endpoint: a node or an address"},
                  {"--name", "NAME", "Steer into the policy of this name"},
                  {"--binding-sid", "SID", "Steer into the policy that has this binding SID"},
                  {"--service-sid", "SID", "A VPN label or SRv6 service SID, after the list"},
                  {"--flow", "N", "Another flow, which may take another branch or weighted list"},
                  {"--reduced", "", "Use H.Encaps.Red: leave the first SID out of the SRH"},
                  {"--strict", "", "Exit 1 unless a policy carries the packet to its end"},
                  {"--pcap", "FILE", "Write each hop's packet to this file"},
                  kJsonOption},
      .examples = {"headend trace gold --strict", "headend trace --color 100 --endpoint pe4",
                   "headend trace --binding-sid 15001 --service-sid 30001",
                   "headend trace 198.51.100.7 --pcap trace.pcap"},
      .run = run_trace};
}

}  // namespace headend::cli

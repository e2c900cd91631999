#include <fmt/core.h>

#include "cli/client.h"
#include "cli/commands/commands.h"
#include "cli/terminal.h"

namespace headend::cli {
namespace {

std::string event_line(const Reply& event) {
  std::string subject = event["headend"] ? event["headend"].text() + " " : "";
  if (event["endpoint"]) {
    subject += fmt::format(
        "policy ({}, {}): ", event["color"] ? "color " + event["color"].text() : "no color",
        event["endpoint"].text());
  } else if (event["pce"]) {
    subject += fmt::format("PCE {}: ", event["pce"].text());
  } else if (event["bgp_peer"]) {
    subject += fmt::format("BGP peer {}: ", event["bgp_peer"].text());
  }
  const Tone tone = event["state"] ? tone_of_state(event["state"].text()) : Tone::plain;
  return fmt::format("{} {}{}", paint(clock_time(event["time"].text()), Tone::faint), subject,
                     paint(event["text"].text(), tone));
}

int watch(const Arguments& arguments) {
  const bool json = arguments.has("--json");
  Client(arguments, "/v1/events").endless().for_each_line([&](std::string_view line) {
    print_line(json ? std::string(line) : event_line(Reply::parse(line)));
    flush_output();
  });
  return kDone;
}

}  // namespace

Command watch_command() {
  return {.name = "watch",
          .summary = "Print events as they happen, until the agent stops",
          .options = {{"--json", "", "Print a line of JSON for each event"}},
          .examples = {"headend watch", "headend watch --json | jq .text"},
          .run = watch};
}

}  // namespace headend::cli

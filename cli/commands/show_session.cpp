#include <fmt/core.h>

#include <algorithm>

#include "agent/base/text.h"
#include "cli/commands/commands.h"
#include "cli/commands/policy_filter.h"
#include "cli/detail.h"

namespace headend::cli {
namespace {

std::string capabilities_of(const Reply& set) {
  std::string text;
  for (std::string name : set.keys()) {
    if (!set[name]) continue;
    std::ranges::replace(name, '_', '-');
    text += (text.empty() ? "" : " ") + name;
  }
  return text;
}

std::string settings_of(const Reply& session) {
  std::string text = fmt::format("precedence {}, dialect {}", session["precedence"].text(),
                                 session["dialect"].text());
  for (const Reply& setting : session["switches"].items()) append_item(text, setting.text());
  append_item(text, session["strict"] ? "strict" : "");
  append_item(text, session["tls"] ? "TLS" : "");
  append_item(text, session["md5"] ? "TCP MD5" : "");
  return text;
}

void print_timing(const Reply& session) {
  std::string timers = fmt::format("keepalive {} s, dead {} s", session["keepalive"].text(),
                                   session["dead_timer"].text());
  if (session["peer_keepalive"]) {
    timers += fmt::format("; the PCE's {} s and {} s", session["peer_keepalive"].text(),
                          session["peer_dead_timer"].text());
  }
  print_fact(2, "timers", timers);
  if (session["state"].text() == "up" && !session["synchronized"]) {
    print_fact(2, "synchronized", "not yet", Tone::warning);
  } else if (session["sync_seconds"]) {
    print_fact(2, "synchronized", "in " + in_best_unit(session["sync_seconds"].number()));
  }
  if (const Reply reaction = session["reaction"]) {
    print_fact(
        2, "reaction",
        fmt::format(
            "{} from our report of a failure to the PCE's update (mean {}, longest {}, of {})",
            in_best_unit(reaction["last_seconds"].number()),
            in_best_unit(reaction["mean_seconds"].number()),
            in_best_unit(reaction["max_seconds"].number()), reaction["count"].count()));
  }
}

void print_heading(const Reply& session) {
  const std::string address = session["host"].text(session["address"].text());
  const bool v6 = address.find(':') != std::string::npos;
  const std::string from = session["headend"] ? " from " + session["headend"].text() : "";
  const std::string since =
      session["up_since"] ? " since " + clock_time(session["up_since"].text()) : "";
  print_line(fmt::format("{} at {}:{}{}: {}{}",
                         paint("PCE " + session["name"].text(), Tone::strong),
                         v6 ? "[" + address + "]" : address, session["port"].text(), from,
                         painted_state(session["state"].text()), since));
}

// "|---- Open ---->|"
std::string rung(const std::string& type, bool is_sent) {
  return fmt::format(fmt::runtime(is_sent ? "|-{:-^15}>|" : "|<{:-^15}-|"), " " + type + " ");
}

void print_ladder(const Reply& session) {
  constexpr size_t kTextColumn = 37;
  const std::vector<Reply> messages = session["messages"].items();
  if (messages.empty()) return;
  print_line(paint(fmt::format("\n{:13}{:<20}PCE", "", "headend"), Tone::strong));
  for (const Reply& message : messages) {
    const std::string summary = message["summary"].text();
    const size_t space = std::min(summary.find(' '), summary.size());
    std::string line =
        fmt::format("  {}  {}", clock_time(message["time"].text()),
                    rung(summary.substr(0, space), message["direction"].text() == "sent"));
    if (space < summary.size()) line += "  " + wrapped(summary.substr(space + 1), kTextColumn);
    print_line(line);
  }
}

void print_session(const Reply& session) {
  print_heading(session);
  const bool up = session["state"].text() == "up";
  const bool is_past = up || session["waiting"];
  print_fact(2, "why", session["waiting"].text(), Tone::warning);
  print_fact(2, is_past ? "last error" : "why", session["last_error"].text(),
             is_past ? Tone::faint : Tone::bad);
  if (session["held"])
    print_fact(2, "held",
               fmt::format("until `headend restore session {}`", session["name"].text()));
  if (session["host"]) print_fact(2, "its address", session["address"].text());
  print_fact(2, "our address", session["local_address"].text());
  print_fact(2, "speaker ID", session["peer_speaker_id"].text());
  print_fact(2, "settings", settings_of(session));
  print_timing(session);
  print_fact(2, "messages",
             fmt::format("{} received, {} sent; {}, {} refused",
                         session["messages_received"].count(), session["messages_sent"].count(),
                         counted(session["requests"].count(), "request", "requests"),
                         session["refusals"].count()));
  for (const std::string_view side : {"local", "peer", "negotiated"}) {
    print_fact(2, side, capabilities_of(session["capabilities"][side]));
  }
  for (const Reply& heard : session["heard"].items()) print_fact(2, "heard", heard.text());
  print_ladder(session);
}

int show_session(const Arguments& arguments) {
  Client client(arguments, "/v1/sessions");
  client.with_if("name", name_in(arguments));
  if (arguments.has("--messages")) client.with("messages");
  if (arguments.has("--json")) {
    client.print_list();
    return kDone;
  }
  if (!arguments.has("--messages") && print_fleet_summary(arguments)) return kDone;
  size_t shown = 0;
  client.for_each_item([&](const Reply& session) {
    if (shown++ > 0) print_line();
    print_session(session);
  });
  if (shown == 0)
    print_line(
        "No PCE is configured. Give one with `headend run --pce ADDRESS`, or under `pces:`.");
  return kDone;
}

}  // namespace

Command show_session_command() {
  return {.name = "session",
          .summary = "Each PCE's session, its capabilities, and why it is down",
          .operands = {{"NAME", "Only this PCE", Operand::Count::optional}},
          .options = {{"--name", "NAME", "The same as NAME"},
                      {"--messages", "", "Also the recent messages, as a ladder with times"},
                      kJsonOption},
          .examples = {"headend show session", "headend show session pce1 --messages"},
          .run = show_session};
}

}  // namespace headend::cli

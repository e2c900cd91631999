#include <fmt/core.h>

#include "agent/base/text.h"
#include "cli/commands/commands.h"
#include "cli/detail.h"

namespace headend::cli {
namespace {

constexpr std::string_view kNoSession = "no session has come up, so there is nothing to judge";

std::string outcome_of(const Reply& finding) {
  return fmt::format("{}; seen {}", finding["action"].text(),
                     counted(finding["count"].count(), "time", "times"));
}

void print_junit(const std::vector<Reply>& findings, bool had_session) {
  const bool is_blind = findings.empty() && !had_session;
  print_line(R"(<?xml version="1.0" encoding="UTF-8"?>)");
  print_line(fmt::format(R"(<testsuite name="headend findings" tests="{}" failures="{}">)",
                         std::max<size_t>(findings.size(), 1), is_blind ? 1 : findings.size()));
  if (is_blind) {
    print_line(R"(  <testcase classname="headend" name="no departures">)");
    print_line(fmt::format(R"(    <failure message="{}"/>)", kNoSession));
    print_line("  </testcase>");
  } else if (findings.empty()) {
    print_line(R"(  <testcase classname="headend" name="no departures"/>)");
  }
  for (const Reply& finding : findings) {
    const auto field = [&](std::string_view key) { return xml_escaped(finding[key].text()); };
    print_line(fmt::format(R"(  <testcase classname="{}" name="{}: {}">)", field("pce"),
                           field("rule"), field("text")));
    print_line(fmt::format(R"(    <failure message="{}" type="{}">{}; message {}</failure>)",
                           field("text"), field("rule"), xml_escaped(outcome_of(finding)),
                           field("message")));
    print_line("  </testcase>");
  }
  print_line("</testsuite>");
}

void print_text(const std::vector<Reply>& findings, const Reply& around) {
  constexpr size_t kHexShown = 80;
  const uint64_t overflow = around["overflow"].count();
  if (findings.empty()) {
    return print_line(fmt::format(
        "No findings: {}.",
        around["had_session"] ? "no peer has departed from the specifications" : kNoSession));
  }
  for (const Reply& finding : findings) {
    print_line(fmt::format("{}, by {} {}", paint(finding["rule"].text(), Tone::strong),
                           finding["protocol"].text() == "bgp-ls" ? "BGP peer" : "PCE",
                           finding["pce"].text()));
    print_fact(2, "what", finding["text"].text());
    print_fact(2, "what we did", outcome_of(finding),
               finding["tolerated"] ? Tone::warning : Tone::bad);
    print_fact(2, "message", shortened(finding["message"].text(), kHexShown), Tone::faint);
    print_line();
  }
  if (overflow > 0) print_line(fmt::format("{} more did not fit in the list.", overflow));
  print_line(counted(findings.size(), "finding", "findings") +
             ". --json has each whole message, for `headend decode`.");
}

int show_findings(const Arguments& arguments) {
  if (arguments.has("--json") && arguments.has("--junit"))
    throw UsageError("give only one of --json and --junit");
  Client client(arguments, "/v1/findings");
  Client::Printed list{};
  if (arguments.has("--json")) {
    list = client.print_list();
  } else {
    std::vector<Reply> findings;
    list.around = client.for_each_item([&](const Reply& one) { findings.push_back(one); });
    list.items = findings.size();
    arguments.has("--junit") ? print_junit(findings, static_cast<bool>(list.around["had_session"]))
                             : print_text(findings, list.around);
  }
  // If the pipe has closed, the end of the list was not read.
  const bool is_blind = list.around && !list.around["had_session"];
  return arguments.has("--check") && (list.items > 0 || is_blind) ? kFailed : kDone;
}

}  // namespace

Command show_findings_command() {
  return {
      .name = "findings",
      .summary = "Where a PCE or a BGP peer has departed from the specifications",
      .options = {kJsonOption,
                  {"--junit", "", "Print JUnit XML"},
                  {"--check", "", "Exit with 1 if there are any, or if no session has come up"}},
      .examples = {"headend show findings", "headend show findings --junit --check > findings.xml"},
      .run = show_findings};
}

}  // namespace headend::cli

#include <fmt/core.h>

#include "agent/base/text.h"
#include "cli/commands/commands.h"
#include "cli/commands/policy_filter.h"
#include "cli/detail.h"
#include "cli/waiting.h"

namespace headend::cli {
namespace {

constexpr size_t kExamplesShown = 5;

uint64_t paths_in(const Reply& summary) {
  return summary["pass"].count() + summary["warn"].count() + summary["fail"].count() +
         summary["unknown"].count();
}

bool has_judged(const Reply& summary) { return paths_in(summary) > summary["unknown"].count(); }

std::string audited_policy(const Reply& path) {
  return fmt::format("color {} to {}, {}", path["color"].text("none"), path["endpoint"].text(),
                     path["symbolic_name"].text());
}

std::string convergence_text(const Reply& around) {
  const Reply seconds = around["convergence_seconds"];
  if (!seconds) return "The PCE has changed no path since the network or the config last changed.";
  return fmt::format(
      "The PCE took {}, from the last change of the network or the config to its last path.",
      in_best_unit(seconds.number()));
}

// The problems of one check and one verdict.
struct ProblemGroup {
  uint64_t count = 0;
  std::vector<std::pair<std::string, std::string>> examples;  // the path, and the sentence
};

Reply print_audit_text(Client& client, bool shows_all, bool has_waited) {
  constexpr std::array<std::string_view, 3> kWorstFirst{"fail", "warn", "unknown"};
  std::map<std::pair<size_t, std::string>, ProblemGroup> groups;
  Reply around = client.with("problems").for_each_item([&](const Reply& path) {
    for (const Reply& problem : path["problems"].items()) {
      const size_t rank =
          std::ranges::find(kWorstFirst, problem["verdict"].text()) - kWorstFirst.begin();
      ProblemGroup& group =
          groups[{std::min(rank, kWorstFirst.size() - 1), problem["check"].text()}];
      if (++group.count > kExamplesShown && !shows_all) continue;
      group.examples.emplace_back(path["headend"].text() + ", " + audited_policy(path),
                                  problem["text"].text());
    }
  });
  const Reply summary = around["summary"];
  print_line(paint(
      fmt::format("{}: {} pass, {} warn, {} fail, {} unknown",
                  counted(paths_in(summary), "path", "paths"), summary["pass"].count(),
                  summary["warn"].count(), summary["fail"].count(), summary["unknown"].count()),
      Tone::strong));
  if (const uint64_t down = around["rightly_without_path"].count()) {
    print_line(fmt::format("Of those that pass, {} no path, as no route meets the constraints.",
                           counted(down, "has", "have")));
  }
  if (has_waited) print_line(convergence_text(around));
  if (!has_judged(summary)) print_line("No path could be judged.");
  for (const auto& [key, group] : groups) {
    print_line(fmt::format("\n{} {}: {}", painted_state(std::string(kWorstFirst[key.first])),
                           key.second, counted(group.count, "problem", "problems")));
    for (const auto& [path, text] : group.examples)
      print_line(fmt::format("  {}\n    {}", path, wrapped(text, 4)));
    if (const uint64_t more = group.count - group.examples.size())
      print_line(fmt::format("  and {} more; --all lists them", more));
  }
  return around;
}

Reply print_audit_junit(Client& client, bool is_strict) {
  std::string cases;
  uint64_t failures = 0;
  uint64_t skipped = 0;
  Reply around = client.for_each_item([&](const Reply& path) {
    cases += fmt::format(R"(  <testcase classname="{}" name="{}")",
                         xml_escaped(path["headend"].text()), xml_escaped(audited_policy(path)));
    const std::string verdict = path["verdict"].text();
    if (verdict == "pass") {
      cases += "/>\n";
      return;
    }
    std::string all;
    Reply worst;
    for (const Reply& problem : path["problems"].items()) {
      all += xml_escaped(fmt::format("{} {}: {}\n", problem["verdict"].text(),
                                     problem["check"].text(), problem["text"].text()));
      if (!worst && problem["verdict"].text() == verdict) worst = problem;
    }
    const std::string message = xml_escaped(worst["text"].text());
    if (verdict == "fail" || is_strict) {
      ++failures;
      cases += fmt::format(R"(><failure message="{}" type="{}">{}</failure>)", message,
                           worst["check"].text(), all);
    } else if (verdict == "unknown") {
      ++skipped;
      cases += fmt::format(R"(><skipped message="{}"/>)", message);
    } else {
      cases += fmt::format("><system-out>{}</system-out>", all);
    }
    cases += "</testcase>\n";
  });
  uint64_t tests = paths_in(around["summary"]);
  // A report must not look green when nothing was judged.
  if (!has_judged(around["summary"]) && failures == 0) {
    cases +=
        R"(  <testcase classname="headend" name="some path is judged"><failure message="no path could be judged"/></testcase>)"
        "\n";
    ++tests;
    ++failures;
  }
  print_line(R"(<?xml version="1.0" encoding="UTF-8"?>)");
  print_line(
      fmt::format(R"(<testsuite name="headend audit" tests="{}" failures="{}" skipped="{}">)",
                  tests, failures, skipped));
  print(cases);
  print_line("</testsuite>");
  return around;
}

int run_audit(const Arguments& arguments) {
  const bool json = arguments.has("--json");
  const bool junit = arguments.has("--junit");
  const bool is_strict = arguments.has("--strict");
  if (json && junit) throw UsageError("give only one of --json and --junit");
  const std::optional<double> patience = arguments.seconds("--wait");
  bool is_in_time = false;
  if (patience) {
    Client condition(arguments, "/v1/wait/audit");
    if (is_strict) condition.with("strict");
    is_in_time = static_cast<bool>(
        wait_for_reply(with_policy_filter(condition, arguments), *patience)["met"]);
    if (!is_in_time) fmt::print(stderr, "headend: timed out after {} s\n", *patience);
  }
  Client client(arguments, "/v1/audit");
  with_policy_filter(client, arguments).without_timeout();
  const Reply around = json    ? client.print_list().around
                       : junit ? print_audit_junit(client, is_strict)
                               : print_audit_text(client, arguments.has("--all"), is_in_time);
  if (is_in_time && junit) fmt::print(stderr, "{}\n", convergence_text(around));
  const Reply summary = around["summary"];
  const uint64_t bad =
      is_strict ? paths_in(summary) - summary["pass"].count() : summary["fail"].count();
  return bad == 0 && has_judged(summary) && is_in_time == patience.has_value() ? kDone : kFailed;
}

}  // namespace

Command audit_command() {
  return {.name = "audit",
          .summary = "Judge each path against the network and what was asked for",
          .operands = {kPolicyOperand},
          .options = {kColorOption,
                      kEndpointOption,
                      kNameOption,
                      {.name = "--wait",
                       .value = "SECONDS",
                       .help = "First wait, at most so long, until nothing fails",
                       .bare_value = "30"},
                      {"--strict", "", "Count warn and unknown as failures"},
                      {"--all", "", "List every problem, not five of each kind"},
                      kJsonOption,
                      {"--junit", "", "Print JUnit XML, with a case for each path"}},
          .examples = {"headend audit", "headend fail link p2 pe4 && headend audit --wait 10",
                       "headend audit --strict --junit > audit.xml"},
          .run = run_audit};
}

}  // namespace headend::cli

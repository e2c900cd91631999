#include "cli/detail.h"

#include <fmt/core.h>

#include "agent/base/text.h"

namespace headend::cli {
namespace {

std::string policy_counts(const Reply& totals) {
  const Reply policies = totals["policies"];
  return fmt::format("{} up, {} dropping, {} down", policies["up"].count(),
                     policies["drop"].count(), policies["down"].count());
}

std::string describe_durations(const Reply& durations, std::string_view one,
                               std::string_view many) {
  if (!durations) return "";
  return fmt::format("mean {}, longest {}, of {}", in_best_unit(durations["mean_seconds"].number()),
                     in_best_unit(durations["max_seconds"].number()),
                     counted(durations["count"].count(), one, many));
}

}  // namespace

void print_fact(size_t indent, std::string_view label, std::string_view text, Tone tone) {
  constexpr size_t kLabelWidth = 14;
  if (text.empty()) return;
  print_line(fmt::format("{:{}}{:<{}}{}", "", indent, label, kLabelWidth,
                         paint(wrapped(text, indent + kLabelWidth), tone)));
}

void append_item(std::string& list, std::string_view item) {
  if (!list.empty() && !item.empty()) list += ", ";
  list += item;
}

std::string xml_escaped(std::string_view text) {
  std::string escaped;
  for (const char c : text) {
    const bool is_markup = std::string_view("<>&\"'").find(c) != std::string_view::npos;
    escaped += is_markup ? fmt::format("&#{};", static_cast<int>(c)) : std::string(1, c);
  }
  return escaped;
}

std::string painted_state(const std::string& state) { return paint(state, tone_of_state(state)); }

std::string describe_branches(const Reply& way) {
  if (!way["branches"]) return "too many equal-cost branches to count";
  if (way["branches"].number() <= 1) return "";
  std::string all = way["branches"].text() + " equal-cost branches";
  const double lost = way["lost_branches"].number();
  if (lost == 0) return all;
  return fmt::format("{}, of which {} {} lost", all, way["lost_branches"].text(),
                     lost == 1 ? "is" : "are");
}

void print_outcome(const Arguments& arguments, const std::string& body) {
  if (arguments.has("--json")) return print(body);
  const Reply reply = Reply::parse(body);
  print_line(fmt::format("{}; policies: {}", reply["done"].text(), policy_counts(reply)));
}

bool print_fleet_summary(const Arguments& arguments) {
  if (arguments.has("--headend")) return false;
  const Reply status = Reply::parse(Client(arguments, "/v1/status").get());
  if (!status["fleet"]) return false;
  const Reply sessions = status["sessions"];
  print_line(paint("Fleet of " + counted(status["headends"].count(), "headend", "headends"),
                   Tone::strong));
  print_fact(2, "sessions",
             fmt::format("{} of {} up, {} synchronized", sessions["up"].count(),
                         sessions["total"].count(), sessions["synchronized"].count()));
  for (const Reply& cause : status["not_up"].items()) {
    print_fact(2, "not up",
               fmt::format("{} to {}: {}", cause["count"].count(), cause["pce"].text(),
                           cause["last_error"].text("not connected yet")),
               Tone::bad);
  }
  print_fact(2, "synchronized",
             describe_durations(status["synchronization"], "session", "sessions"));
  print_fact(2, "reaction", describe_durations(status["reaction"], "failure", "failures"));
  print_fact(2, "policies", policy_counts(status));
  print_fact(2, "paths",
             fmt::format("{}, of which {} invalid", status["paths"]["total"].count(),
                         status["paths"]["invalid"].count()));
  print_line(fmt::format("Pick one with --headend, such as --headend {}.",
                         status["first_headend"].text()));
  return true;
}

}  // namespace headend::cli

#include <fmt/chrono.h>

#include <csignal>
#include <cstring>
#include <fstream>

#include "agent/base/text.h"
#include "agent/runtime/grade_host.h"
#include "cli/commands/commands.h"
#include "cli/grade/reports.h"
#include "cli/progress.h"
#include "cli/sources.h"
#include "cli/terminal.h"
#include "demo_files.h"

namespace headend::cli {
namespace {

using CaseList = std::vector<const grade::Case*>;

constexpr grade::Needs kEveryNeed{true, true, true, true};

std::string_view option_for(const grade::Needs& needs, const grade::Needs& allowed) {
  if (needs.negative && !allowed.negative) return "--negative";
  if (needs.orders && !allowed.orders) return "--initiate or --prompt";
  return needs.pce_asn && !allowed.pce_asn ? "--pce-asn" : "--announce";
}

CaseList choose_cases(const Arguments& arguments, const grade::Needs& allowed) {
  std::vector<std::string> prefixes = arguments.all("CASE");
  const std::vector<grade::Case>& all = grade::all_cases();
  for (std::string& prefix : prefixes) {
    prefix = lower_case(prefix);
    const auto is_named = [&](const grade::Case& one) { return one.is_named_by(prefix); };
    const auto first = std::ranges::find_if(all, is_named);
    if (first == all.end()) {
      throw UsageError(fmt::format("no case begins with \"{}\"\nTry `headend grade --list`.",
                                   printable(prefix)));
    }
    if (std::ranges::none_of(all, [&](const grade::Case& one) {
          return is_named(one) && one.needs.is_within(allowed);
        })) {
      throw UsageError(fmt::format("{} needs {}", first->id(), option_for(first->needs, allowed)));
    }
  }
  CaseList chosen;
  for (const grade::Case& one : all) {
    const auto names_it = [&](const std::string& prefix) { return one.is_named_by(prefix); };
    if (one.needs.is_within(allowed) &&
        (prefixes.empty() || std::ranges::any_of(prefixes, names_it)))
      chosen.push_back(&one);
  }
  return chosen;
}

size_t width_of_ids(const CaseList& cases) {
  size_t width = 0;
  for (const grade::Case* one : cases) width = std::max(width, one->id().size());
  return width;
}

void list_cases(const Arguments& arguments) {
  const CaseList cases = choose_cases(arguments, kEveryNeed);
  if (arguments.has("--json")) return print_line(cases_as_json(cases));
  const size_t width = width_of_ids(cases);
  for (const grade::Case* one : cases) {
    print_line(fmt::format(
        "{:{}}  {:6}  {}{}{}{}{}", one->id(), width, name_of(one->level), one->expected,
        one->needs.negative ? " [--negative]" : "", one->needs.orders ? " [--initiate]" : "",
        one->needs.pce_asn ? " [--pce-asn]" : "", one->needs.announcing ? " [--announce]" : ""));
  }
}

config::Config config_for_grade(const Arguments& arguments) {
  config::Sources sources = sources_of(arguments, "grade");
  sources.default_table = kGradeNetwork;
  config::Config config = config::load(sources);
  if (config.transports.size() != 1) {
    throw UsageError(config.transports.empty()
                         ? "give the PCE with --pce ADDRESS, or in the config"
                         : "one PCE is graded at a time, and there are several");
  }
  if (config.learns() || config.is_fleet)
    throw UsageError("a grade takes no fleet, and learns no network; give it a SID table");
  if (config.network->ted().is_mesh())
    throw UsageError("the SID table has no links, so no path could be judged");
  return config;
}

// The config's headend, or else the first node that can be one; and the next such node.
std::vector<fib::NodeId> choose_headends(const config::Config& config) {
  const fib::Ted& ted = config.network->ted();
  std::vector<fib::NodeId> chosen;
  if (const std::string& name = config.members.front().identity.node; !name.empty())
    chosen.push_back(ted.node_named(name));
  ted.for_each_node([&](fib::NodeId node) {
    const bool is_fit = !ted.node(node).addresses.empty() && !ted.ports_of(node).empty();
    if (is_fit && chosen.size() < 2 && std::ranges::count(chosen, node) == 0)
      chosen.push_back(node);
  });
  if (chosen.empty()) throw UsageError("no node of the SID table has both an address and a link");
  return chosen;
}

// It is opened first, so that a wrong path does not waste a run.
class ReportFile {
 public:
  ReportFile(const Arguments& arguments, std::string_view option)
      : path_(arguments.text(option).value_or("")) {
    if (path_.empty()) return;
    stream_.open(path_, std::ios::binary);
    if (!stream_)
      throw UsageError(
          fmt::format("{}: cannot write {}: {}", option, printable(path_), std::strerror(errno)));
  }

  void write(absl::FunctionRef<std::string()> text) {
    if (!path_.empty() && !(stream_ << text()).flush())
      throw std::runtime_error(
          fmt::format("cannot write {}: {}", printable(path_), std::strerror(errno)));
  }

 private:
  std::string path_;
  std::ofstream stream_;
};

// With --json, standard output holds the report alone.
class Narrator {
 public:
  Narrator(bool is_json, const CaseList& cases) : is_json_(is_json), total_(cases.size()) {}

  void say(const std::string& line) const {
    if (is_json_) return fmt::print(stderr, "{}\n", line);
    print_line(line);
    flush_output();
  }

  void tell_of(const grade::Result& result) {
    constexpr std::array kTones{Tone::good, Tone::bad, Tone::faint, Tone::warning};
    const bool is_mild =
        result.verdict == grade::Verdict::fail && result.of->level == grade::Level::should;
    const std::string verdict =
        fmt::format("{:13}", is_mild ? "fail (should)" : name_of(result.verdict));
    const std::string count = std::to_string(total_);
    const bool says_more = result.text != result.of->expected;
    say(fmt::format(
        "{:>{}}/{}  {}  {}{}{}", ++done_, count.size(), count,
        is_json_ ? verdict : paint(verdict, kTones[static_cast<size_t>(result.verdict)]),
        result.of->id(), says_more ? ": " : "", says_more ? result.text : ""));
  }

  void sum_up(const grade::Report& report) const {
    say("");
    for (const Score& score : scores_of(report)) {
      if (score.judged() > 0)
        say(fmt::format("{:>3} of {:<3} {}", score.of(grade::Verdict::pass), score.judged(),
                        name_of(score.document)));
    }
    say(summary_of(report));
    if (!report.has_seen_a_path && report.has_judged())
      say("The PCE gave no path, so none of its computations could be judged.");
  }

 private:
  bool is_json_;
  size_t total_;
  size_t done_ = 0;
};

void prompt_for(const grade::Order& order) {
  std::string segments;
  for (const fib::Segment& hop : order.segments) segments.append(" ").append(hop.sid.to_string());
  fmt::print(stderr, "\nPlease make the PCE {} the path {} on {} (PCC {}){}\n",
             order.deletes ? "delete" : "create", order.name, printable(order.headend),
             order.pcc.to_string(),
             order.deletes
                 ? "."
                 : fmt::format(":\n  source {}, endpoint {}, color {}, preference {}, segments{}",
                               order.source.to_string(), order.endpoint.to_string(), order.color,
                               order.preference, segments));
}

void tell_of_cases_left_out(const Arguments& arguments, const grade::Needs& allowed,
                            const Narrator& narrator) {
  std::map<std::string_view, size_t> by_option;
  for (const grade::Case* one : choose_cases(arguments, kEveryNeed)) {
    if (!one->needs.is_within(allowed)) ++by_option[option_for(one->needs, allowed)];
  }
  for (const auto& [option, count] : by_option)
    narrator.say(fmt::format("{} more with {}", count, option));
}

grade::Settings grade_settings(const Arguments& arguments, const config::Config& config) {
  grade::Settings settings{.headend = config.settings, .headends = choose_headends(config)};
  if (const auto seconds = arguments.seconds("--timeout"))
    settings.timeout = from_seconds(*seconds);
  if (settings.timeout <= Duration()) throw UsageError("--timeout must be more than 0");
  if (const auto seconds = arguments.seconds("--wait"))
    settings.ready_wait = from_seconds(*seconds);
  config::set_if_given(settings.pce_asn, arguments.number("--pce-asn", 0, UINT32_MAX));
  settings.has_fixed_source_port = config.transports.front().source.port != 0;
  settings.prompts = arguments.has("--prompt");
  if (settings.prompts) settings.order_wait = std::chrono::minutes(10);
  if (config.bgp.has(bgp::Direction::announce)) settings.topology_delay = config.bgp.topology_delay;
  return settings;
}

int run_grade(const Arguments& arguments) {
  if (arguments.has("--print-network") || arguments.has("--list")) {
    arguments.has("--list") ? list_cases(arguments) : print(kGradeNetwork);
    return kDone;
  }
  if (arguments.has("--initiate") && arguments.has("--prompt"))
    throw UsageError("give only one of --initiate and --prompt");
  std::optional<Progress> progress("Starting");
  const config::Config config = config_for_grade(arguments);
  const grade::Settings settings = grade_settings(arguments, config);
  const grade::Needs allowed{arguments.has("--negative"),
                             arguments.has("--initiate") || arguments.has("--prompt"),
                             settings.topology_delay.has_value(), settings.pce_asn.has_value()};
  const CaseList cases = choose_cases(arguments, allowed);
  std::set<std::string> files;
  for (const char* option : {"--junit", "--html", "--pcap"}) {
    if (const auto file = arguments.text(option); file && !files.insert(*file).second)
      throw UsageError(
          fmt::format("{}: another report already goes to {}", option, printable(*file)));
  }
  ReportFile junit(arguments, "--junit");
  ReportFile html(arguments, "--html");

  runtime::GradeHost::Settings hosting{.pcap = arguments.text("--pcap").value_or(""),
                                       .command = arguments.text("--initiate").value_or("")};
  for (const fib::NodeId node : settings.headends)
    hosting.headends.push_back(config.network->ted().name(node));
  if (arguments.has("--prompt")) hosting.prompt = prompt_for;
  runtime::EventLoop loop;
  runtime::GradeHost host(loop, config, hosting);
  grade::Testbed testbed(host, host.network(), settings);
  progress.reset();
  for (const int number : {SIGINT, SIGTERM}) loop.on_signal(number, [&] { host.interrupt(); });

  const config::Remote pce = config.transports.front().peer();
  Narrator narrator(arguments.has("--json"), cases);
  narrator.say(fmt::format("Grading the PCE at {} as the headend {}: {}.", pce.to_string(),
                           printable(hosting.headends.front()),
                           counted(cases.size(), "case", "cases")));
  const fib::Address router_id =
      host.network()
          .ted()
          .node(host.network().ted().node_named(hosting.headends.front()))
          .router_id(pce.socket.address.is_v6() ? fib::Family::v6 : fib::Family::v4);
  if (router_id && !host.source_of(0) && !pce.socket.address.is_loopback()) {
    narrator.say(
        fmt::format("This machine lacks the router ID {0}. If the PCE finds a headend by its "
                    "address, run `ip address add {0} dev lo`.",
                    router_id.to_string()));
  }
  const GradeSubject subject{pce.to_string(), settings.pce().dialect_name, settings.codepoints(),
                             fmt::format("{:%FT%T}Z", fmt::gmtime(std::time(nullptr)))};
  const grade::Report report =
      grade::Grader(testbed,
                    {[&](const std::string& sentence) { narrator.say(printable(sentence)); },
                     [&](const grade::Result& result) { narrator.tell_of(result); }})
          .run(cases);
  host.stop();
  loop.finish();
  loop.run();

  narrator.sum_up(report);
  tell_of_cases_left_out(arguments, allowed, narrator);
  if (arguments.has("--json")) print_line(grade_as_json(report, subject));
  junit.write([&] { return grade_as_junit(report, subject); });
  html.write([&] { return grade_as_html(report, subject); });
  if (!report.why_stopped.empty())
    throw std::runtime_error("the grade ended early: " + printable(report.why_stopped));
  if (!report.has_judged()) throw std::runtime_error("no case could be judged");
  return report.is_good() ? kDone : kFailed;
}

}  // namespace

Command grade_command() {
  return {
      .name = "grade",
      .summary = "Test a PCE against the specifications, rule by rule",
      .operands = {{"CASE", "Only the cases that begin so, such as rfc9862/4",
                    Operand::Count::any}},
      .options =
          {{"--pce", "HOST[:PORT]", "The PCE"},
           {"--announce", "HOST[:PORT]", "Announce the network to this BGP-LS peer", "", true},
           {"--asn", "N", "Our AS, and by default the BGP peer's (65000)"},
           {"--dialect", "NAME", "With --pce: as for `headend run`"},
           {"--source-address", "ADDR", "With --pce: the address to connect from"},
           {"--config", "FILE", "A config, for TLS, MD5, single switches and code points", "-c"},
           {"--sid-table", "FILE", "The PCE's network, in place of the built-in one"},
           {"--name", "NAME", "The node to be, in place of the first"},
           {"--negative", "", "Also send wrong messages, which can upset a PCE in service"},
           {"--initiate", "COMMAND", "A shell command that makes the PCE create or delete a path"},
           {"--prompt", "", "Or: ask me to make it do so"},
           {"--pce-asn", "N", "The AS that the PCE is configured with, or 0 if it has none"},
           {"--timeout", "SECONDS", "How long the PCE may take over each answer (5)"},
           {"--wait", "SECONDS", "How long it may take to be ready, or to come back (90)"},
           kJsonOption,
           {"--junit", "FILE", "Write JUnit XML"},
           {"--html", "FILE", "Write a report with the evidence for each failure"},
           {"--pcap", "FILE", "Write the sessions to a file for Wireshark"},
           {"--list", "", "Only list the cases"},
           {"--print-network", "", "Only print the built-in network, as a SID table"}},
      .examples = {"headend grade --pce 192.0.2.9 --announce 192.0.2.9 --html report.html",
                   "headend grade --pce 192.0.2.9 --sid-table lab.yaml --name pe1 rfc5440/7.8",
                   "headend grade --pce 192.0.2.9 --negative --initiate ./initiate.sh rfc9862",
                   "headend grade --list"},
      .run = run_grade};
}

}  // namespace headend::cli

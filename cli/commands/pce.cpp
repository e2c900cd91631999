#include <fmt/core.h>

#include <csignal>

#include "agent/base/text.h"
#include "agent/bgp/layout.h"
#include "agent/pce/lab_pce.h"
#include "agent/runtime/compute_service.h"
#include "agent/runtime/sockets.h"
#include "cli/commands/commands.h"
#include "cli/progress.h"
#include "cli/terminal.h"

namespace headend::cli {
namespace {

using pce::LineKind;

constexpr size_t kMostPccs = 1'000'000;
constexpr size_t kMostPccsInDialogue = 10;
constexpr size_t kSpareDescriptors = 32;

std::string load_scenario_text(const Arguments& arguments) {
  const auto window = arguments.number("--window", 1, UINT32_MAX);
  return fmt::format(
      "steps: [{{load: {{count: {}, window: {}, endpoint: 192.0.2.4, "
      "segments: [16002, 16003, 16004]}}}}{}]",
      *arguments.number("--load", 1, pce::kLargestLoad),
      window ? std::to_string(*window) : "unlimited",
      arguments.has("--stay") ? ", {wait: forever}" : "");
}

pce::Scenario scenario_of(const Arguments& arguments) {
  const auto file = arguments.text("SCENARIO");
  if (file.has_value() == arguments.has("--load")) {
    throw UsageError("give either a SCENARIO or --load N, or --compute\nTry `headend pce --help`.");
  }
  if (!file) return pce::parse_scenario(load_scenario_text(arguments), "--load");
  if (arguments.has("--window") || arguments.has("--stay")) {
    throw UsageError(
        "--window and --stay go with --load; a scenario has `window` and `wait: forever`");
  }
  return pce::parse_scenario(config::read_file(*file), *file);
}

pce::Settings settings_of(const Arguments& arguments) {
  const size_t pccs = arguments.number("--pccs", 1, kMostPccs).value_or(1);
  const size_t descriptors = pccs + kSpareDescriptors;
  if (const size_t limit = runtime::raise_descriptor_limit(descriptors); limit < descriptors) {
    throw std::runtime_error(
        fmt::format("{} PCCs need {} open files, and the limit is {}; raise `ulimit -n`", pccs,
                    descriptors, limit));
  }
  return {.pccs = pccs, .quiet = arguments.has("--quiet") || pccs > kMostPccsInDialogue};
}

std::string render(const pce::Line& line, bool several_pccs) {
  const std::string who = several_pccs ? line.pcc.to_string() + " " : "";
  switch (line.kind) {
    case LineKind::sent: return who + "-> " + line.text;
    case LineKind::received: return who + "<- " + line.text;
    case LineKind::narration: return paint(line.text, Tone::strong);
    case LineKind::command: return who + "$ " + line.text;
    default: return line.text;
  }
}

void print_now(const std::string& text) {
  print_line(text);
  flush_output();
}

// With --json, standard output holds the results alone.
void tell(const std::string& text, bool json) {
  json ? void(std::fprintf(stderr, "%s\n", text.c_str())) : print_now(text);
}

fib::SocketAddress listening_address_of(const Arguments& arguments) {
  return parse_socket_address("--listen", arguments.text("--listen").value_or("127.0.0.1"),
                              pcep::kPort);
}

pce::Faults faults_of(const Arguments& arguments) {
  const std::span<const std::string_view> names = pce::fault_names();
  pce::Faults faults;
  for (const std::string& name : arguments.all("--fault")) {
    const auto found = std::ranges::find(names, lower_case(name));
    if (found == names.end()) {
      throw UsageError(fmt::format("--fault: there is no fault \"{}\"; expected {}",
                                   printable(name), list_choices(names)));
    }
    faults.add(static_cast<pce::Fault>(found - names.begin()));
  }
  return faults;
}

runtime::ComputeService::Settings compute_settings_of(const Arguments& arguments) {
  for (const std::string_view other :
       {"SCENARIO", "--pccs", "--load", "--window", "--stay", "--json"}) {
    if (arguments.has(other)) throw UsageError(fmt::format("--compute does not go with {}", other));
  }
  if (!arguments.has("--sid-table") && !arguments.has("--learn-on")) {
    throw UsageError("--compute needs a network: give --sid-table FILE or --learn-on ADDR:PORT");
  }
  runtime::ComputeService::Settings settings{
      .pce = {faults_of(arguments), arguments.has("--quiet"),
              [](const pce::Line& line) { print_now(render(line, true)); }},
      .address = listening_address_of(arguments),
      .sid_table = arguments.text("--sid-table").value_or(""),
      .paths = arguments.text("--paths").value_or("")};
  if (const auto text = arguments.text("--learn-on"))
    settings.learn_on = parse_socket_address("--learn-on", *text, bgp::kPort);
  config::set_if_given(settings.asn, arguments.number("--asn", 1, UINT32_MAX));
  if (settings.learn_on || arguments.has("--asn")) settings.pce.asn = settings.asn;
  return settings;
}

int run_computing_pce(const Arguments& arguments) {
  const runtime::ComputeService::Settings settings = compute_settings_of(arguments);
  runtime::raise_descriptor_limit(kMostPccs);
  runtime::EventLoop loop;
  std::optional<Progress> progress("Starting");
  runtime::ComputeService service(loop, settings, [&] { loop.finish(); });
  progress.reset();
  for (const int number : {SIGINT, SIGTERM}) loop.on_signal(number, [&] { service.stop(); });
  loop.on_signal(SIGHUP, [&] {
    try {
      service.reload();
      print_now("reloaded");
    } catch (const config::BadFile& bad) {
      print_now(fmt::format("reload refused: {}", bad.what()));
    }
  });
  print_now("listening on " + service.address().to_string());
  if (settings.learn_on) print_now("learning by BGP-LS on " + service.bgp_address().to_string());
  loop.run();
  return kDone;
}

int run_pce(const Arguments& arguments) {
  if (arguments.has("--compute")) return run_computing_pce(arguments);
  for (const std::string_view option :
       {"--sid-table", "--learn-on", "--asn", "--paths", "--fault"}) {
    if (arguments.has(option)) throw UsageError(fmt::format("{} goes with --compute", option));
  }
  pce::Scenario scenario = scenario_of(arguments);
  pce::Settings settings = settings_of(arguments);
  const fib::SocketAddress address = listening_address_of(arguments);
  const bool json = arguments.has("--json");
  const bool several_pccs = settings.pccs > 1;
  settings.on_line = [&](const pce::Line& line) { tell(render(line, several_pccs), json); };
  std::optional<Progress> progress;
  settings.on_load.on_start = [&] { progress.emplace("Playing the load"); };
  settings.on_load.on_result = [&](const auto& load) {
    progress.reset();
    print_now(json ? load.to_json() : load.to_text());
  };
  pce::LabPce lab(std::move(scenario), std::move(settings));

  runtime::EventLoop loop;
  runtime::CommandRunner runner(loop, arguments.text("--socket"), line_width());
  runtime::PceDriver driver(loop, lab, address,
                            {.run = std::bind_front(&runtime::CommandRunner::run, &runner),
                             .on_done = [&] { loop.finish(); }});
  for (const int number : {SIGINT, SIGTERM}) loop.on_signal(number, [&] { driver.stop(); });
  tell("listening on " + driver.address().to_string(), json);
  loop.run();
  if (const auto& failure = lab.failure()) throw std::runtime_error(*failure);
  return kDone;
}

}  // namespace

Command pce_command() {
  return {
      .name = "pce",
      .summary = "Be a lab PCE: compute paths, or play a scenario or a load",
      .operands = {{"SCENARIO", "A YAML file of steps", Operand::Count::optional}},
      .options = {{"--listen", "ADDR:PORT", "Where to listen (127.0.0.1:4189); port 0 picks one"},
                  {"--compute", "", "In place of a scenario, compute what the PCCs ask for"},
                  {"--sid-table", "FILE", "With --compute: the network. SIGHUP reads it again."},
                  {"--learn-on", "ADDR:PORT", "With --compute: take the network by BGP-LS here"},
                  {"--asn", "N",
                   "With --compute: our AS, and the BGP peer's (65000 with --learn-on)"},
                  {"--paths", "FILE", "With --compute: paths to initiate. SIGHUP reads it again."},
                  {"--fault", "NAME", "With --compute: be wrong in this way; may be repeated", "",
                   true},
                  {"--pccs", "N", "How many PCCs must finish the scenario (1)"},
                  {"--quiet", "", "Do not print the messages", "-q"},
                  {"--load", "N", "In place of a scenario, initiate N paths on each PCC"},
                  {"--window", "W", "With --load: at most W unanswered requests (no limit)"},
                  {"--stay", "", "With --load: stay connected until interrupted"},
                  {"--json", "", "Print a load's results as JSON, and the rest to standard error"}},
      .examples = {"headend pce --compute --sid-table sids.yaml",
                   "headend pce --compute --learn-on 127.0.0.1:1790 --fault bound",
                   "headend pce scenario.yaml",
                   "headend pce --listen 0.0.0.0:4189 --pccs 2 lab.yaml",
                   "headend pce --load 100000 --window 300"},
      .run = run_pce,
  };
}

}  // namespace headend::cli

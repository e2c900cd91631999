#include <fmt/core.h>

#include <csignal>

#include "agent/runtime/pce_driver.h"
#include "agent/runtime/sockets.h"
#include "cli/commands/commands.h"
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
    throw UsageError("give either a SCENARIO or --load N\nTry `headend pce --help`.");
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

int run_pce(const Arguments& arguments) {
  pce::Scenario scenario = scenario_of(arguments);
  pce::Settings settings = settings_of(arguments);
  const fib::SocketAddress address = parse_socket_address(
      "--listen", arguments.text("--listen").value_or("127.0.0.1"), pcep::kPort);
  const bool json = arguments.has("--json");
  const bool several_pccs = settings.pccs > 1;
  settings.on_line = [&](const pce::Line& line) { tell(render(line, several_pccs), json); };
  settings.on_load = [&](const auto& load) { print_now(json ? load.to_json() : load.to_text()); };
  pce::LabPce lab(std::move(scenario), std::move(settings));

  runtime::EventLoop loop;
  runtime::CommandRunner runner(loop, arguments.text("--socket"));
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
      .summary = "Be a lab PCE: play a scenario, or a load, to each PCC that connects",
      .operands = {{"SCENARIO", "A YAML file of steps", Operand::Count::optional}},
      .options = {{"--listen", "ADDR:PORT", "Where to listen (127.0.0.1:4189); port 0 picks one"},
                  {"--pccs", "N", "How many PCCs must finish the scenario (1)"},
                  {"--quiet", "", "Do not print the messages", "-q"},
                  {"--load", "N", "In place of a scenario, initiate N paths on each PCC"},
                  {"--window", "W", "With --load: at most W unanswered requests (no limit)"},
                  {"--stay", "", "With --load: stay connected until interrupted"},
                  {"--json", "", "Print a load's results as JSON, and the rest to standard error"}},
      .examples = {"headend pce scenario.yaml",
                   "headend pce --listen 0.0.0.0:4189 --pccs 2 lab.yaml",
                   "headend pce --load 100000 --window 300"},
      .run = run_pce,
  };
}

}  // namespace headend::cli

// The files of examples/, played by the lab PCE to a real headend over loopback TCP.

#include <fmt/core.h>

#include <csignal>
#include <filesystem>
#include <fstream>

#include "agent/api/server.h"
#include "agent/pce/lab_pce.h"
#include "agent/runtime/compute_service.h"
#include "cli/commands/commands.h"
#include "cli/sources.h"
#include "cli/terminal.h"
#include "demo_files.h"

namespace headend::cli {
namespace {

namespace fs = std::filesystem;

// The agent reads files and needs a place for its socket, so the demo brings a folder of its own.
class Scratch {
 public:
  Scratch() {
    std::error_code ignored;
    for (const fs::path& base : {fs::temp_directory_path(ignored), fs::path("/tmp")}) {
      // A socket's path cannot be long.
      std::string pattern = base / "headend-demo-XXXXXX";
      if (!base.empty() && pattern.size() < 90 && mkdtemp(pattern.data()) != nullptr) {
        folder_ = pattern;
        return;
      }
    }
    throw std::runtime_error("cannot make a temporary folder; set TMPDIR to one that is writable");
  }
  Scratch(const Scratch&) = delete;
  Scratch& operator=(const Scratch&) = delete;
  ~Scratch() {
    std::error_code ignored;
    fs::remove_all(folder_, ignored);
  }

  std::string path(std::string_view name) const { return folder_ / name; }
  void write(std::string_view name, std::string_view text) const {
    std::ofstream(path(name)) << text;
  }

 private:
  fs::path folder_;
};

void print_step(const pce::Line& line) {
  constexpr size_t kIndent = 13;
  switch (line.kind) {
    case pce::LineKind::narration:
      print_line("\n" + paint(wrapped(line.text, 0), Tone::strong));
      break;
    case pce::LineKind::sent:
      print_line(paint("  PCE      > " + wrapped(line.text, kIndent), Tone::faint));
      break;
    case pce::LineKind::received:
      print_line(paint("  headend  > " + wrapped(line.text, kIndent), Tone::faint));
      break;
    case pce::LineKind::command: print_line("$ " + line.text); break;
    case pce::LineKind::output: print_line(line.text); break;
    case pce::LineKind::status: break;
  }
  flush_output();
}

// The PCE learns the network by BGP-LS, and so follows what is failed on the page.
int run_playground(const fib::SocketAddress& web, const std::optional<std::string>& given_socket) {
  const Scratch scratch;
  scratch.write("fleet.yaml", kLabFleet);
  scratch.write("sids.yaml", kLabSidTable);
  const std::string socket = given_socket.value_or(scratch.path("headend.sock"));
  const fib::SocketAddress any_port = fib::SocketAddress::parse("127.0.0.1", 0).value();

  runtime::EventLoop loop;
  std::optional<runtime::Agent> agent;
  runtime::ComputeService pce(loop,
                              {.pce = {.quiet = true}, .address = any_port, .learn_on = any_port},
                              [&] { loop.finish(); });
  agent.emplace(loop,
                config::Sources{.file = scratch.path("fleet.yaml"),
                                .pces = {{pce.address()}},
                                .web = web,
                                .announce = {{pce.bgp_address()}}},
                runtime::Log::Level::off);
  const api::Server server(*agent, socket);
  for (const int number : {SIGINT, SIGTERM}) {
    loop.on_signal(number, [&] {
      agent->stop();
      pce.stop();
    });
  }
  print_line(fmt::format(
      "Eight routers and a PCE that computes are running. Open\n\n  {}\n\n"
      "Choose a policy, and click a link on its path. For commands in another terminal:\n\n"
      "  export HEADEND_SOCKET={}\n\nCtrl-C ends it.",
      server.web_link(), socket));
  flush_output();
  loop.run();
  return kDone;
}

int run_demo(const Arguments& arguments) {
  if (const auto web = served_address_of(arguments, "--web", config::kWebPort))
    return run_playground(*web, arguments.text("--socket"));
  const Scratch scratch;
  scratch.write("headend.yaml", kDemoConfig);
  scratch.write("sids.yaml", kDemoSidTable);
  const std::string socket = scratch.path("headend.sock");

  pce::LabPce lab(pce::parse_scenario(kDemoScenario, "scenario.yaml"), {.on_line = print_step});
  runtime::EventLoop loop;
  runtime::CommandRunner runner(loop, socket, line_width());
  std::optional<runtime::Agent> agent;
  runtime::PceDriver driver(
      loop, lab, *fib::SocketAddress::parse("127.0.0.1", 0),
      {.run = std::bind_front(&runtime::CommandRunner::run, &runner), .on_done = [&] {
         agent->stop();
         loop.finish();
       }});
  agent.emplace(loop,
                config::Sources{.file = scratch.path("headend.yaml"), .pces = {{driver.address()}}},
                runtime::Log::Level::off);
  const api::Server server(*agent, socket);
  for (const int number : {SIGINT, SIGTERM}) loop.on_signal(number, [&] { driver.stop(); });
  print_line(fmt::format("A lab PCE on {} and the headend pe1 talk PCEP over TCP.",
                         driver.address().to_string()));
  loop.run();
  if (const auto& failure = lab.failure()) throw std::runtime_error(*failure);
  return kDone;
}

}  // namespace

Command demo_command() {
  return {.name = "demo",
          .summary = "Watch a lab PCE and a headend at work, on loopback",
          .options = {{.name = "--web",
                       .value = "[ADDR:]PORT",
                       .help = "Keep a lab of eight routers running, with its page",
                       .bare_value = "8189"}},
          .examples = {"headend demo", "headend demo --web"},
          .run = run_demo};
}

}  // namespace headend::cli

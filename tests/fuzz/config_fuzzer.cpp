// The readers of configs, SID tables and scenarios. A config that is accepted must also run.
// The input is a file; what follows a line of "%%" is the content of any file that it names.

#include <fcntl.h>
#include <sys/mman.h>
#include <unistd.h>

#include <cstdarg>

#include "agent/config/config.h"
#include "agent/config/sid_table/file.h"
#include "agent/pce/scenario/scenario.h"
#include "tests/fuzz/messages.h"
#include "tests/fuzz/rig.h"
#include "tests/fuzz/target.h"

namespace {

// Set while an input runs.
std::optional<std::string_view> named_file;

}  // namespace

// The linker sends calls of open() here, so that no input can reach a real file or a device.
extern "C" int __real_open(const char* path, int flags, ...);
extern "C" int __wrap_open(const char* path, int flags, ...) {
  if (named_file) {
    const int file = memfd_create("named", 0);
    return pwrite(file, named_file->data(), named_file->size(), 0) < 0 ? -1 : file;
  }
  va_list rest;
  va_start(rest, flags);
  const int mode = (flags & O_CREAT) != 0 ? va_arg(rest, int) : 0;
  va_end(rest);
  return __real_open(path, flags, mode);
}

namespace headend::fuzz {
namespace {

constexpr std::string_view kSeparator = "\n%%\n";

constexpr std::string_view kFullConfig = R"(
headend: {name: pe1, addresses: [192.0.2.1], msd: {mpls: 6, srv6: 4}, speaker-id: one}
sid-table: sids.yaml
verify: always
endpoint-sid: exclude
explicit-null: both
transit: eligible
prefer-installed: true
timers: {redelegation: 5, state: never, request: 2.5}
limits: {paths: 10, paths-per-policy: 2}
capabilities: {multipath: true, color: false}
codepoints: {sr-verify-flag: 0x400}
metrics: {listen: 9189}
pces:
  - {address: "[::1]:4189", dialect: pola, keepalive: 10, dead-timer: 40, precedence: 1}
  - {name: b, address: 127.0.0.2, source-address: 127.0.0.1, strict: true, association: juniper}
policies:
  - color: 1
    endpoint: 192.0.2.4
    name: gold
    binding-sid: 100000
    drop-upon-invalid: true
    candidate-paths:
      - {name: a, preference: 200, segments: [16002, {label: 24024, verify: true}]}
      - {segment-lists: [{weight: 2, segments: [{index: 3}]}, [{node: 192.0.2.2}]], priority: 1}
      - {segments: [{adjacency: {local: 10.0.12.1, remote: 10.0.12.2}}], shutdown: true}
      - {dynamic: {metric: te, bound: 5, bandwidth: 1e6, exclude-any: 1}, discriminator: 7}
  - color: 2
    endpoint: "2001:db8::4"
    candidate-paths:
      - segments: [{sid: "fcbb:bb00:2:4::", behavior: uN, structure: [32, 16, 0, 80]}]
        binding-sid: "fcbb:bb00:1:f000::"
routes: [{prefix: "::/0", next-hop: 192.0.2.4, color: [1, 2], color-only: 1}]
)";

constexpr std::string_view kSmallFiles[] = {
    "fleet: {count: 3, first-address: 127.1.0.1, rate: 10}\npces: [127.0.0.1]",
    "fleet: {nodes: all, first-address: 127.1.0.1}\nsid-table: t\npces: [127.0.0.1]\n%%\n"
    "nodes: [{name: a, addresses: 192.0.2.1, label: 16001, srgb: 16000-16099, srlb: 15000-15999}]",
    "pces: [&a {address: 127.0.0.1, md5-key-file: k}, {<<: *a, port: 1}]\n%%\nkey",
    "pces: [{address: 127.0.0.1, tls: {ca: a, cert: b, key: c, server-name: d}}]"};

template <typename Read>
void expect_success_or_mistakes(Read read) {
  try {
    read();
  } catch (const config::BadFile& bad) {
    require(!bad.mistakes().empty(), "a refusal has a cause");
  }
}

void run_config(const config::Config& config) {
  Rig rig;
  rig.configure(*config.settings, config.members.at(0).identity, config.topology);
  Choices ordinary({});
  rig.establish(0, some_open(ordinary));
  rig.drain();
}

// The blocks of YAML in a page of the manual.
std::vector<std::string> examples_in(const std::string& page) {
  constexpr std::string_view kStart = "```yaml\n";
  std::vector<std::string> blocks;
  for (size_t at = page.find(kStart); at != std::string::npos; at = page.find(kStart, at)) {
    at += kStart.size();
    blocks.push_back(page.substr(at, page.find("```", at) - at));
  }
  return blocks;
}

}  // namespace

void run(ByteView input) {
  const std::string_view whole = text_of(input);
  const std::string_view text = whole.substr(0, whole.find(kSeparator));
  named_file = whole.substr(std::min(whole.size(), text.size() + kSeparator.size()));
  // As `headend check` does, this tells the kinds apart by their keys.
  expect_success_or_mistakes([&] {
    config::Document document(text, "input.yaml");
    if (document.root()["steps"].is_given()) {
      pce::parse_scenario(text, "input.yaml");
    } else if (config::looks_like_sid_table(document.root())) {
      fib::Topology topology = config::read_topology(document.root());
      document.finish();
      const fib::Network network(topology);
    } else {
      run_config(config::read_config(document, {}));
    }
  });
  named_file.reset();
}

std::vector<Bytes> seeds() {
  const auto source = [](const char* path) {
    return config::read_file(std::string(HEADEND_SOURCE_DIR "/") + path);
  };
  const std::string table = std::string(kSeparator) + source("examples/sids.yaml");
  std::vector<std::string> texts = examples_in(source("docs/scenarios.md"));
  texts.insert(texts.end(), {source("examples/headend.yaml") + table, source("examples/sids.yaml"),
                             source("examples/scenario.yaml"), std::string(kFullConfig) + table});
  texts.insert(texts.end(), std::begin(kSmallFiles), std::end(kSmallFiles));
  std::vector<Bytes> inputs;
  inputs.reserve(texts.size());
  for (const std::string& text : texts) inputs.emplace_back(text.begin(), text.end());
  return inputs;
}

}  // namespace headend::fuzz

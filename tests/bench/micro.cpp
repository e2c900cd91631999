// The parts of the hot path, with no sockets.

#include <benchmark/benchmark.h>

#include "agent/config/config.h"
#include "agent/lsp/headend.h"
#include "tests/bench/requests.h"

namespace headend::bench {
namespace {

config::Config example_config() {
  return config::load({.pces = {{address("127.0.0.1"), pcep::kPort}},
                       .sid_table = HEADEND_SOURCE_DIR "/examples/sids.yaml",
                       .name = "pe1"});
}

void decode_create(benchmark::State& state) {
  Bytes bytes;
  append_create(bytes, 1, kUsualLabels);
  pcep::Message message;
  while (state.KeepRunning()) pcep::decode(bytes, {}, message);
}
BENCHMARK(decode_create);

void encode_create(benchmark::State& state) {
  Bytes bytes;
  append_create(bytes, 1, kUsualLabels);
  pcep::Message message;
  pcep::decode(bytes, {}, message);
  while (state.KeepRunning()) {
    bytes.clear();
    pcep::encode(message, {}, bytes);
  }
}
BENCHMARK(encode_create);

void verify_list(benchmark::State& state, const fib::Segments& segments) {
  const config::Config config = example_config();
  const fib::Network& network = *config.network;
  const verify::Rules rules{.endpoint = address("2001:db8::4"), .exclude_endpoint_sid = true};
  while (state.KeepRunning()) {
    benchmark::DoNotOptimize(verify::resolve(segments, {network, 0}, rules));
  }
}

void verify_three_labels(benchmark::State& state) {
  verify_list(state, verified({"16002", "16003", "16004"}));
}
BENCHMARK(verify_three_labels);

void verify_srv6_container(benchmark::State& state) {
  verify_list(state, verified({"fcbb:bb00:2:3:4::"}));
}
BENCHMARK(verify_srv6_container);

class Deaf : public policy::StoreListener {
  void on_path_state(policy::PathId /*path*/) override {}
  void on_event(const policy::Event& /*event*/) override {}
};

// One path's preference goes above and below the others', so the policy switches each time.
void select_among(benchmark::State& state) {
  const fib::Network network(*example_config().topology);
  Deaf listener;
  policy::Store store(network, listener);
  policy::CandidatePath path{.lists = {{fib::PackedSegments(verified({"16002", "16004"}))}}};
  policy::PathId last = 0;
  for (uint32_t i = 0; i < state.range(0); ++i) {
    path.name = std::to_string(i);
    path.identity.discriminator = i;
    last = store.add({1, address("192.0.2.4")}, policy::CandidatePath(path));
  }
  while (state.KeepRunning()) {
    path.preference = path.preference == 200 ? 50 : 200;
    store.change(last, policy::CandidatePath(path));
    store.settle({});
  }
}
BENCHMARK(select_among)->Arg(2)->Arg(100);

void feed(lsp::Headend& headend, ByteView bytes) {
  constexpr size_t kRead = 64 << 10;
  for (size_t start = 0; start < bytes.size(); start += kRead) {
    headend.receive(0, bytes.subspan(start, std::min(kRead, bytes.size() - start)));
    while (headend.has_work(0)) {
      headend.take_turn(0, {});
      headend.output(0).clear();
    }
  }
}

void append_labels(Bytes& bytes, uint32_t color) { append_create(bytes, color, kUsualLabels); }

void append_srv6_container(Bytes& bytes, uint32_t color) {
  append_create(bytes, color, verified({"fcbb:bb00:2:3:4::"}), true);
}

// Decode, check, verify, select, install and answer.
void create(benchmark::State& state, void (*append)(Bytes&, uint32_t)) {
  const config::Config config = example_config();
  const fib::Network& network = *config.network;
  const auto count = static_cast<uint32_t>(state.range(0));
  Bytes bytes = opening(true);
  for (uint32_t color = 1; color <= count; ++color) append(bytes, color);
  lsp::Observer nobody;
  std::optional<lsp::Headend> headend;
  while (state.KeepRunning()) {
    state.PauseTiming();
    headend.emplace(network, nobody).configure(config.settings, config.members[0].identity, {});
    headend->connect(0, address("127.0.0.1"), {});
    state.ResumeTiming();
    feed(*headend, bytes);
  }
  if (headend->database().store().census().count(policy::State::up) != count) {
    state.SkipWithError("not every policy is up");
  }
  state.SetItemsProcessed(state.iterations() * count);
}

void create_policies(benchmark::State& state) { create(state, append_labels); }
BENCHMARK(create_policies)->Arg(12'000)->Arg(1'000'000)->Unit(benchmark::kMillisecond);

void create_srv6_policies(benchmark::State& state) { create(state, append_srv6_container); }
BENCHMARK(create_srv6_policies)->Arg(12'000)->Unit(benchmark::kMillisecond);

}  // namespace
}  // namespace headend::bench

BENCHMARK_MAIN();

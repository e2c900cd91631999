#include "cli/pce/lab_pce.h"

#include "agent/runtime/sockets.h"

#include <gmock/gmock.h>

namespace headend::cli::pce {
namespace {

TEST(LabPce, SharesALoopWithItsPccAndHandsOverCommands) {
  runtime::EventLoop loop;
  std::vector<std::string> seen;
  std::optional<LabPce> lab;
  Hooks hooks{.on_line = [&](const Line& line) { seen.push_back(line.text); },
              .run =
                  [&](const std::vector<std::string>& words, const CommandDone& done) {
                    loop.post([done, last = words.back()] { done({0, last + " failed\n"}); });
                  },
              .on_done =
                  [&](const std::optional<std::string>& failure) {
                    seen.push_back(failure.value_or("done"));
                    lab.reset();
                    loop.finish();
                  }};
  lab.emplace(loop, parse_scenario("steps: [say: one, run: fail node p2, say: two]", "s.yaml"),
              Settings{.listen = *fib::SocketAddress::parse("127.0.0.1", 0), .quiet = true}, hooks);

  // An Open with no TLVs, so with no synchronization to wait for, and a Keepalive.
  const Bytes hello = *from_hex("2001000c 01100008 201e7800 20020004");
  runtime::StreamPtr pcc = runtime::connect(loop, {.remote = lab->address()});
  pcc->start({.on_ready = [&] { pcc->send(hello); },
              .on_closed = [&](const runtime::StreamEnd& /*end*/) { pcc.reset(); }});
  runtime::Timer limit(loop, [&] { lab->stop(); });
  limit.set_in(std::chrono::seconds(10));
  loop.run();
  EXPECT_THAT(seen,
              testing::ElementsAre("one", "headend fail node p2", "p2 failed", "two", "done"));
}

}  // namespace
}  // namespace headend::cli::pce

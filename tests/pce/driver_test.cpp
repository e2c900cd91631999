#include "agent/pce/lab_pce.h"
#include "agent/runtime/pce_driver.h"

#include "agent/runtime/sockets.h"

#include <gmock/gmock.h>

namespace headend::pce {
namespace {

TEST(PceDriver, SharesALoopWithItsPccAndHandsOverCommands) {
  runtime::EventLoop loop;
  std::vector<std::string> seen;
  LabPce lab(parse_scenario("steps: [say: one, run: fail node p2, say: two]", "s.yaml"),
             {.quiet = true, .on_line = [&](const Line& line) { seen.push_back(line.text); }});
  std::optional<runtime::PceDriver> driver;
  const auto run = [&](const CommandWords& words, const runtime::CommandDone& done) {
    loop.post([done, last = words.back()] { done({0, last + " failed\n"}); });
  };
  const auto on_done = [&] {
    seen.push_back(lab.failure().value_or("done"));
    driver.reset();
    loop.finish();
  };
  driver.emplace(loop, lab, *fib::SocketAddress::parse("127.0.0.1", 0),
                 runtime::PceDriver::Hooks{run, on_done});

  // An Open with no TLVs, so with no synchronization to wait for, and a Keepalive.
  const Bytes hello = *from_hex("2001000c 01100008 201e7800 20020004");
  runtime::StreamPtr pcc = runtime::connect(loop, {.remote = driver->address()});
  pcc->start({.on_ready = [&] { pcc->send(hello); },
              .on_closed = [&](const runtime::StreamEnd& /*end*/) { pcc.reset(); }});
  runtime::Timer limit(loop, [&] { driver->stop(); });
  limit.set_in(std::chrono::seconds(10));
  loop.run();
  EXPECT_THAT(seen,
              testing::ElementsAre("one", "headend fail node p2", "p2 failed", "two", "done"));
}

}  // namespace
}  // namespace headend::pce

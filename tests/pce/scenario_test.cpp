#include "agent/pce/scenario/scenario.h"

#include <gmock/gmock.h>

#include "agent/pce/scenario/load.h"
#include "agent/pce/scenario/pcc_state.h"
#include "agent/pcep/codec.h"

namespace headend::pce {
namespace {

using namespace std::chrono_literals;
using testing::AllOf;
using testing::HasSubstr;
using testing::Not;

std::string mistakes_in(const std::string& text) {
  try {
    parse_scenario(text, "s.yaml");
  } catch (const config::BadFile& bad) {
    return bad.what();
  }
  return "";
}

pcep::Item initiated(const std::string& keys) {
  const Scenario scenario =
      parse_scenario("steps: [initiate: {name: a, endpoint: 192.0.2.4, " + keys + "}]", "s.yaml");
  const fib::Address headend[] = {*fib::Address::parse("192.0.2.1")};
  return build_item(std::get<step::Send>(scenario.steps[0].action).requests[0],
                    {scenario.open.capabilities, headend, headend[0], 1, 1});
}

std::string initiate_in_hex(const std::string& keys) {
  Bytes bytes;
  encode(pcep::MessageType::initiate, initiated(keys), {}, bytes);
  return to_hex(bytes);
}

TEST(Scenario, NamesEachMistakeWithItsLine) {
  const std::pair<std::string, std::string> cases[] = {
      {"initiate: {name: a}", "\"endpoint\" is required"},
      {"initiate: {name: a, endpoint: 192.0.2.4, colour: 1}", "did you mean \"color\"?"},
      {"initiate: {endpoint: 192.0.2.4, name: " + std::string(70000, 'a') + "}", "65535 bytes"},
      {"update: {segments: 16002}", "needs a name or a plsp-id"},
      {"update: {name: a, verify: true}", "need segments"},
      {"update: {name: a, binding-sid: {sid: 15001, type: srv6}}", "does not fit the binding"},
      {"delete:", "needs a value"},
      {"reply: {name: a}", "either segments or no-path"},
      {"expect: {error: 19}", "such as 19/1"},
      {"expect: {error: 19/1, state: up}", "unknown key \"state\""},
      {"expect: {state: actve}", "did you mean \"active\"?"},
      {"send: 200", "pairs of hex digits"},
      {"run: sh -c true", "not a command that a scenario may run"},
      {"run: --socket x fail", "not a command that a scenario may run"},
      {"{say: a, wait: 1}", "two steps"},
      {"load: {count: 2, color: 4294967295, endpoint: 192.0.2.4}", "would not fit"},
  };
  for (const auto& [step, mistake] : cases) {
    EXPECT_THAT(mistakes_in("steps:\n- " + step),
                AllOf(HasSubstr("s.yaml:2:"), HasSubstr(mistake)));
  }
  EXPECT_THAT(mistakes_in("steps:\n- wait: forever\n- say: a"), HasSubstr("s.yaml:3: "));
  EXPECT_THAT(mistakes_in("tls:\nsteps: []"), HasSubstr("\"cert\" is required"));
}

// The bytes are those of RFC 8664, 9357, 9603, 9604, 9862 and 9863.
TEST(Scenario, KeysReachTheWire) {
  const std::pair<std::string, std::string> cases[] = {
      {"segments: 16002, verify: true", "2408 0809 03e82000"},
      {"segments: 16002, entry-bits: 0x40", "2408 000b 03e82040"},
      {"segments: 16002, legacy-subobjects: true", "0508 0009 03e82000"},
      {"segments: 'fc00::1', verify: true", "2818 000a 0000ffff fc00"},
      {"segments: 'fc00::1'", "001c 0004 00000003"},
      {"segment-lists: {segments: 16002, weight: 3}",
       "2d10 0014 00000000 00000001 003d0004 00000003"},
      {"color: 7, association: false", "0043 0004 00000007"},
      {"color: 7, cisco-vendor: true", "2210 0010 00000009 0001 0004 00000007"},
      {"color: 7, include-endpoint-sid: true", "fff0 0004 00000001"},
      {"color: 7, path-name: p, preference: 9", "003a 0001 70000000 003b 0004 00000009"},
      {"priority: 5, enlp: both", "0044 0004 05000000 0045 0004 03000000"},
      {"drop-upon-invalid: true", "0046 0004 00010000"},
      {"explicit: true, transit-eligible: true", "0040 0004 00000003"},
      {"binding-sid: 15001", "0037 0007 0000 0000 03a990"},
      {"binding-sid: any, data-plane: srv6", "0037 0004 0200 0000"},
      {"bandwidth: 1, metrics: {type: te, value: 2, bound: true}",
       "0510 0008 3f800000 0610 000c 00000102 40000000"},
  };
  for (const auto& [keys, hex] : cases) {
    EXPECT_THAT(initiate_in_hex(keys), HasSubstr(to_hex(*from_hex(hex)))) << keys;
  }
  EXPECT_THAT(initiate_in_hex("color: 7"), Not(HasSubstr("00430004")));
}

TEST(Expectation, SaysHowAnItemDiffers) {
  const pcep::Item item = initiated("color: 7, segments: [16002, 16004], binding-sid: 15001");
  const std::pair<std::string, std::string> cases[] = {
      {"color: 7, ero: [16002, 16004], rro: none, binding-sid: any, explicit: false", ""},
      {"ero: 16002", "ero is [16002 16004], not [16002]"},
      {"rro: []", "rro is none, not []"},
      {"error-code: any, dropping: true",
       "error-code is none, not any; dropping is false, not true"},
      {"binding-sid: none", "binding-sid is 15001, not none"},
      {"plsp-id: 3", "plsp-id is 0, not 3"},
  };
  for (const auto& [keys, differences] : cases) {
    const Scenario scenario = parse_scenario("steps: [expect: {" + keys + "}]", "s.yaml");
    EXPECT_EQ(std::get<Expectation>(scenario.steps[0].action).differences(item), differences);
  }
}

TEST(PccState, KeepsOnlySoManyErrorsOfAFlood) {
  const Scenario scenario = parse_scenario("steps: []", "s.yaml");
  PccState view(scenario);
  for (int i = 0; i < 20'000; ++i) {
    view.take_error({.type = pcep::MessageType::error, .errors = {{19, 1}}});
  }
  int kept = 0;
  while (view.claim_error({.kind = Expectation::Kind::error})) ++kept;
  EXPECT_THAT(kept, AllOf(testing::Gt(1000), testing::Lt(6000)));
}

TEST(Histogram, GivesPercentilesToWithinOnePercent) {
  Histogram histogram;
  for (int i = 1; i <= 1000; ++i) histogram.add(i * 1ms);
  for (const double fraction : {0.001, 0.5, 0.9, 0.99}) {
    EXPECT_NEAR(in_seconds(histogram.percentile(fraction)), fraction, fraction / 100);
  }
  EXPECT_EQ(histogram.percentile(1), 1s);
}

}  // namespace
}  // namespace headend::pce

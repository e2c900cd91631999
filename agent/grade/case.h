#pragma once

// One rule that a PCE must or should follow, and the dialogue that shows whether it does.

#include <array>
#include <vector>

#include "agent/pcep/capabilities.h"
#include "agent/pcep/rules.h"

namespace headend::grade {

class Trial;

enum class Level : uint8_t { must, should };
enum class Verdict : uint8_t { pass, fail, unsupported, inconclusive };
inline constexpr std::array kVerdicts{Verdict::pass, Verdict::fail, Verdict::unsupported,
                                      Verdict::inconclusive};
std::string_view name_of(Level level);
std::string_view name_of(Verdict verdict);

// What the user must have allowed for a case to run.
struct Needs {
  bool negative = false;  // it sends a wrong message
  bool orders = false;    // the PCE must initiate a path
  bool announcing = false;
  bool pce_asn = false;  // the user has said which AS the PCE is configured with

  bool is_within(const Needs& allowed) const {
    return negative <= allowed.negative && orders <= allowed.orders &&
           announcing <= allowed.announcing && pce_asn <= allowed.pce_asn;
  }
};

struct Case {
  // The body of a case. The case passes if this returns, and ends otherwise by a throw.
  using Dialogue = void (*)(Trial&);

  pcep::Rule rule;
  std::string_view name;
  Level level;
  std::string_view expected;
  Dialogue run;
  Needs needs;
  std::vector<pcep::Capability> capabilities;  // without which it is `unsupported`
  // A PCE without them can still fail it, as by using a flag that it has not advertised.
  bool binds_any_pce = false;

  // Such as "rfc5440/6.8/close".
  std::string id() const;
  // By whole parts of the ID, so that "rfc5440/7.1" does not choose section 7.12.
  bool is_named_by(std::string_view prefix) const;
};

// Thrown to end a case with a verdict.
struct Outcome {
  Verdict verdict;
  std::string text;
};
[[noreturn]] inline void fail(std::string text) { throw Outcome{Verdict::fail, std::move(text)}; }
[[noreturn]] inline void unsupported(std::string text) {
  throw Outcome{Verdict::unsupported, std::move(text)};
}
[[noreturn]] inline void inconclusive(std::string text) {
  throw Outcome{Verdict::inconclusive, std::move(text)};
}
inline void fail_if(bool is_wrong, std::string_view text) {
  if (is_wrong) fail(std::string(text));
}

// Every case, in the order in which they run.
const std::vector<Case>& all_cases();

}  // namespace headend::grade

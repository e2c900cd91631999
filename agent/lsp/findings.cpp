#include "agent/lsp/findings.h"

#include "agent/pcep/names.h"

namespace headend::lsp {

std::string action_of(const pcep::Fault& fault) {
  if (fault.code.type == 0) return "closed the session";
  return "refused with PCErr " + number_of(fault.code) +
         (fault.closes ? " and closed the session" : "");
}

// Returns an entry to fill in, if this is its first occurrence.
Finding* Findings::count(const std::string& pce, const pcep::Departure* departure, pcep::Rule rule,
                         pcep::ErrorCode code, uint64_t times) {
  for (Finding& known : findings_) {
    if (known.departure == departure && known.code == code && known.rule == rule &&
        known.pce == pce) {
      known.count += times;
      return nullptr;
    }
  }
  if (findings_.size() == kMost) {
    overflow_ += times;
    return nullptr;
  }
  findings_.push_back(
      {.pce = pce, .rule = rule, .count = times, .departure = departure, .code = code});
  return &findings_.back();
}

const Finding* Findings::add(const std::string& pce, const pcep::Departure& departure,
                             ByteView message) {
  Finding* finding = count(pce, &departure, departure.rule, {});
  if (finding == nullptr) return nullptr;
  finding->text = departure.text;
  finding->action = departure.action;
  finding->message.assign(message.begin(), message.end());
  return finding;
}

const Finding* Findings::add(const std::string& pce, const pcep::Fault& fault, ByteView message) {
  Finding* finding = count(pce, nullptr, fault.rule, fault.code);
  if (finding == nullptr) return nullptr;
  finding->text = fault.text;
  finding->action = action_of(fault);
  finding->message.assign(message.begin(), message.end());
  return finding;
}

void Findings::merge(const Findings& other) {
  overflow_ += other.overflow_;
  for (const Finding& theirs : other.findings_) {
    Finding* ours = count(theirs.pce, theirs.departure, theirs.rule, theirs.code, theirs.count);
    if (ours != nullptr) *ours = theirs;
  }
}

}  // namespace headend::lsp

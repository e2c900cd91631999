#include "agent/grade/trial.h"

#include <fmt/core.h>

namespace headend::grade {
namespace {

using namespace std::chrono_literals;
using pcep::Capability;

// A case ends after kMostInput bytes from the PCE. Each message counts as at least kLeastWeight
// bytes, so that a flood of small ones ends it too.
constexpr size_t kMostInput = 1 << 20;
constexpr size_t kLeastWeight = 1 << 10;
constexpr size_t kLongestDialogue = 4000;

void require_survey(std::string_view what, const std::string& why_not) {
  if (!why_not.empty())
    inconclusive(fmt::format("this needs a PCE that {}; in the set-up, {}", what, why_not));
}

}  // namespace

void Trial::require(Capability capability) const {
  const std::string_view key =
      std::ranges::find(pcep::kCapabilityNames, capability, &pcep::CapabilityName::capability)->key;
  const bool is_advertised = survey().open.capabilities.has(capability);
  if (!survey().has(capability) && !is_advertised)
    unsupported(fmt::format("the PCE does not advertise `{}`", key));
  // A PCE's L flag is its own, whatever else it echoes.
  if (!survey().has(capability) && capability != Capability::stateless) {
    inconclusive(fmt::format("our dialect or config leaves `{}` out", key));
  }
}

void Trial::require_replies() const {
  if (survey().forbids_requests())
    unsupported("the PCE takes no PCReq: its SRPOLICY-CAPABILITY has no L flag");
  require_survey("answers requests", survey().why_no_replies);
}

void Trial::require_requests_allowed() const {
  if (!survey().was_asked) require_replies();
}

void Trial::require_updates() const {
  require(Capability::update);
  require_survey("updates delegated paths", survey().why_no_updates);
}

void Trial::require_reports() const {
  require(Capability::stateful);
  require_survey("takes plain reports", survey().why_no_reports);
}

void Trial::require_paths() const {
  if (survey().replies_with_paths || survey().updates_with_paths) return;
  inconclusive("this needs a PCE that computes on the network; in the set-up it gave no path");
}

fib::Plane Trial::plane() const {
  const bool has_mpls = survey().has(Capability::sr_mpls) &&
                        !testbed_.routes[static_cast<size_t>(fib::Plane::mpls)].empty();
  return has_mpls || !survey().has(Capability::srv6) ? fib::Plane::mpls : fib::Plane::srv6;
}

const std::vector<Route>& Trial::routes(std::optional<fib::Plane> in_plane) const {
  const fib::Plane chosen = in_plane.value_or(plane());
  const std::vector<Route>& all = testbed_.routes[static_cast<size_t>(chosen)];
  if (all.empty())
    inconclusive(fmt::format("the network has no {} route from the headend",
                             chosen == fib::Plane::mpls ? "SR-MPLS" : "SRv6"));
  return all;
}

const Route& Trial::usual(std::optional<fib::Plane> in_plane) const {
  const std::vector<Route>& all = routes(in_plane);
  const auto found =
      std::ranges::find_if(all, [](const Route& route) { return !route.transit.empty(); });
  return found == all.end() ? all.front() : *found;
}

bool Trial::wait_for(absl::FunctionRef<bool()> condition, Duration patience) {
  const Time deadline = testbed_.host.now() + patience;
  for (;;) {
    Time next = deadline;
    for (Pcc& one : pccs_) {
      one.serve();
      next = std::min(next, one.deadline());
    }
    if (condition()) return true;
    if (testbed_.host.now() >= deadline) return false;
    testbed_.host.wait(next);
  }
}

Duration Trial::quiet_time() const {
  const Duration timeout = testbed_.settings.timeout;
  const bool has_answered = survey().why_no_replies.empty() || survey().why_no_updates.empty();
  const Duration wanted = has_answered ? 4 * survey().slowest_answer : timeout / 5;
  return std::clamp(wanted, timeout / 25, timeout);
}

Duration Trial::long_quiet_time() const {
  return std::max(quiet_time(), testbed_.settings.timeout / 5);
}

std::string Trial::timeout_text() const {
  return fmt::format("{:g} s", in_seconds(testbed_.settings.timeout));
}

void Trial::withdraw(fib::Port port) {
  const fib::Ted& ted = referee().ted();
  const fib::LinkName link{ted.name(ted.node_at(port)),
                           ted.name(ted.node_at({port.link, port.end == 0 ? 1U : 0U})),
                           ted.end(port).identifier()};
  has_changed_network_ = true;
  testbed_.host.set_overrides({.failed_links = {link}});
  note({.remark = fmt::format("BGP-LS withdraws the link between {} and {}", link.near, link.far)});
  pause(testbed_.settings.topology_delay.value());
}

void Trial::note(DialogueLine line) {
  line.since_start = testbed_.host.now() - start_;
  if (dialogue_.size() < kLongestDialogue) dialogue_.push_back(std::move(line));
}

void Trial::count_input(size_t bytes) {
  input_weight_ += std::max(bytes, kLeastWeight);
  if (input_weight_ > kMostInput)
    inconclusive("the PCE sent more than 1,000 messages, or a megabyte, in one case");
}

void Trial::clean_up() {
  // Each step is worth trying whatever became of the one before.
  const auto attempt = [&](auto step) {
    try {
      step();
    } catch (const Outcome&) {
      if (input_weight_ <= kMostInput) return;
      for (Pcc& one : pccs_) one.hang_up();
    }
  };
  // An order stays listed meanwhile, so that an interruption can name its path.
  for (; !orders_.empty(); orders_.pop_back()) attempt([&] { undo_last_order(); });
  // The next case connects from the same address, so the PCE must have let this session go.
  attempt([&] {
    for (Pcc& one : pccs_) one.is_up() ? one.leave() : one.hang_up();
    wait_for([&] { return std::ranges::all_of(pccs_, &Pcc::is_disconnected); },
             survey().ignores_close ? quiet_time() : 1s);
  });
  pccs_.clear();
  if (!std::exchange(has_changed_network_, false)) return;
  testbed_.host.set_overrides({});
  pause(testbed_.settings.topology_delay.value());
}

}  // namespace headend::grade

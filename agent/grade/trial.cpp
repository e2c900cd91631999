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

// A PCE may create and delete paths of its own at any time. It may also give the ordered one
// another name, so a new path counts as another only if it has another color too.
bool is_of_another_path(const pcep::Item& item, const Order& order,
                        const std::vector<std::string>& older_names) {
  if (!item.lsp) return false;
  if (item.srp && item.srp->remove) {
    const uint32_t plsp_id = item.lsp->plsp_id;
    return plsp_id > 0 && plsp_id <= older_names.size() &&
           older_names[plsp_id - 1] != order.name_at_pce;
  }
  if (item.lsp->name.empty() || item.lsp->name == order.name) return false;
  if (order.deletes) return item.lsp->name != order.name_at_pce;
  std::optional<uint32_t> color = item.vendor ? item.vendor->color : item.lsp->color;
  for (const pcep::Association& one : item.associations) {
    if (one.policy) color = one.policy->color;
  }
  return std::ranges::count(older_names, item.lsp->name) > 0 ||
         color.value_or(order.color) != order.color;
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

Order Trial::order_for(const Pcc& pcc, const Route& route) {
  constexpr uint32_t kFirstOrderedColor = 800'000;
  const fib::Node& node = referee().ted().node(route.question.from);
  const uint32_t number = ++testbed_.paths_made;
  return {.headend = node.name,
          .pcc = pcc.local_address(),
          .source = node.router_id(route.question.destination.family()),
          .endpoint = route.question.destination,
          .name = fmt::format("headend-grade-{}", number),
          .color = kFirstOrderedColor + number,
          .segments = route.segments};
}

PceItem Trial::carry_out(Pcc& pcc, const Order& order) {
  const size_t before = pcc.initiations().size();
  const size_t updates_before = pcc.updates().size();
  const std::vector<std::string> older_names = pcc.path_names();
  const auto by_name = [&]() -> const PceItem* {
    for (const PceItem& one : std::span(pcc.initiations()).subspan(before)) {
      if (one.item.lsp && one.item.lsp->name == order.name) return &one;
    }
    return nullptr;
  };
  const auto ordered = [&]() -> const PceItem* {
    if (const PceItem* named = by_name()) return named;
    for (const PceItem& one : std::span(pcc.initiations()).subspan(before)) {
      if (!is_of_another_path(one.item, order, older_names)) return &one;
    }
    return nullptr;
  };
  note({.remark = fmt::format("the PCE is told to {} {}", order.deletes ? "delete" : "create",
                              order.name)});
  testbed_.host.give(order);
  const auto has_reacted = [&] {
    const bool has_only_updated =
        pcc.updates().size() > updates_before && pcc.initiations().size() == before;
    return ordered() != nullptr || has_only_updated || pcc.has_ended();
  };
  const Time deadline = testbed_.host.now() + testbed_.settings.order_wait;
  if (!wait_for([&] { return testbed_.host.outcome_of_order().has_value(); },
                testbed_.settings.order_wait)) {
    inconclusive("the command that makes the PCE initiate a path did not end in time");
  }
  if (const std::string failure = testbed_.host.outcome_of_order().value(); !failure.empty())
    inconclusive(failure);
  wait_for(has_reacted, deadline - testbed_.host.now());
  // One with the very name may be right behind.
  if (!order.deletes && ordered() != nullptr)
    wait_for([&] { return by_name() != nullptr; }, long_quiet_time());
  if (const PceItem* found = ordered()) return *found;
  if (pcc.initiations().size() > before)
    inconclusive("the PCE initiated only other paths than the one that it was to be told");
  if (pcc.updates().size() > updates_before)
    inconclusive("the PCE sent a PCUpd, and no PCInitiate");
  inconclusive(pcc.has_ended() ? pcc.why_ended() : "the PCE sent no PCInitiate");
}

PceItem Trial::initiate(Pcc& pcc, const Order& order) {
  // The PCE must have read our synchronization, and sent what it had for us from before.
  pause(quiet_time());
  orders_.emplace_back(&pcc, order);
  const PceItem created = carry_out(pcc, order);
  if (created.item.lsp) orders_.back().second.name_at_pce = created.item.lsp->name;
  return created;
}

PceItem Trial::delete_last_order(Pcc& pcc) {
  Order order = std::move(orders_.back().second);
  orders_.pop_back();
  order.deletes = true;
  pause(quiet_time());
  return carry_out(pcc, order);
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
  while (!orders_.empty()) {
    attempt([&] {
      Order order = std::move(orders_.back().second);
      // A path that has outlived its session is deleted on the last one.
      Pcc& pcc = orders_.back().first->is_up() ? *orders_.back().first : pccs_.back();
      orders_.pop_back();
      order.deletes = true;
      testbed_.host.give(order);
      const size_t before = pcc.initiations().size();
      wait_for([&] { return testbed_.host.outcome_of_order().has_value(); },
               testbed_.settings.order_wait);
      if (testbed_.host.outcome_of_order() != "") return;
      wait_for([&] { return pcc.initiations().size() > before || pcc.has_ended(); });
    });
  }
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

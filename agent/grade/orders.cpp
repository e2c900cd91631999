// The part of a Trial that has the user make the PCE create or delete a path, and finds the request
// that carries out the order. A PCE may create and delete paths of its own at any time, and may
// give the ordered one another name.

#include <fmt/core.h>

#include "agent/grade/trial.h"

namespace headend::grade {
namespace {

// How sure it is that a request is the ordered one.
enum class Match : uint8_t { none, possible, likely, certain };

Match match_to_creation(const pcep::Item& item, const Order& order,
                        const std::vector<std::string>& older_names) {
  if (item.srp && item.srp->remove) return Match::none;
  if (item.lsp && item.lsp->name == order.name) return Match::certain;
  if (item.lsp && std::ranges::count(older_names, item.lsp->name) > 0) return Match::none;
  std::optional<uint32_t> color = item.lsp ? item.lsp->color : std::nullopt;
  if (item.vendor) color = item.vendor->color;
  for (const pcep::Association& one : item.associations) {
    if (one.policy) color = one.policy->color;
  }
  // The color 0 is not valid, so it says nothing about which path this is.
  if (color.value_or(0) != 0) return color == order.color ? Match::likely : Match::none;
  const bool goes_elsewhere = item.end_points && item.end_points->destination != order.endpoint;
  return goes_elsewhere ? Match::none : Match::possible;
}

// `path` is the name of the path whose PLSP-ID the request has.
Match match_to_deletion(const pcep::Item& item, const Order& order,
                        std::optional<std::string_view> path) {
  if (path) return path == order.name_at_pce ? Match::certain : Match::none;
  if (!item.lsp || item.lsp->name.empty()) return Match::possible;
  return item.lsp->name == order.name_at_pce ? Match::certain : Match::none;
}

}  // namespace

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
  const auto match = [&](const PceItem& one) {
    return order.deletes ? match_to_deletion(one.item, order, pcc.path_name_in(one.item))
                         : match_to_creation(one.item, order, older_names);
  };
  const auto requests = [&] { return std::span(pcc.initiations()).subspan(before); };
  const auto best_match = [&] {
    return requests().empty() ? Match::none
                              : match(*std::ranges::max_element(requests(), {}, match));
  };
  // Some PCEs answer an order by changing a path that an earlier order has created.
  const auto updates_an_ordered_path = [&](const PceItem& update) {
    const auto path = pcc.path_name_in(update.item);
    return path == order.name_at_pce || std::ranges::any_of(orders_, [&](const auto& earlier) {
             return path == earlier.second.name_at_pce;
           });
  };
  const auto has_updated = [&] {
    return std::ranges::any_of(std::span(pcc.updates()).subspan(updates_before),
                               updates_an_ordered_path);
  };

  note({.remark = fmt::format("the PCE is told to {} {}", order.deletes ? "delete" : "create",
                              order.name)});
  testbed_.host.give(order);
  const Time deadline = testbed_.host.now() + testbed_.settings.order_wait;
  if (!wait_for([&] { return testbed_.host.outcome_of_order().has_value(); },
                testbed_.settings.order_wait)) {
    inconclusive("the command that makes the PCE initiate a path did not end in time");
  }
  if (const std::string failure = testbed_.host.outcome_of_order().value(); !failure.empty())
    inconclusive(failure);
  if (wait_for([&] { return best_match() != Match::none || has_updated() || pcc.has_ended(); },
               deadline - testbed_.host.now())) {
    // A better match may be behind it.
    wait_for([&] { return best_match() == Match::certain || pcc.has_ended(); },
             best_match() == Match::likely ? long_quiet_time() : testbed_.settings.timeout);
  }

  if (best_match() != Match::none) return *std::ranges::max_element(requests(), {}, match);
  if (has_updated()) inconclusive("the PCE sent a PCUpd, and no PCInitiate");
  if (!requests().empty())
    inconclusive("the PCE initiated only other paths than the one that it was to be told");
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
  pause(quiet_time());
  Order& order = orders_.back().second;
  order.deletes = true;
  return carry_out(pcc, order);
}

void Trial::undo_last_order() {
  Order& order = orders_.back().second;
  if (std::exchange(order.deletes, true)) return;  // the case itself has given that order
  // A path that has outlived its session is deleted on the last one.
  Pcc& pcc = orders_.back().first->is_up() ? *orders_.back().first : pccs_.back();
  const size_t before = pcc.initiations().size();
  // The PCE may have deleted it unasked. We would then wait for the user in vain.
  if (testbed_.settings.prompts && pcc.has_removed(order.name_at_pce)) return;
  testbed_.host.give(order);
  wait_for([&] { return testbed_.host.outcome_of_order().has_value(); },
           testbed_.settings.order_wait);
  if (testbed_.host.outcome_of_order() != "") return;
  const auto deletes_it = [&](const PceItem& one) {
    return one.item.srp && one.item.srp->remove &&
           match_to_deletion(one.item, order, pcc.path_name_in(one.item)) != Match::none;
  };
  const bool waits_for_user = testbed_.settings.prompts && !order.name_at_pce.empty();
  wait_for(
      [&] {
        return std::ranges::any_of(std::span(pcc.initiations()).subspan(before), deletes_it) ||
               pcc.has_ended();
      },
      waits_for_user ? testbed_.settings.order_wait : testbed_.settings.timeout);
}

std::string Trial::paths_left_at_pce() const {
  std::string names;
  for (const auto& [pcc, order] : orders_)
    names.append(names.empty() ? "" : " and ").append(order.name);
  return names;
}

}  // namespace headend::grade

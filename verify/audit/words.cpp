#include "verify/audit/words.h"

#include <fmt/core.h>

#include <cmath>

namespace headend::verify {

std::string branch_text(const fib::Ted& ted, std::span<const fib::NodeId> nodes) {
  constexpr size_t kAtEachEnd = 10;
  std::string text;
  for (size_t i = 0; i < nodes.size(); ++i) {
    if (i == kAtEachEnd && nodes.size() > 2 * kAtEachEnd + 1) {
      text += " ...";
      i = nodes.size() - kAtEachEnd;
    }
    text.append(i == 0 ? "" : " ").append(ted.name(nodes[i]));
  }
  return text;
}

std::string hop_text(const fib::Ted& ted, fib::NodeId from, const fib::NextHop& hop) {
  std::string text = fmt::format("{} to {}", ted.name(from), ted.name(hop.node));
  const std::string interface = hop.port ? ted.end(hop.port).identifier() : "";
  if (!interface.empty() && ted.ports_named({ted.name(from), ted.name(hop.node)}).size() > 1) {
    text += " by " + interface;
  }
  return text;
}

std::string number_text(double number) {
  if (number != std::floor(number) || number < 0 || number > 1e18)
    return fmt::format("{:g}", number);
  std::string text = std::to_string(static_cast<uint64_t>(number));
  for (size_t end = text.size(); end > 3; end -= 3) text.insert(end - 3, ",");
  return text;
}

std::string_view measure_text(fib::Measure measure) {
  constexpr std::string_view kWords[] = {"the IGP metric", "the TE metric", "delay",
                                         "the hop count"};
  return kWords[static_cast<size_t>(measure)];
}

std::string cost_text(fib::Measure measure, double cost) {
  return number_text(cost) + (measure == fib::Measure::delay ? " us" : "");
}

std::string bandwidth_text(double bandwidth) {
  constexpr std::array kUnits{"bps", "kbps", "Mbps", "Gbps", "Tbps"};
  double rate = 8 * bandwidth;
  size_t unit = 0;
  for (; rate >= 1000 && unit + 1 < kUnits.size(); ++unit) rate /= 1000;
  return fmt::format("{:g} {}", rate, kUnits[unit]);
}

}  // namespace headend::verify

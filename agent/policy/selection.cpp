#include "agent/policy/selection.h"

#include <fmt/core.h>

namespace headend::policy {

Verdict compare(const CandidatePath& first, const CandidatePath& second,
                const CandidatePath* installed) {
  const PathIdentity& one = first.identity;
  const PathIdentity& other = second.identity;
  if (first.preference != second.preference) {
    return {first.preference > second.preference, Criterion::preference};
  }
  if (one.origin != other.origin) return {one.origin > other.origin, Criterion::origin};
  if (installed == &first || installed == &second) {
    return {installed == &first, Criterion::installed};
  }
  if (one.originator != other.originator) {
    return {one.originator < other.originator, Criterion::originator};
  }
  return {one.discriminator > other.discriminator, Criterion::discriminator};
}

std::string explain_loss(const CandidatePath& loser, const CandidatePath& winner,
                         bool prefer_installed) {
  constexpr std::string_view kHow[] = {"on preference", "on protocol origin",
                                       "for being installed already", "on originator",
                                       "on discriminator"};
  const Verdict verdict = compare(winner, loser, prefer_installed ? &winner : nullptr);
  return fmt::format("lost to {} {}", winner.shown_name(),
                     kHow[static_cast<int>(verdict.criterion)]);
}

}  // namespace headend::policy

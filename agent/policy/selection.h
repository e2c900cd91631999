#pragma once

// The order of candidate paths (RFC 9256 section 2.9).

#include "agent/policy/model.h"

namespace headend::policy {

enum class Criterion : uint8_t { preference, origin, installed, originator, discriminator };

struct Verdict {
  bool first_wins;
  Criterion criterion;
};

// `installed` is the active path where the config prefers it, and otherwise null.
Verdict compare(const CandidatePath& first, const CandidatePath& second,
                const CandidatePath* installed);
// "lost to gold-primary on preference".
std::string explain_loss(const CandidatePath& loser, const CandidatePath& winner,
                         bool prefer_installed);

}  // namespace headend::policy

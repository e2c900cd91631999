#include "agent/config/import/names.h"

#include <algorithm>

#include "agent/base/text.h"
#include "agent/base/unicode.h"
#include "fib/hash_table.h"

namespace headend::config {
namespace {

constexpr size_t kRoomForNumber = 12;

}  // namespace

std::vector<std::string> choose_names(const std::vector<NameChoice>& choices, Notes& notes) {
  std::vector<std::string> names;
  names.reserve(choices.size());
  HashMap<std::string, size_t> claims;
  for (const NameChoice& choice : choices) ++claims[names.emplace_back(as_name(choice.wanted))];
  HashSet<std::string> taken;
  for (std::string& name : names) {
    if (claims[name] > 1) name.clear();
    taken.insert(name);
  }

  HashMap<std::string, size_t> repeats;
  for (size_t i = 0; i < names.size(); ++i) {
    const auto& [wanted, fallback] = choices[i];
    std::string& name = names[i];
    if (!name.empty()) {
      if (name != wanted) notes.add("{}: a SID table cannot hold its name as it was given", name);
      continue;
    }
    std::string stem = as_name(fallback, kLongestNodeName - kRoomForNumber);
    if (stem.empty()) stem = "node";
    name = stem;
    while (!taken.insert(name).second) name = fmt::format("{}-{}", stem, ++repeats[stem] + 1);
    if (const std::string shared = as_name(wanted); !shared.empty()) {
      notes.add("{}: named so because several nodes are called {}", name, shared);
    }
  }
  return names;
}

}  // namespace headend::config

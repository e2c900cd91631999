#include "cli/shorthand.h"

#include <fmt/core.h>

#include <algorithm>

#include "agent/base/text.h"

namespace headend::cli {
namespace {

std::string plural_of(std::string_view name) {
  return name.ends_with('y') ? fmt::format("{}ies", name.substr(0, name.size() - 1))
                             : fmt::format("{}s", name);
}

// Empty if the word stands for nothing.
std::string_view only_meaning(std::string_view word, std::span<const std::string_view> names) {
  const std::vector<std::string_view> meanings = meanings_of(word, names);
  if (meanings.size() > 1) {
    throw UsageError(fmt::format("\"{}\" could be {}", printable(word), list_choices(meanings)));
  }
  return meanings.empty() ? "" : meanings.front();
}

const Command* subcommand_meant(std::string_view word, const Command& command) {
  const std::string_view name = only_meaning(word, subcommand_names(command));
  const auto found = std::ranges::find_if(command.subcommands, [&](const Command& child) {
    return name.empty() ? !word.empty() && child.alias.starts_with(word) : child.name == name;
  });
  return found == command.subcommands.end() ? nullptr : &*found;
}

// Spells out "--col" or "--col=7". Returns whether the next word is its value.
bool spell_out_option(std::string& word, const Command& command, const Command& root) {
  const size_t equals = std::min(word.find('='), word.size());
  const std::string typed = word.substr(0, equals);
  // The command's own come first, so that `run --ver` is --verify and not --version.
  for (const Command* owner : {&command, &root}) {
    std::vector<std::string_view> names;
    for (const Option& option : owner->options) {
      if (option.short_name == typed) return !option.value.empty();
      names.push_back(option.name);
    }
    const std::string_view name = typed.starts_with("--") ? only_meaning(typed, names) : "";
    if (name.empty()) continue;
    const Option& option = *std::ranges::find(owner->options, name, &Option::name);
    const bool has_value = equals < word.size();
    word.replace(0, equals, name);
    return !option.value.empty() && option.bare_value.empty() && !has_value;
  }
  return false;
}

}  // namespace

std::vector<std::string_view> meanings_of(std::string_view word,
                                          std::span<const std::string_view> names) {
  const std::string lowered = lower_case(word);
  std::vector<std::string_view> meanings;
  for (const std::string_view name : names) {
    if (name == lowered) return {name};
    if (!word.empty() && (name.starts_with(lowered) || plural_of(name).starts_with(lowered)))
      meanings.push_back(name);
  }
  return meanings;
}

std::vector<std::string> spelled_out(const Command& root, std::vector<std::string> words) {
  const Command* command = &root;
  bool wants_help = false;
  std::vector<std::string> spelled;
  for (auto word = words.begin(); word != words.end(); ++word) {
    if (*word == "--") {
      spelled.insert(spelled.end(), word, words.end());
      break;
    }
    if (*word == "?" || (*word == "help" && !command->subcommands.empty())) {
      wants_help = true;
      continue;
    }
    if (word->starts_with('-')) {
      const bool takes_next = spell_out_option(*word, *command, root);
      if (takes_next && word + 1 != words.end()) spelled.push_back(*word++);
    } else if (const Command* child = subcommand_meant(*word, *command)) {
      command = child;
      *word = child->name;
    } else if (!command->subcommands.empty()) {
      // With nothing after it, the parser names the unknown command.
      spelled.push_back(*word);
      return spelled;
    }
    spelled.push_back(*word);
  }
  if (wants_help) spelled.emplace_back("--help");
  return spelled;
}

}  // namespace headend::cli

#include "cli/parser.h"

#include <fmt/core.h>

#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>

#include "agent/base/text.h"
#include "cli/shorthand.h"
#include "cli/terminal.h"

namespace headend::cli {
namespace {

std::string footer_of(const Command& command, const Command& root) {
  std::string text;
  if (&command != &root) {
    text = "Of every command that talks to a running headend:\n";
    for (const Option& option : root.options) {
      if (option.value.empty()) continue;
      text +=
          fmt::format("  {:<28}{}\n", fmt::format("{} {}", option.name, option.value), option.help);
    }
    text += '\n';
  }
  if (!command.examples.empty()) text += "Examples:";
  for (const std::string_view example : command.examples) text += fmt::format("\n  {}", example);
  if (&command == &root)
    text +=
        "\n\n`headend COMMAND --help` says more about each command. Commands and options\n"
        "may be cut short: `headend sh pol --det`.";
  return text;
}

void declare_option(CLI::App& app, const Option& option, Arguments& arguments) {
  const std::string names = option.short_name.empty()
                                ? std::string(option.name)
                                : fmt::format("{},{}", option.short_name, option.name);
  const std::string help(option.help);
  const auto store = [&arguments, &option](const std::string& value) {
    arguments.add(option.name, value);
  };
  if (option.value.empty()) {
    app.add_flag_callback(
        names, [store] { store(""); }, help);
    return;
  }
  CLI::Option* added = app.add_option(names, help)->type_name(std::string(option.value));
  added->each(store);
  if (!option.bare_value.empty())
    added->expected(0, 1)->default_str(std::string(option.bare_value));
  if (option.takes_several) added->expected(1, -1)->allow_extra_args();
  if (option.repeats) added->multi_option_policy(CLI::MultiOptionPolicy::TakeAll);
}

void declare_operand(CLI::App& app, const Operand& operand, Arguments& arguments) {
  const std::string help(operand.help);
  CLI::Option* added = app.add_option(std::string(operand.name), help);
  added->each(
      [&arguments, &operand](const std::string& text) { arguments.add(operand.name, text); });
  if (operand.count == Operand::Count::one) added->required();
  if (operand.count == Operand::Count::any) added->expected(0, -1)->allow_extra_args();
}

void declare(CLI::App& app, const Command& command, const Command& root, Arguments& arguments) {
  app.footer(footer_of(command, root));
  app.allow_extras();
  app.require_subcommand(0, 1);
  for (const Operand& operand : command.operands) declare_operand(app, operand, arguments);
  for (const Option& option : command.options) declare_option(app, option, arguments);
  for (const Command& child : command.subcommands) {
    CLI::App* sub = app.add_subcommand(std::string(child.name), std::string(child.summary));
    sub->fallthrough();
    declare(*sub, child, root, arguments);
  }
}

std::string complain_of(const std::string& word, const Command& command, const Command& root) {
  if (word.starts_with('-')) {
    std::vector<std::string_view> names;
    for (const Command* owner : {&command, &root}) {
      for (const Option& option : owner->options) names.push_back(option.name);
    }
    return fmt::format("unknown option {}{}", printable(word), did_you_mean_key(word, names));
  }
  if (command.subcommands.empty()) return fmt::format("unexpected \"{}\"", printable(word));
  const auto names = subcommand_names(command);
  const std::string hint = did_you_mean(word, names);
  return fmt::format("unknown command \"{}\"{}", printable(word),
                     hint.empty() ? "; expected " + list_choices(names) : hint);
}

}  // namespace

Invocation parse_command_line(const Command& root, int argc, const char* const* argv) {
  Invocation invocation{&root};
  CLI::App app{std::string(root.summary), std::string(root.name)};
  declare(app, root, root, invocation.arguments);
  std::string complaint;
  try {
    std::vector<std::string> words = spelled_out(root, {argv + 1, argv + argc});
    std::ranges::reverse(words);  // as CLI11 takes them
    app.parse(std::move(words));
  } catch (const CLI::CallForHelp&) {
    print(app.help());
    return {};
  } catch (const CLI::ParseError& error) {
    complaint = printable(error.what());
  }

  std::string typed(root.name);
  for (const CLI::App* level = &app; !level->get_subcommands().empty();) {
    level = level->get_subcommands().front();
    const auto& children = invocation.command->subcommands;
    invocation.command = &*std::ranges::find(children, level->get_name(), &Command::name);
    typed += " " + level->get_name();
  }
  const Command& command = *invocation.command;
  if (const auto extras = app.remaining(true); !extras.empty()) {
    complaint = complain_of(extras.front(), command, root);
  } else if (complaint.empty() && command.run == nullptr) {
    complaint = fmt::format("`{}` needs one of {}", typed, list_choices(subcommand_names(command)));
  }
  if (!complaint.empty()) throw UsageError(fmt::format("{}\nTry `{} --help`.", complaint, typed));
  return invocation;
}

}  // namespace headend::cli

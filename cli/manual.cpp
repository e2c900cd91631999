#include "cli/manual.h"

#include <fmt/core.h>

#include <functional>

#include "agent/lsp/dialect.h"

namespace headend::cli {
namespace {

using Visit = std::function<void(const Command&, const std::string& typed)>;

void for_each_command(const Command& command, const std::string& typed, const Visit& visit) {
  visit(command, typed);
  for (const Command& child : command.subcommands) {
    for_each_command(child, fmt::format("{} {}", typed, child.name), visit);
  }
}

// A line that starts with \& cannot be taken for a request.
std::string roff(std::string_view text) {
  std::string escaped = "\\&";
  for (const char c : text) escaped += c == '\\' ? "\\e" : c == '-' ? "\\-" : std::string(1, c);
  return escaped;
}

std::string roff_entry(std::string_view term, std::string_view value, std::string_view help) {
  return fmt::format(".TP\n\\fB{}\\fR \\fI{}\\fR\n{}\n", roff(term), roff(value), roff(help));
}

std::string roff_body(const Command& command) {
  std::string text;
  for (const Operand& operand : command.operands)
    text += roff_entry("", operand.name, operand.help);
  for (const Option& option : command.options) {
    const std::string_view comma = option.short_name.empty() ? "" : ", ";
    text += roff_entry(fmt::format("{}{}{}", option.short_name, comma, option.name), option.value,
                       option.help);
  }
  text += ".PP\n.EX\n";
  for (const std::string_view example : command.examples) text += roff(example) + "\n";
  return text + ".EE\n";
}

constexpr std::string_view kManualEnd = R"(.SH EXIT STATUS
0 when done, 1 when something failed or a condition is not met, 2 for bad usage or a bad file.
.SH ENVIRONMENT
.TP
.B HEADEND_SOCKET
The control socket. By default it is
.I headend.sock
in $XDG_RUNTIME_DIR, or else in /tmp/headend\-UID.
.TP
.B HEADEND_COLUMNS
The width of lines. By default it is the terminal's, and a pipe has none.
.TP
.B NO_COLOR
Turns colors off.
.SH SIGNALS
SIGHUP reloads. SIGINT and SIGTERM close the sessions and end the agent.
.SH SEE ALSO
The manual and the examples in
.IR /usr/share/doc/headend .
)";

// Where no word fits, `-o default` completes a file name. Names come from PCEs and routers, so they
// are quoted, and never pass through `compgen -W`, which would expand them.
constexpr std::string_view kCompletion = R"sh(_headend() {{
  local -A children options
{}  local typed=headend word last= choices= kind= child matches name agent=()
  for word in "${{COMP_WORDS[@]:1:COMP_CWORD-1}}"; do
    [[ $last == --socket || $last == --headend ]] && agent+=("$last" "$word")
    matches=()
    for child in ${{children[$typed]}}; do
      [[ $child == "$word" ]] && matches=("$child") && break
      [[ $child == "$word"* || $word == "$child"s || $word == "${{child%y}}ies" ]] && matches+=("$child")
    done
    [[ ${{#matches[@]}} == 1 ]] && typed+=" ${{matches[0]}}"
    last=$word
  done
  word=${{COMP_WORDS[COMP_CWORD]}}
  case $word,$typed,$last in
    -*) choices="${{options[$typed]}} ${{options[headend]}} --help" ;;
    *"wait path,--state") choices="active valid invalid absent" ;;
    *"wait policy,--state") choices="up down drop absent" ;;
    *"show policy,--state") choices="up down drop" ;;
    *,--state) choices="up down" ;;
    *,--dialect) choices="{}" ;;
    *,--dynamic) choices="igp te delay hops" ;;
    *,--verify) choices="requested always" ;;
    *,--headend) kind=headend ;;
    *,--endpoint) kind=node ;;
    *,--path) kind=path ;;
    *" run,"* | *" grade,"* | *" policy add,"*) ;;
    *,--[!n]*) ;;
    *,fail) choices="node link sid session" ;;
    *,restore) choices="node link sid session all" ;;
    *,set) choices=link ;;
    *,session | *" session,"*) kind=session ;;
    *" bgp,"*) kind=bgp ;;
    *" wait path,"*) kind=path ;;
    *,"headend fail,sid" | *,"headend restore,sid") ;;
    *" fail,"* | *" restore,"* | *" set,"* | *" show sid,"*) kind=node ;;
    *" show policy,"* | *" show fib,"* | *" show topology,"* | *" wait policy,"*) kind=policy ;;
    *" trace,"* | *" audit,"* | *,"headend policy "*) kind=policy ;;
    *) choices=${{children[$typed]}} ;;
  esac
  mapfile -t COMPREPLY < <(compgen -W "$choices" -- "$word")
  [[ -n $kind ]] || return 0
  while IFS= read -r name; do
    [[ $name == "$word"* ]] && printf -v name %q "$name" && COMPREPLY+=("$name")
  done < <(timeout 2 "$1" show names "$kind" --prefix "$word" "${{agent[@]}}" 2>/dev/null)
}}
complete -o default -F _headend headend
)sh";

}  // namespace

std::string manual_page(const Command& root) {
  std::string page = fmt::format(
      ".TH HEADEND 1\n.SH NAME\nheadend \\- {}\n.SH SYNOPSIS\n.B headend\n.I COMMAND\n.RI [ "
      "OPTIONS ]\n"
      ".SH OPTIONS\n{}.SH COMMANDS\n",
      root.summary, roff_body(root));
  for_each_command(
      root, std::string(root.name), [&](const Command& command, const std::string& typed) {
        if (&command == &root || command.run == nullptr) return;
        page +=
            fmt::format(".SS {}\n{}.\n{}", roff(typed), roff(command.summary), roff_body(command));
      });
  return page.append(kManualEnd);
}

std::string bash_completion(const Command& root) {
  const auto joined = [](const auto& named) {
    std::string words;
    for (const auto& one : named) words += fmt::format("{}{}", words.empty() ? "" : " ", one.name);
    return words;
  };
  std::string tables;
  for_each_command(
      root, std::string(root.name), [&](const Command& command, const std::string& typed) {
        tables += fmt::format("  children['{0}']='{1}'\n  options['{0}']='{2}'\n", typed,
                              joined(command.subcommands), joined(command.options));
      });
  return fmt::format(kCompletion, tables, joined(lsp::named_dialects()));
}

}  // namespace headend::cli

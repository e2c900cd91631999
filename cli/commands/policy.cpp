// `policy add`, `delete`, `shutdown` and `enable`.

#include <absl/strings/str_split.h>
#include <fmt/core.h>

#include <set>

#include "agent/base/text.h"
#include "agent/config/document.h"
#include "agent/config/yaml_editor.h"
#include "cli/commands/commands.h"
#include "cli/commands/policy_filter.h"
#include "cli/detail.h"

namespace headend::cli {
namespace {

// Where in an entry of `policies` an option's value goes.
enum class Part : uint8_t { policy, path, dynamic };

struct EntryOption {
  Part part;
  std::string_view key;
  Option option;
};

constexpr Option several(std::string_view name, std::string_view value, std::string_view help) {
  return {.name = name, .value = value, .help = help, .repeats = true, .takes_several = true};
}

constexpr EntryOption kEntryOptions[] = {
    {Part::policy, "color", {"--color", "N", "The color, or a range such as 100-199"}},
    {Part::policy, "endpoint", {"--endpoint", "NODE", "A node, an address, or all"}},
    {Part::policy, "name", {"--name", "NAME", "The policy's name"}},
    {Part::policy, "binding-sid", {"--binding-sid", "SID", "The policy's binding SID"}},
    {Part::policy,
     "drop-upon-invalid",
     {"--drop-upon-invalid", "", "With no valid path, drop the traffic"}},
    {Part::path, "name", {"--path", "NAME", "The candidate path's name"}},
    {Part::path, "preference", {"--preference", "N", "Its preference (100)"}},
    {Part::path, "segments", several("--segments", "SID", "Its labels or SRv6 SIDs")},
    {Part::path, "data-plane", {"--data-plane", "PLANE", "mpls or srv6, where no SID tells"}},
    {Part::path, "verify", {"--verify", "WHEN", "always or requested"}},
    {Part::dynamic,
     "metric",
     {"--dynamic", "METRIC", "Have the PCE compute it: igp, te, delay, hops..."}},
    {Part::dynamic, "bound", {"--bound", "N", "With --dynamic: the most of that metric"}},
    {Part::dynamic, "exclude", several("--exclude", "NODE", "With --dynamic: nodes to avoid")},
    {Part::dynamic, "via", several("--via", "NODE", "With --dynamic: nodes to pass")},
    {Part::dynamic, "algorithm", {"--algorithm", "N", "With --dynamic: the SR algorithm"}},
};

class EntryBuilder {
 public:
  explicit EntryBuilder(const Arguments& arguments) {
    for (const auto& [part, key, option] : kEntryOptions) {
      if (arguments.has(option.name)) set(part, key, value_of(option, arguments));
    }
    for (const std::string& assignment : arguments.all("--set")) assign(assignment);
    if (has(Part::dynamic) && arguments.has("--segments"))
      throw UsageError("give either --segments or --dynamic");
    if (has(Part::dynamic)) set(Part::path, "dynamic", node(Part::dynamic));
    if (has(Part::path))
      set(Part::policy, "candidate-paths", yaml_.list({{.value = node(Part::path)}}));
  }

  std::string text() { return to_yaml(node(Part::policy)); }

 private:
  config::YamlNode& node(Part part) { return parts_[static_cast<size_t>(part)]; }
  bool has(Part part) { return node(part).kind() != config::YamlNode::Kind::null; }
  void set(Part part, std::string_view key, const config::YamlNode& value) {
    node(part) = yaml_.with(node(part), key, value);
  }

  config::YamlNode value_of(const Option& option, const Arguments& arguments) {
    if (!option.takes_several)
      return yaml_.scalar(option.value.empty() ? "true" : arguments.all(option.name).back());
    std::vector<std::string> words;
    for (const std::string& given : arguments.all(option.name)) {
      for (const absl::string_view word :
           absl::StrSplit(given, absl::ByAnyChar(", "), absl::SkipEmpty()))
        words.emplace_back(word);
    }
    return yaml_.list_of(words);
  }

  // "dynamic.exclude-any=[red]"
  void assign(const std::string& assignment) {
    const size_t equals = assignment.find('=');
    if (equals == std::string::npos)
      throw UsageError(fmt::format("--set: \"{}\" is not KEY=VALUE", printable(assignment)));
    const std::string key = assignment.substr(0, equals);
    const std::string text = assignment.substr(equals + 1);
    const bool is_structured = text.starts_with('[') || text.starts_with('{');
    const config::YamlNode value = is_structured
                                       ? values_.emplace_back(text, "--set " + key).root().node()
                                       : yaml_.scalar(text);
    const Part part = key.starts_with("path.")      ? Part::path
                      : key.starts_with("dynamic.") ? Part::dynamic
                                                    : Part::policy;
    set(part, part == Part::policy ? key : key.substr(key.find('.') + 1), value);
  }

  config::YamlEditor yaml_;
  std::deque<config::Document> values_;
  std::array<config::YamlNode, 3> parts_;
};

int post_edit(const Arguments& arguments, Client& client) {
  const std::string body = client.post();
  print_outcome(arguments, body);
  if (const Reply warning = Reply::parse(body)["warning"]; warning && !arguments.has("--json"))
    print_line("warning: " + warning.text());
  return kDone;
}

std::string entry_in_file(const Arguments& arguments, const std::string& file) {
  constexpr size_t kLargestEntry = 20 << 10;  // so that it fits a request however it is escaped
  if (arguments.has("--set") || std::ranges::any_of(kEntryOptions, [&](const EntryOption& one) {
        return arguments.has(one.option.name);
      }))
    throw UsageError("with --file, the file says it all");
  return config::decode_text(config::read_file(file == "-" ? "/dev/stdin" : file, kLargestEntry),
                             file);
}

// A name is enough for a policy that is there already.
void add_key_of_named_policy(Arguments& arguments) {
  const auto name = arguments.text("--name");
  if (!name || arguments.has("--color") || arguments.has("--endpoint")) return;
  std::set<std::pair<std::string, std::string>> keys;
  Client(arguments, "/v1/policies").with("name", *name).for_each_item([&](const Reply& policy) {
    if (policy["name"].text() == *name)
      keys.emplace(policy["color"].text(), policy["endpoint"].text());
  });
  if (keys.size() != 1) return;
  arguments.add("--color", keys.begin()->first);
  arguments.add("--endpoint", keys.begin()->second);
}

int add_policy_entry(const Arguments& typed) {
  Arguments arguments = typed;
  const auto file = arguments.text("--file");
  if (!file) add_key_of_named_policy(arguments);
  if (!file && (!arguments.has("--color") || !arguments.has("--endpoint")))
    throw UsageError("give --color and --endpoint, or --file");
  const auto options = {"--file", "--segments",    "--dynamic",
                        "--set",  "--binding-sid", "--drop-upon-invalid"};
  if (std::ranges::none_of(options, [&](const char* option) { return arguments.has(option); }))
    throw UsageError("give a path, with --segments or --dynamic");
  Client client(arguments, "/v1/policy/add");
  return post_edit(arguments, client.with("entry", file ? entry_in_file(arguments, *file)
                                                        : EntryBuilder(arguments).text()));
}

int change_policy(const Arguments& arguments, std::string route) {
  Client client(arguments, std::move(route));
  client.with_if("name", name_in(arguments));
  for (const std::string_view option : {"--color", "--endpoint", "--path"})
    client.with_if(option.substr(2), arguments.text(option));
  return post_edit(arguments, client);
}

Command add_command() {
  Command add{
      .name = "add",
      .summary = "Add a policy, or a candidate path to one",
      .examples =
          {"headend policy add --color 100 --endpoint pe4 --name gold --segments 16002 16004",
           "headend policy add --color 200 --endpoint pe4 --dynamic delay --bound 5000",
           "headend policy add --color 7 --endpoint all --dynamic te --set "
           "'dynamic.exclude-any=[red]'"},
      .run = add_policy_entry};
  for (const EntryOption& one : kEntryOptions) add.options.push_back(one.option);
  add.options.push_back(
      {"--set", "KEY=VALUE", "Any key of the config: KEY, path.KEY or dynamic.KEY", "", true});
  add.options.push_back(
      {"--file", "FILE", "In place of those: one entry of `policies`; - is standard input"});
  add.options.push_back(kJsonOption);
  return add;
}

Command changing_command(std::string_view name, std::string_view summary, std::string_view example,
                         int (*run)(const Arguments&)) {
  return {.name = name,
          .summary = summary,
          .operands = {{"NAME", "The policy's name", Operand::Count::optional}},
          .options = {{"--color", "N", "In place of a name: its color, or a range"},
                      {"--endpoint", "NODE", "And its endpoint: a node, an address, or all"},
                      kNameOption,
                      {"--path", "NAME", "Only this candidate path"},
                      kJsonOption},
          .examples = {example},
          .run = run};
}

}  // namespace

Command policy_command() {
  return {.name = "policy",
          .summary = "Add, delete, shut down or enable policies while it runs",
          .examples =
              {"headend policy add --color 100 --endpoint pe4 --name gold --segments 16002 16004",
               "headend policy shutdown gold"},
          .subcommands = {
              add_command(),
              changing_command("delete", "Delete a configured policy, or one of its paths",
                               "headend policy delete --color 100 --endpoint pe4",
                               [](const Arguments& arguments) {
                                 return change_policy(arguments, "/v1/policy/delete");
                               }),
              changing_command("shutdown", "Shut a policy's configured paths down, or one of them",
                               "headend policy shutdown gold --path primary",
                               [](const Arguments& arguments) {
                                 return change_policy(arguments, "/v1/policy/shutdown");
                               }),
              changing_command("enable", "Undo a shutdown", "headend policy enable gold",
                               [](const Arguments& arguments) {
                                 return change_policy(arguments, "/v1/policy/enable");
                               })}};
}

}  // namespace headend::cli

#include "agent/config/yaml_tree.h"

#include <absl/container/flat_hash_map.h>
#include <fmt/core.h>
#include <yaml-cpp/eventhandler.h>
#include <yaml-cpp/exceptions.h>
#include <yaml-cpp/parser.h>

#include <algorithm>
#include <sstream>

#include "agent/base/text.h"
#include "agent/base/unicode.h"

namespace headend::config {
namespace {

using Kind = YamlNode::Kind;
using NodePtr = std::shared_ptr<const YamlNode>;

std::string trimmed(const std::string& text) {
  const size_t first = text.find_first_not_of(" \t\n");
  return first == std::string::npos
             ? ""
             : text.substr(first, text.find_last_not_of(" \t\n") - first + 1);
}

class TreeBuilder : public YAML::EventHandler {
 public:
  TreeBuilder(const std::string& name, std::vector<Mistake>& mistakes)
      : name_(name), mistakes_(mistakes) {}

  NodePtr root() const { return root_ ? root_ : std::make_shared<YamlNode>(); }

  void OnDocumentStart(const YAML::Mark& mark) override {
    // The parser can stand still on a stray token, and report empty documents for ever.
    if (std::exchange(document_start_, mark.pos) == mark.pos) {
      throw BadFile(name_, mark.line + 1, "not valid YAML: unexpected character");
    }
  }
  void OnDocumentEnd() override {}
  void OnNull(const YAML::Mark& mark, YAML::anchor_t anchor) override {
    finish({.line = mark.line + 1}, anchor);
  }
  void OnScalar(const YAML::Mark& mark, const std::string& /*tag*/, YAML::anchor_t anchor,
                const std::string& value) override {
    constexpr size_t kBytesPerValue = 32;
    finish({Kind::scalar, mark.line + 1, trimmed(value), {}, 1 + value.size() / kBytesPerValue},
           anchor);
  }
  void OnAlias(const YAML::Mark& mark, YAML::anchor_t anchor) override {
    const auto found = anchors_.find(anchor);
    if (found == anchors_.end()) throw BadFile(name_, mark.line + 1, "an alias refers to itself");
    aliased_ += found->second->weight;
    if (aliased_ > kMostAliasedValues) {
      throw BadFile(name_, mark.line + 1,
                    fmt::format("aliases expand to more than {} values", kMostAliasedValues));
    }
    attach(found->second);
  }
  void OnSequenceStart(const YAML::Mark& mark, const std::string& /*tag*/, YAML::anchor_t anchor,
                       YAML::EmitterStyle::value /*style*/) override {
    begin(Kind::list, mark, anchor);
  }
  void OnMapStart(const YAML::Mark& mark, const std::string& /*tag*/, YAML::anchor_t anchor,
                  YAML::EmitterStyle::value /*style*/) override {
    begin(Kind::map, mark, anchor);
  }
  void OnSequenceEnd() override { end(); }
  void OnMapEnd() override { end(); }

 private:
  struct Frame {
    YamlNode node;
    YAML::anchor_t anchor = 0;
    NodePtr key;
    absl::flat_hash_map<std::string, int> key_lines;
    NodePtr merged;  // the value of "<<"
  };

  void begin(Kind kind, const YAML::Mark& mark, YAML::anchor_t anchor) {
    if (open_.size() == kDeepestNesting) {
      throw BadFile(name_, mark.line + 1,
                    fmt::format("nested more than {} levels deep", kDeepestNesting));
    }
    open_.push_back({{kind, mark.line + 1}, anchor});
  }

  void end() {
    Frame frame = std::move(open_.back());
    open_.pop_back();
    if (frame.merged && frame.merged->kind == Kind::list) {
      for (const auto& item : frame.merged->members) merge(*item.value, frame);
    } else if (frame.merged) {
      merge(*frame.merged, frame);
    }
    finish(std::move(frame.node), frame.anchor);
  }

  void merge(const YamlNode& defaults, Frame& frame) {
    if (defaults.kind != Kind::map) {
      mistakes_.push_back({name_, frame.node.line, "\"<<\" merges only mappings"});
      return;
    }
    for (const auto& member : defaults.members) {
      if (frame.key_lines.emplace(member.key, member.line).second) {
        frame.node.members.push_back(member);
      }
    }
  }

  void finish(YamlNode node, YAML::anchor_t anchor) {
    const NodePtr finished = std::make_shared<YamlNode>(std::move(node));
    if (anchor != YAML::NullAnchor) anchors_[anchor] = finished;
    attach(finished);
  }

  void attach(const NodePtr& node) {
    if (open_.empty()) {
      if (node->kind == Kind::null) return;
      if (root_) throw BadFile(name_, node->line, "a second document starts here; give only one");
      root_ = node;
      return;
    }
    Frame& frame = open_.back();
    frame.node.weight += node->weight;
    if (frame.node.kind == Kind::list) {
      frame.node.members.push_back({"", node->line, node});
    } else if (!frame.key) {
      frame.key = node;
    } else {
      add_member(frame, *std::exchange(frame.key, nullptr), node);
    }
  }

  void add_member(Frame& frame, const YamlNode& key_node, const NodePtr& value) {
    std::string key = as_key(key_node.text);
    const auto [earlier, is_new] = frame.key_lines.emplace(key, key_node.line);
    if (!is_new) {
      mistakes_.push_back({name_, key_node.line,
                           fmt::format("duplicate key \"{}\" (first on line {})",
                                       truncated(key, 80), earlier->second)});
    } else if (key == "<<") {
      frame.merged = value;
    } else {
      frame.node.members.push_back({std::move(key), key_node.line, value});
    }
  }

  const std::string& name_;
  std::vector<Mistake>& mistakes_;
  std::vector<Frame> open_;
  absl::flat_hash_map<YAML::anchor_t, NodePtr> anchors_;
  size_t aliased_ = 0;
  int document_start_ = -1;
  NodePtr root_;
};

// A tab has no agreed width, so it cannot indent YAML. JSON does not depend on indentation.
void refuse_tabs(const std::string& text, const std::string& name) {
  std::vector<Mistake> mistakes;
  std::istringstream lines(text);
  std::string line;
  for (int number = 1; std::getline(lines, line) && mistakes.size() < 20; ++number) {
    const size_t content = line.find_first_not_of(" \t");
    if (content != std::string::npos && line[content] != '#' && line.find('\t') < content) {
      mistakes.push_back({name, number, "a tab indents this line; YAML needs spaces"});
    }
  }
  if (!mistakes.empty()) throw BadFile(std::move(mistakes));
}

// The scanner buffers all of an unclosed flow collection before the builder sees its depth.
void refuse_runs_of_brackets(const std::string& text, const std::string& name) {
  size_t run = 0;
  int line = 1;
  for (const char c : text) {
    line += c == '\n' ? 1 : 0;
    run = c == '[' || c == '{' ? run + 1 : (c == ' ' || c == '\n' ? run : 0);
    if (run > kDeepestNesting) {
      throw BadFile(name, line, fmt::format("nested more than {} levels deep", kDeepestNesting));
    }
  }
}

std::string hint_for(const std::string& text, int line_number) {
  std::istringstream lines(text);
  std::string line;
  for (int i = 0; i < line_number; ++i) std::getline(lines, line);
  line += ' ';
  const bool bare = line.find(":: ") != std::string::npos || line.find("::,") != std::string::npos;
  return bare ? "; an address that ends in \"::\" needs quotes"
              : "; check indentation, quotes and brackets here and above";
}

}  // namespace

std::string as_key(std::string_view text) {
  std::string key = lower_case(text);
  std::ranges::replace(key, '_', '-');
  return key;
}

NodePtr parse_yaml(std::string text, const std::string& name, std::vector<Mistake>& mistakes) {
  const size_t start = text.find_first_not_of(" \t\n");
  if (start != std::string::npos && text[start] != '{' && text[start] != '[')
    refuse_tabs(text, name);
  std::ranges::replace(text, '\t', ' ');
  refuse_runs_of_brackets(text, name);

  TreeBuilder builder(name, mistakes);
  std::istringstream stream(text);
  try {
    YAML::Parser parser(stream);
    while (parser.HandleNextDocument(builder)) {
    }
  } catch (const YAML::Exception& error) {
    const int line = error.mark.line + 1;
    throw BadFile(name, line, "not valid YAML: " + error.msg + hint_for(text, line));
  }
  return builder.root();
}

}  // namespace headend::config

#include "agent/config/yaml_tree.h"

#include <absl/container/inlined_vector.h>
#include <fmt/core.h>
#include <yaml.h>

#include <algorithm>
#include <memory_resource>
#include <optional>
#include <unordered_set>

#include "agent/base/text.h"
#include "agent/base/unicode.h"
#include "agent/config/yaml_mask.h"
#include "fib/hash_table.h"

namespace headend::config {

struct YamlTree::Storage {
  template <typename T>
  const T* copy(std::span<const T> items) {
    if (items.empty()) return nullptr;
    auto* place = static_cast<T*>(arena.allocate(items.size_bytes(), alignof(T)));
    std::uninitialized_copy(items.begin(), items.end(), place);
    return place;
  }

  std::pmr::monotonic_buffer_resource arena;
  std::unordered_set<std::string> keys;  // each once, so that keys compare by address
};

namespace {

using Kind = YamlNode::Kind;

constexpr size_t kMostTreeMistakes = 1000;
constexpr size_t kFewMembers = 8;
constexpr size_t kBytesPerValue = 32;  // a long scalar counts as several values
constexpr std::string_view kQuoteTheAddress = "an address that ends in \"::\" needs quotes";

int line_of(const yaml_mark_t& mark) { return static_cast<int>(mark.line) + 1; }

std::string_view chars(const yaml_char_t* text) {
  return text == nullptr ? "" : reinterpret_cast<const char*>(text);
}

std::string_view trimmed(std::string_view text) {
  const auto is_blank = [](char c) { return c == ' ' || c == '\t' || c == '\n'; };
  while (!text.empty() && is_blank(text.front())) text.remove_prefix(1);
  while (!text.empty() && is_blank(text.back())) text.remove_suffix(1);
  return text;
}

// Gives the lines of a text by number. It is fast if the numbers do not go down.
class Lines {
 public:
  explicit Lines(std::string_view text) : text_(text), rest_(text) {}

  std::string_view operator[](int number) {
    if (number < number_) *this = Lines(text_);
    for (; number_ < number; ++number_) {
      const size_t end = rest_.find('\n');
      rest_.remove_prefix(end == std::string_view::npos ? rest_.size() : end + 1);
    }
    return rest_.substr(0, rest_.find('\n'));
  }

 private:
  std::string_view text_;
  std::string_view rest_;
  int number_ = 1;
};

// Builds the tree from the starts, ends and scalars of a document, within the limits.
class TreeBuilder {
 public:
  TreeBuilder(YamlTree::Storage& storage, const std::string& name, std::vector<Mistake>& mistakes)
      : storage_(storage), name_(name), mistakes_(mistakes) {}

  const YamlMember& root() const { return root_; }
  bool is_in_list() const { return !open_.empty() && open_.back().kind == Kind::list; }
  bool expects_value() const { return !open_.empty() && open_.back().key; }

  void null(int line, std::string_view anchor) { finish({{}, line}, anchor); }

  void scalar(std::string_view text, int line, std::string_view anchor) {
    text = trimmed(text);
    const bool is_key = !open_.empty() && !is_in_list() && !expects_value();
    // A key is stored once for the whole file.
    if (!is_key || !anchor.empty()) text = {storage_.copy<char>(text), text.size()};
    finish({YamlNode(text), line, 1 + text.size() / kBytesPerValue}, anchor);
  }

  void alias(std::string_view anchor, int line) {
    const auto found = anchors_.find(std::string(anchor));
    if (found == anchors_.end()) throw BadFile(name_, line, "an alias has no anchor above it");
    if (!found->second) throw BadFile(name_, line, "an alias refers to itself");
    aliased_ += found->second->weight;
    if (aliased_ > kMostAliasedValues) {
      throw BadFile(name_, line,
                    fmt::format("aliases expand to more than {} values", kMostAliasedValues));
    }
    attach(*found->second);
  }

  void begin(Kind kind, int line, std::string_view anchor) {
    if (open_.size() == kDeepestNesting) {
      throw BadFile(name_, line, fmt::format("nested more than {} levels deep", kDeepestNesting));
    }
    if (!anchor.empty()) anchors_[std::string(anchor)].reset();
    Frame& frame = open_.emplace_back();
    frame.kind = kind;
    frame.line = line;
    if (!anchor.empty()) frame.anchor = anchor;
  }

  void end() {
    Frame& frame = open_.back();
    if (frame.merged && frame.merged->value.kind() == Kind::list) {
      for (const YamlMember& item : frame.merged->value.members()) merge(item.value, frame);
    } else if (frame.merged) {
      merge(frame.merged->value, frame);
    }
    const YamlNode node(frame.kind, storage_.copy<YamlMember>(frame.members), frame.members.size());
    // If the anchor was given again inside, that later one holds.
    const bool is_superseded = !frame.anchor.empty() && anchors_[frame.anchor];
    const Value value{node, frame.line, frame.weight};
    if (!frame.anchor.empty() && !is_superseded) anchors_[frame.anchor] = value;
    open_.pop_back();
    attach(value);
  }

 private:
  struct Value {
    YamlNode node;
    int line = 0;
    size_t weight = 1;  // its size with aliases expanded
  };

  // A list or a map that is still open.
  struct Frame {
    Kind kind = Kind::list;
    int line = 0;
    std::string anchor;
    size_t weight = 1;
    absl::InlinedVector<YamlMember, kFewMembers> members;
    std::optional<YamlMember> key;               // whose value comes next
    HashMap<const std::string*, int> key_lines;  // of the members after the first few
    std::optional<YamlMember> merged;            // "<<"

    std::optional<int> line_of_key(const std::string* wanted) const {
      if (merged && merged->key == wanted) return merged->line;
      for (size_t i = 0; i < std::min(members.size(), kFewMembers); ++i) {
        if (members[i].key == wanted) return members[i].line;
      }
      const auto found = key_lines.empty() ? key_lines.end() : key_lines.find(wanted);
      return found == key_lines.end() ? std::nullopt : std::optional(found->second);
    }
    void add_to_map(const YamlMember& member) {
      if (members.size() >= kFewMembers) key_lines.emplace(member.key, member.line);
      members.push_back(member);
    }
  };

  const std::string* key_for(std::string_view spelling) {
    const std::string*& key =
        keys_by_spelling_[absl::string_view(spelling.data(), spelling.size())];
    if (key == nullptr) key = &*storage_.keys.insert(as_key(spelling)).first;
    return key;
  }

  void add_mistake(int line, std::string text) {
    if (mistakes_.size() < kMostTreeMistakes) mistakes_.push_back({name_, line, std::move(text)});
  }

  void merge(const YamlNode& defaults, Frame& frame) {
    if (defaults.kind() != Kind::map) return add_mistake(frame.line, "\"<<\" merges only mappings");
    for (const YamlMember& member : defaults.members()) {
      if (!frame.line_of_key(member.key)) frame.add_to_map(member);
    }
  }

  void finish(const Value& value, std::string_view anchor) {
    if (!anchor.empty()) anchors_[std::string(anchor)] = value;
    attach(value);
  }

  void attach(const Value& value) {
    if (open_.empty()) {
      if (value.node.kind() == Kind::null) return;
      if (root_.line != 0) {
        throw BadFile(name_, value.line, "a second document starts here; give only one");
      }
      root_ = {nullptr, value.node, value.line};
      return;
    }
    Frame& frame = open_.back();
    frame.weight += value.weight;
    if (frame.kind == Kind::list) {
      frame.members.push_back({nullptr, value.node, value.line});
    } else if (!frame.key) {
      frame.key = {key_for(value.node.text()), {}, value.line};
    } else {
      add_member(frame, {frame.key->key, value.node, frame.key->line});
      frame.key.reset();
    }
  }

  void add_member(Frame& frame, const YamlMember& member) {
    if (const auto earlier = frame.line_of_key(member.key)) {
      add_mistake(member.line, fmt::format("duplicate key \"{}\" (first on line {})",
                                           truncated(*member.key, 80), *earlier));
    } else if (*member.key == "<<") {
      frame.merged = member;
    } else {
      frame.add_to_map(member);
    }
  }

  YamlTree::Storage& storage_;
  const std::string& name_;
  std::vector<Mistake>& mistakes_;
  std::vector<Frame> open_;
  HashMap<std::string, std::optional<Value>> anchors_;  // empty while still open
  HashMap<std::string, const std::string*> keys_by_spelling_;
  size_t aliased_ = 0;
  YamlMember root_;
};

// Runs libyaml over a masked text, and hands each of its events to a builder.
class EventReader {
 public:
  EventReader(std::string_view text, const YamlMask& mask, const std::string& name,
              TreeBuilder& builder)
      : text_(text), lines_(text), mask_(mask), name_(name), builder_(builder) {
    if (yaml_parser_initialize(&parser_) == 0) throw std::bad_alloc();
    yaml_parser_set_input_string(&parser_, reinterpret_cast<const yaml_char_t*>(text.data()),
                                 text.size());
  }
  EventReader(const EventReader&) = delete;
  EventReader& operator=(const EventReader&) = delete;
  ~EventReader() {
    yaml_event_delete(&event_);
    yaml_parser_delete(&parser_);
  }

  void read() {
    while (event_.type != YAML_STREAM_END_EVENT) {
      yaml_event_delete(&event_);
      if (yaml_parser_parse(&parser_, &event_) == 0) throw_parser_error();
      on_event();
    }
  }

 private:
  struct Context {
    bool is_flow = false;
    size_t least_indentation = 0;  // of a value's further lines
  };

  void on_event() {
    const int line = line_of(event_.start_mark);
    Context inner = contexts_.back();
    switch (event_.type) {
      case YAML_SCALAR_EVENT: return on_scalar(line);
      case YAML_ALIAS_EVENT: return builder_.alias(chars(event_.data.alias.anchor), line);
      case YAML_SEQUENCE_START_EVENT:
        inner.is_flow = event_.data.sequence_start.style == YAML_FLOW_SEQUENCE_STYLE;
        contexts_.push_back(inner);
        return builder_.begin(Kind::list, line, chars(event_.data.sequence_start.anchor));
      case YAML_MAPPING_START_EVENT:
        inner.is_flow = event_.data.mapping_start.style == YAML_FLOW_MAPPING_STYLE;
        if (!inner.is_flow) inner.least_indentation = event_.end_mark.column + 1;
        contexts_.push_back(inner);
        return builder_.begin(Kind::map, line, chars(event_.data.mapping_start.anchor));
      case YAML_SEQUENCE_END_EVENT:
      case YAML_MAPPING_END_EVENT: contexts_.pop_back(); return builder_.end();
      default: return;
    }
  }

  void on_scalar(int line) {
    const auto& scalar = event_.data.scalar;
    std::string_view masked(reinterpret_cast<const char*>(scalar.value), scalar.length);
    const std::string_view anchor = chars(scalar.anchor);
    const bool is_plain = scalar.style == YAML_PLAIN_SCALAR_STYLE;
    const bool is_double_quoted = scalar.style == YAML_DOUBLE_QUOTED_SCALAR_STYLE;
    if (is_double_quoted || scalar.style == YAML_SINGLE_QUOTED_SCALAR_STYLE) check_quote(line);
    if (is_plain && contexts_.back().is_flow && mask_.take_final_colon(masked)) {
      return on_key_without_value(mask_.unmask(masked, false), line, anchor);
    }
    if (is_plain && scalar.tag == nullptr &&
        (masked.empty() || masked == "~" || masked == "null" || masked == "Null" ||
         masked == "NULL")) {
      return builder_.null(line, anchor);
    }
    if (mask_.is_empty()) return builder_.scalar(masked, line, anchor);
    builder_.scalar(mask_.unmask(masked, is_double_quoted), line, anchor);
  }

  // {key:} or [key:]. In a map, libyaml adds the empty value itself.
  void on_key_without_value(const std::string& key, int line, std::string_view anchor) {
    if (builder_.expects_value()) {
      throw invalid(
          line, key.ends_with(':') ? kQuoteTheAddress : "a value that ends in \":\" needs quotes");
    }
    if (!builder_.is_in_list()) return builder_.scalar(key, line, anchor);
    builder_.begin(Kind::map, line, "");
    builder_.scalar(key, line, anchor);
    builder_.null(line, "");
    builder_.end();
  }

  // A quoted value's further lines are indented more than its key (YAML 1.2 section 7.3.1). libyaml
  // does not check this, and would let a stray quote further down close a forgotten one.
  void check_quote(int first) {
    const int last = line_of(event_.end_mark);
    if (last == first) return;
    long_quote_ = {first, last};
    for (int number = first + 1; number <= last; ++number) {
      if (lines_[number].find_first_not_of(' ') < contexts_.back().least_indentation) {
        throw unclosed_quote(first,
                             "; if the text goes on, indent its next lines more than its key");
      }
    }
  }

  BadFile invalid(int line, std::string_view cause) const {
    return {name_, line, fmt::format("not valid YAML: {}", cause)};
  }
  BadFile unclosed_quote(int line, const std::string& hint = "") const {
    return invalid(line, "a quote opens on this line and is not closed" + hint);
  }

  [[noreturn]] void throw_parser_error() {
    if (parser_.error == YAML_MEMORY_ERROR) throw std::bad_alloc();
    const std::string_view problem = parser_.problem == nullptr ? "" : parser_.problem;
    if (parser_.error == YAML_READER_ERROR) {
      const auto breaks = std::ranges::count(text_.substr(0, parser_.problem_offset), '\n');
      throw invalid(static_cast<int>(breaks) + 1, problem);
    }
    const int line = line_of(parser_.problem_mark);
    if (line == long_quote_.second) throw unclosed_quote(long_quote_.first);
    const int start = parser_.context == nullptr ? line : line_of(parser_.context_mark);
    // libyaml has no codes for its errors.
    if (parser_.context != nullptr &&
        std::string_view(parser_.context) == "while scanning a quoted scalar") {
      throw unclosed_quote(start);
    }
    const std::string words = mask_.unmask(lines_[line], false) + ' ';
    std::string hint = "check indentation, quotes and brackets here and above";
    if (words.find(":: ") != std::string::npos || words.find("::,") != std::string::npos) {
      hint = kQuoteTheAddress;
    } else if (start != line) {
      hint = fmt::format("check indentation, quotes and brackets from line {}", start);
    }
    throw invalid(line, fmt::format("{}; {}", problem, hint));
  }

  std::string_view text_;
  Lines lines_;
  const YamlMask& mask_;
  const std::string& name_;
  TreeBuilder& builder_;
  yaml_parser_t parser_{};
  yaml_event_t event_{};
  std::vector<Context> contexts_{1};
  std::pair<int, int> long_quote_;  // the lines of the last quoted scalar that has several
};

// YAML 1.2 section 6.8.1 asks that a later minor version be read, but libyaml refuses it.
void lower_minor_version(std::string& text) {
  constexpr std::string_view kDirective = "%YAML 1.";
  const size_t at = text.find(kDirective);
  if (at == std::string::npos || (at > 0 && text[at - 1] != '\n')) return;
  char& minor = text[at + kDirective.size()];
  if (minor > '2' && minor <= '9') minor = '2';
}

bool starts_as_json(std::string_view text) {
  const size_t start = text.find_first_not_of(" \t\n");
  return start != std::string_view::npos && (text[start] == '{' || text[start] == '[');
}

// RFC 8259 section 2 allows any white space before a colon, but libyaml wants it on its key's line.
// So each colon trades places with the white space after its key, and every value keeps its line.
// This stops at the first sign of YAML that could hide a quote.
void join_colons_to_keys(std::string& text) {
  if (!starts_as_json(text)) return;
  for (size_t at = 0; (at = text.find_first_of("\"'#", at)) != std::string::npos;) {
    const char before = text[text.find_last_not_of(" \n", at - 1)];
    if (text[at] != '"' || std::string_view("{[,:").find(before) == std::string_view::npos) return;
    for (++at; at < text.size() && text[at] != '"'; ++at) {
      if (text[at] == '\\') ++at;
    }
    const size_t next = text.find_first_not_of(" \n", ++at);
    if (next != std::string::npos && text[next] == ':') std::swap(text[at], text[next]);
  }
}

// A tab has no agreed width, so it cannot indent YAML. JSON does not depend on indentation.
void refuse_tabs(std::string_view text, const std::string& name) {
  if (starts_as_json(text) || text.find('\t') == std::string_view::npos) return;
  std::vector<Mistake> mistakes;
  for (int number = 1; !text.empty() && mistakes.size() < 20; ++number) {
    const std::string_view line = text.substr(0, text.find('\n'));
    text.remove_prefix(std::min(line.size() + 1, text.size()));
    const size_t content = line.find_first_not_of(" \t");
    if (content != std::string_view::npos && line[content] != '#' && line.find('\t') < content) {
      mistakes.push_back({name, number, "a tab indents this line; YAML needs spaces"});
    }
  }
  if (!mistakes.empty()) throw BadFile(std::move(mistakes));
}

}  // namespace

YamlTree::YamlTree(std::string text, const std::string& name, std::vector<Mistake>& mistakes)
    : storage_(std::make_unique<Storage>()) {
  refuse_tabs(text, name);
  for (size_t at = 0; (at = text.find('\t', at)) != std::string::npos;) text[at] = ' ';
  lower_minor_version(text);
  join_colons_to_keys(text);
  const YamlMask mask(text);
  TreeBuilder builder(*storage_, name, mistakes);
  EventReader(text, mask, name, builder).read();
  root_ = builder.root();
}

YamlTree::~YamlTree() = default;

std::string as_key(std::string_view text) {
  std::string key = lower_case(text);
  std::ranges::replace(key, '_', '-');
  return key;
}

}  // namespace headend::config

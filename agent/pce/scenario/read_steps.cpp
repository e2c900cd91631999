#include <fmt/core.h>

#include <algorithm>
#include <iterator>
#include <sstream>

#include "agent/base/text.h"
#include "agent/pce/scenario/command.h"
#include "agent/pce/scenario/scenario.h"
#include "agent/pcep/codec.h"

namespace headend::pce {
namespace {

using config::Field;
using config::set_if_given;

constexpr config::Choice<Operation> kOperations[] = {
    {"initiate", Operation::initiate},   {"update", Operation::update},
    {"delete", Operation::remove},       {"return-delegation", Operation::return_delegation},
    {"take-over", Operation::take_over}, {"request-control", Operation::request_control},
    {"resync", Operation::resync},       {"reply", Operation::reply}};
constexpr std::string_view kOtherSteps[] = {"expect", "wait",       "say",   "run", "send",
                                            "notify", "send-error", "close", "load"};
constexpr std::chrono::milliseconds kSilence{500};

class StepReader {
 public:
  explicit StepReader(Scenario& scenario) : scenario_(scenario) {
    for (const auto& operation : kOperations) keys_.push_back(operation.name);
    keys_.insert(keys_.end(), std::begin(kOtherSteps), std::end(kOtherSteps));
  }

  void read(const Field& entry) {
    if (scenario_.stays_forever()) entry.fail("no step can follow `wait: forever`");
    step_ = {.line = entry.line(), .timeout = scenario_.timeout};
    if (entry.is_word("close")) {
      step_.action = step::Close{pcep::CloseReason::unexplained};
    } else if (const auto key = only_key(entry)) {
      step_.action = read_action(*key, entry[*key]);
    }
    scenario_.steps.push_back(std::move(step_));
  }

 private:
  std::optional<std::string_view> only_key(const Field& entry) const {
    entry.allow(keys_);
    std::vector<std::string_view> given = keys_;
    std::erase_if(given, [&](std::string_view key) { return !entry[key].is_given(); });
    if (given.size() > 1) {
      entry.fail(fmt::format("\"{}\" and \"{}\" are two steps; begin each with a dash", given[0],
                             given[1]));
    }
    if (given.empty()) return std::nullopt;
    if (entry[given[0]] || given[0] == "close") return given[0];
    entry[given[0]].fail("needs a value");
    return std::nullopt;
  }

  Step::Action read_action(std::string_view key, const Field& field) {
    if (key == "expect") return read_expect(field);
    if (key == "wait") return field.is_word("forever") ? step::Wait{} : read_wait(field);
    if (key == "say") return step::Say{field.text().value_or("")};
    if (key == "run") return read_run(field);
    if (key == "send") return read_hex(field);
    if (key == "notify") return read_notify(field);
    if (key == "send-error") return read_error(field);
    if (key == "close") return read_close(field);
    if (key == "load") return read_load(field);
    return read_send(field,
                     std::ranges::find(kOperations, key, &config::Choice<Operation>::name)->value);
  }

  Expectation read_expect(const Field& field) {
    Expectation expectation = read_expectation(field);
    if (expectation.kind == Expectation::Kind::nothing) step_.timeout = kSilence;
    set_if_given(step_.timeout, field["timeout"].seconds());
    scenario_.paths.add(expectation.name, expectation.plsp_id);
    return expectation;
  }

  step::Send read_send(const Field& field, Operation operation) {
    step::Send send;
    for (const Field& entry : field.items()) {
      const Request& request =
          send.requests.emplace_back(read_request(entry, operation, {"timeout"}));
      set_if_given(step_.timeout, entry["timeout"].seconds());
      check_request(entry, request);
      scenario_.paths.add(request.name, request.plsp_id);
    }
    if (send.requests.empty()) field.fail("the list is empty");
    check_size(field, send.requests);
    return send;
  }

  static void check_request(const Field& field, const Request& request) {
    if (request.operation == Operation::initiate) {
      if (!field.is_mapping()) return field.fail("expected a mapping, with a name and an endpoint");
      field.required("name");
      if (!request.omits(Omission::end_points)) field.required("endpoint");
    } else if (request.operation == Operation::reply) {
      if (request.fixed.eros.empty() != request.fixed.no_path) {
        field.fail("give either segments or no-path");
      }
    } else if (request.name.empty() && !field["plsp-id"] && !request.plsp_id) {
      field.fail("needs a name or a plsp-id");
    }
  }

  void check_size(const Field& field, std::span<const Request> requests) const {
    const fib::Address widest[] = {fib::Address::unspecified(fib::Family::v6)};
    pcep::Message message;
    for (const Request& request : requests) {
      message.type = message_type_of(request.operation);
      message.items.push_back(build_item(request, {scenario_.open.capabilities, widest}));
    }
    encoded(field, message);
  }

  step::SendBytes encoded(const Field& field, const pcep::Message& message) const {
    step::SendBytes send;
    try {
      encode(message, scenario_.codepoints, send.bytes);
    } catch (const std::length_error& error) {
      field.fail(error.what());
    }
    return send;
  }

  static step::Wait read_wait(const Field& field) { return {field.seconds().value_or(Duration())}; }

  static step::Run read_run(const Field& entry) {
    step::Run run;
    if (entry.is_mapping()) entry.allow({"command", "status"});
    set_if_given(run.status, entry["status"].number<uint8_t>());
    const Field field = entry.is_mapping() ? entry["command"] : entry;
    const std::vector<Field> words = field.items();
    for (const Field& word : words) run.words.push_back(word.text().value_or(""));
    if (words.size() == 1) {
      std::istringstream line(run.words[0]);
      run.words.assign(std::istream_iterator<std::string>(line), {});
    }
    if (const auto refusal = refuse_command(run.words)) field.fail(*refusal);
    return run;
  }

  static step::SendBytes read_hex(const Field& field) {
    const auto text = field.text();
    const auto bytes = from_hex(text.value_or("00"));
    if (!bytes || bytes->empty()) field.fail("expected bytes as pairs of hex digits");
    return {bytes.value_or(Bytes())};
  }

  // What a PCNtf or a PCErr is about.
  static std::vector<pcep::Item> read_subject(const Field& field) {
    pcep::Item item;
    if (const auto id = field["srp-id"].number<uint32_t>()) item.srp = pcep::Srp{*id};
    if (const auto id = field["request-id"].number<uint32_t>()) item.rp = pcep::Rp{*id};
    if (const auto id = field["plsp-id"].number<uint32_t>(0, pcep::kMaxPlspId)) {
      item.lsp = pcep::LspObject{*id};
    }
    return {item};
  }

  step::SendBytes read_notify(const Field& field) const {
    field.allow({"type", "value", "overloaded-seconds", "request-id"});
    const pcep::Notification notification{field.required("type").number<uint8_t>().value_or(0),
                                          field.required("value").number<uint8_t>().value_or(0),
                                          field["overloaded-seconds"].number<uint32_t>()};
    return encoded(field, {.type = pcep::MessageType::notification,
                           .items = read_subject(field),
                           .notifications = {notification}});
  }

  step::SendBytes read_error(const Field& field) const {
    if (field.is_mapping()) field.allow({"error", "srp-id", "request-id", "plsp-id"});
    const auto code = read_error_code(field.is_mapping() ? field.required("error") : field);
    return encoded(field, {.type = pcep::MessageType::error,
                           .items = read_subject(field),
                           .errors = {code.value_or(pcep::ErrorCode())}});
  }

  static step::Close read_close(const Field& field) {
    if (field.is_word("abruptly")) return {};
    return {field.number<pcep::CloseReason>(0, UINT8_MAX).value_or(pcep::CloseReason::unexplained)};
  }

  step::Load read_load(const Field& field) {
    if (!field.is_mapping()) {
      field.fail("expected a mapping, with a count, an endpoint and segments");
      return {};
    }
    Request first = read_request(field, Operation::initiate, {"count", "window", "timeout"});
    const uint32_t count = field.required("count").number<uint32_t>(1, kLargestLoad).value_or(1);
    field.required("endpoint");
    if (first.id || first.omits(Omission::srp)) field.fail("a load chooses its own SRP-IDs");
    if (first.name.empty()) first.name = "load";
    const uint64_t color = first.association.color.value_or(next_color_);
    if (color + count - 1 > UINT32_MAX) field.fail("the last color would not fit 32 bits");
    first.association.color = color;
    next_color_ = color + count;
    check_size(field, {&first, 1});
    set_if_given(step_.timeout, field["timeout"].seconds());
    const Field window = field["window"];
    return {count, window.is_word("unlimited") ? 0 : window.number<uint32_t>(1).value_or(0),
            std::make_shared<Request>(std::move(first))};
  }

  Scenario& scenario_;
  std::vector<std::string_view> keys_;
  Step step_;
  uint32_t next_color_ = 1;
};

}  // namespace

void read_steps(const Field& field, Scenario& scenario) {
  StepReader reader(scenario);
  for (const Field& entry : field.items()) reader.read(entry);
}

}  // namespace headend::pce

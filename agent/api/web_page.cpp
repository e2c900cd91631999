#include "agent/api/web_page.h"

#include <fmt/core.h>
#include <openssl/crypto.h>
#include <sys/random.h>
#include <unistd.h>

#include <algorithm>
#include <array>

#include "agent/base/text.h"
#include "agent/config/remote.h"
#include "web_files.h"

namespace headend::api {
namespace {

constexpr int kForbidden = 403;

std::string new_token() {
  std::array<uint8_t, 16> random{};
  if (getrandom(random.data(), random.size(), 0) != static_cast<ssize_t>(random.size()))
    throw std::runtime_error("the system gives no random bytes for the page's token");
  return to_hex(random);
}

std::string own_host_name() {
  std::array<char, 256> name{};
  gethostname(name.data(), name.size() - 1);
  return lower_case(name.data());
}

// Another site can make a name of its own point here. The port may be any, as through a tunnel.
bool is_our_host(const std::string& header, const fib::Address& listening) {
  const auto remote = config::Remote::parse(header, 80);
  if (!remote) return false;
  if (!remote->host.empty())
    return !listening.is_loopback() && lower_case(remote->host) == own_host_name();
  const fib::Address& address = remote->socket.address;
  return address.is_loopback() || address == listening || listening.is_unspecified();
}

std::string_view content_type_of(std::string_view file) {
  if (file.ends_with(".js")) return "text/javascript; charset=utf-8";
  return file.ends_with(".css") ? "text/css; charset=utf-8" : "text/html; charset=utf-8";
}

}  // namespace

std::string WebPage::link(const fib::SocketAddress& listening) {
  if (token_.empty()) token_ = new_token();
  const std::string host = listening.address.is_unspecified()
                               ? fmt::format("{}:{}", own_host_name(), listening.port)
                               : listening.to_string();
  return fmt::format("http://{}/{}/", host, token_);
}

runtime::HttpResponse WebPage::answer(runtime::HttpRequest request,
                                      const fib::SocketAddress& listening) const {
  if (!is_our_host(request.host, listening.address))
    return runtime::http_error(kForbidden, "the Host is not ours; use this machine's address");
  if (request.origin && lower_case(*request.origin) != "http://" + lower_case(request.host))
    return runtime::http_error(kForbidden, "requests from other sites are refused");
  const std::string root = "/" + token_;
  if (token_.empty() || request.path.size() < root.size() ||
      CRYPTO_memcmp(request.path.data(), root.data(), root.size()) != 0) {
    return runtime::http_error(
        kForbidden, "this needs the link with the token, which `headend show web` prints");
  }
  request.path.erase(0, root.size());
  if (request.path.empty()) return {.status = 308, .headers = {{"Location", root + "/"}}};

  const std::string name = request.path == "/" ? "index.html" : request.path.substr(1);
  const auto* file = std::ranges::find(kWebFiles, name, &WebFile::name);
  runtime::HttpResponse response =
      file == std::end(kWebFiles) || request.method != "GET"
          ? api_(request)
          : runtime::HttpResponse{.body = std::string(file->text),
                                  .content_type = content_type_of(name)};
  response.headers = {
      {"Content-Security-Policy",
       "default-src 'self'; img-src data:; base-uri 'none'; frame-ancestors 'none'"},
      {"X-Content-Type-Options", "nosniff"},
      {"Referrer-Policy", "same-origin"},
      {"Cache-Control", "no-store"}};
  return response;
}

}  // namespace headend::api

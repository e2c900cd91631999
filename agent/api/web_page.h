#pragma once

// The page for a browser: who may ask, and its files. Everything is under /TOKEN/, so that the page
// needs no cookie, and its relative links carry the token along.

#include "agent/runtime/http.h"

namespace headend::api {

class WebPage {
 public:
  // `api` serves what is not one of the page's files.
  explicit WebPage(runtime::HttpServer::Handler api) : api_(std::move(api)) {}

  // The page's URL. The first call generates the random token.
  std::string link(const fib::SocketAddress& listening);
  runtime::HttpResponse answer(runtime::HttpRequest request,
                               const fib::SocketAddress& listening) const;

 private:
  runtime::HttpServer::Handler api_;
  std::string token_;
};

}  // namespace headend::api

#pragma once

// A small HTTP server: one request for each connection, and replies that are made as the client
// reads them, so that a slow client costs bounded memory.

#include <list>
#include <map>

#include "agent/runtime/event_loop.h"
#include "agent/runtime/stream.h"

namespace headend::runtime {

struct HttpRequest {
  std::string method;
  std::string path;
  std::multimap<std::string, std::string, std::less<>> parameters;  // of the query and a form body
  std::string host;
  std::optional<std::string> origin;
};

// The open end of a reply that waits for things to happen.
class HttpFeed {
 public:
  virtual ~HttpFeed() = default;
  virtual bool has_room() const = 0;
  virtual void send(std::string_view text) = 0;
  virtual void finish() = 0;
};

struct HttpResponse {
  int status = 200;
  std::string body;
  std::string_view content_type = "application/json";
  // Either may continue the body. `pull` appends a part, and returns whether there is more.
  std::function<bool(std::string&)> pull;
  // What `attach` returns is dropped when the connection ends.
  std::function<std::shared_ptr<void>(HttpFeed&)> attach;
  // For a reply whose status is not known yet; the other members are then ignored. It gets the
  // function to call with the real reply, which does nothing if the connection has ended.
  std::function<void(std::function<void(HttpResponse)>)> defer;
  std::vector<std::pair<std::string, std::string>> headers;  // besides the usual ones
};

HttpResponse http_error(int status, std::string_view text);

class HttpServer {
 public:
  using Handler = std::function<HttpResponse(const HttpRequest&)>;

  HttpServer(EventLoop& loop, Handler handler);
  ~HttpServer();
  void serve(StreamPtr stream);

 private:
  class Connection;

  EventLoop& loop_;
  Handler handler_;
  std::list<std::shared_ptr<Connection>> connections_;  // oldest first
};

}  // namespace headend::runtime

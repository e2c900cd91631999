FROM debian:12 AS build
COPY . /src
WORKDIR /src
RUN scripts/build.sh && cd build && cpack -G DEB

FROM debian:12-slim
COPY --from=build /src/build/headend_*.deb /tmp/
# containerlab sets a node's addresses with `ip`.
RUN apt-get update \
 && apt-get install -y --no-install-recommends /tmp/headend_*.deb iproute2 \
 && rm -rf /tmp/headend_*.deb /var/lib/apt/lists/*
ENTRYPOINT ["headend"]
CMD ["demo"]

FROM python:3.11-slim-bookworm AS build
RUN apt-get update && apt-get install -y --no-install-recommends g++ libsuitesparse-dev
COPY . /source
RUN python -m venv /opt/reachwise \
    && /opt/reachwise/bin/pip install --no-cache-dir --constraint /source/constraints.txt '/source[cholmod,redis]'

FROM python:3.11-slim-bookworm
RUN apt-get update && apt-get install -y --no-install-recommends libcholmod3 libexpat1 libopenblas0-pthread \
    && rm -rf /var/lib/apt/lists/* \
    && useradd --create-home --uid 1000 reachwise
COPY --from=build /opt/reachwise /opt/reachwise
ENV PATH=/opt/reachwise/bin:$PATH
USER 1000
WORKDIR /home/reachwise
EXPOSE 8050
HEALTHCHECK --interval=30s --timeout=25s --start-period=5m \
    CMD ["python", "-c", "import http.client as h; c = h.HTTPConnection('127.0.0.1', 8050); c.request('GET', '/health'); assert c.getresponse().status == 200"]
ENTRYPOINT ["reachwise"]
# This refuses to start without REACHWISE_PASSWORD or REACHWISE_BEHIND_PROXY=1.
CMD ["serve", "--host", "0.0.0.0"]

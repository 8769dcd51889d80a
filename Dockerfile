FROM python:3.11-slim-bookworm AS build
RUN apt-get update && apt-get install -y --no-install-recommends g++ libsuitesparse-dev
COPY . /source
RUN python -m venv /opt/reachwise \
    && /opt/reachwise/bin/pip install --no-cache-dir --constraint /source/constraints.txt '/source[cholmod]'

FROM python:3.11-slim-bookworm
RUN apt-get update && apt-get install -y --no-install-recommends libcholmod3 libexpat1 libopenblas0-pthread \
    && rm -rf /var/lib/apt/lists/* \
    && useradd --create-home reachwise
COPY --from=build /opt/reachwise /opt/reachwise
ENV PATH=/opt/reachwise/bin:$PATH
USER reachwise
WORKDIR /home/reachwise
EXPOSE 8050
ENTRYPOINT ["reachwise"]
CMD ["serve", "--host", "0.0.0.0"]

# One image for the workers, the service and the command line. Build it from the project's root.
FROM python:3.12-slim

# aws,audio makes a worker that also transcribes.
ARG EXTRAS=aws

COPY pyproject.toml hatch_build.py README.md LICENSE /source/
COPY mappings /source/mappings
COPY stdsearch /source/stdsearch
RUN pip install --no-cache-dir "/source[$EXTRAS]" && rm -r /source && useradd --create-home stdsearch

USER stdsearch
WORKDIR /home/stdsearch
ENTRYPOINT ["stdsearch"]
CMD ["worker"]

# NOT RUN: this image has never been built. Build it from the top of the project:
#   docker build --file hub/kubernetes/Dockerfile --build-arg HUB_VERSION=... --tag ... .

FROM python:3.13-slim

# The JupyterHub version of your Helm chart, which "helm search repo jupyterhub" calls APP VERSION
ARG HUB_VERSION

COPY pyproject.toml README.md LICENSE /src/
COPY survteach /src/survteach
COPY notebooks /src/notebooks
COPY datasets /src/datasets
RUN pip install --no-cache-dir /src "jupyterhub==${HUB_VERSION:?}"
COPY hub/start-student.sh /usr/local/bin/

# The chart runs each server as user 1000, and mounts the student's disk at /home/jovyan.
RUN useradd --create-home --uid 1000 jovyan
USER 1000
WORKDIR /home/jovyan

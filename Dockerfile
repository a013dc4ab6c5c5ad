# Serves JupyterLab, and runs "itinera reproduce" with no network.
# docs/installing.md says how to use the image.

FROM docker.io/mambaorg/micromamba:2 AS mamba

FROM docker.io/library/golang:1.26-bookworm
COPY --from=mamba /bin/micromamba /usr/local/bin/micromamba
RUN useradd --create-home --uid 1000 itinera \
    && install -d -o itinera -g itinera /home/itinera/workspace

USER itinera
ENV HOME=/home/itinera \
    GOPATH=/home/itinera/go \
    PATH=/home/itinera/go/bin:$PATH
WORKDIR /home/itinera/workspace
COPY --chown=itinera:itinera . .

# Node.js is needed only to install the chart scripts. Set-up merely warns if
# those or gopls fail, so check for a warning.
RUN CGO_ENABLED=0 go install ./cmd/itinera \
    && micromamba create --yes --quiet --prefix /tmp/node --override-channels --channel conda-forge nodejs \
    && { PATH=/tmp/node/bin:$PATH itinera setup >/tmp/setup.log 2>&1 || { cat /tmp/setup.log; exit 1; }; } \
    && cat /tmp/setup.log && ! grep -q '^warning' /tmp/setup.log \
    && micromamba clean --all --yes --quiet \
    && rm -rf /tmp/node /tmp/setup.log "$HOME/.npm"

EXPOSE 8888
# Arguments are itinera's, unless the first names a program, as Binder's does.
ENTRYPOINT ["sh", "-c", "case $1 in '' | -* | reproduce | lab | setup | init | exec | help) exec itinera \"$@\" ;; *) exec itinera exec \"$@\" ;; esac", "sh"]
CMD ["lab", "--ip", "0.0.0.0", "--no-browser"]

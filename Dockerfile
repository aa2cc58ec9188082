FROM node:24-slim AS build
WORKDIR /source
COPY . .
ARG VERSION=0.0.0-dripip
RUN npm pkg set version="$VERSION" && npm run build

FROM node:24-slim
RUN apt-get update \
  && apt-get install --yes --no-install-recommends ca-certificates git openssh-client \
  && rm -rf /var/lib/apt/lists/*
COPY --from=build /source/dist/dripip /usr/local/bin/dripip
WORKDIR /project
# No entry point of our own, since CI services start a shell in the image.
CMD ["dripip", "help"]

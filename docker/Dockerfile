# From the root of a checkout or of the release archive:
#   docker build -f docker/Dockerfile -t nearcast .
FROM docker.io/library/maven:3.9-eclipse-temurin-17 AS build
WORKDIR /src
COPY . .
RUN mkdir -p /opt/nearcast \
    && if [ -f pom.xml ]; then \
         mvn -B -q -Dquick -Dmaven.test.skip -pl app -am package \
         && tar -xzf app/target/nearcast-*.tar.gz --strip-components 1; \
       fi \
    && cp -r lib nearcast LICENSE NOTICE docker/entrypoint.sh docker/healthcheck.sh /opt/nearcast/

FROM docker.io/library/eclipse-temurin:17-jre
RUN useradd --uid 10001 --home-dir /data --no-create-home nearcast \
    && install -d -o nearcast /data
COPY --from=build /opt/nearcast /opt/nearcast
USER 10001
WORKDIR /data
ENV XDG_CACHE_HOME=/data/cache
EXPOSE 8080
HEALTHCHECK --interval=10s --timeout=5s --start-period=30s CMD ["/opt/nearcast/healthcheck.sh"]
ENTRYPOINT ["/opt/nearcast/entrypoint.sh"]
CMD ["serve"]

package io.nearcast.bench.peers;

import io.nearcast.app.broker.DataFolder;
import io.nearcast.app.broker.Ports;
import io.nearcast.app.terminal.Failure;
import io.nearcast.bench.harness.Child;
import io.nearcast.engine.Position;
import io.nearcast.simulator.Scenario;
import java.io.IOException;
import java.io.StringReader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.postgresql.PGConnection;

/**
 * A private PostgreSQL from Debian's packages, with the places as geography, clustered on a GiST
 * index.
 */
public final class PostgisPeer implements PolledPeer {
  private static final String NEAREST =
      """
      SELECT ARRAY(SELECT id FROM places ORDER BY at <-> ST_MakePoint(x, y)::geography LIMIT 10)
      FROM unnest(?::float8[], ?::float8[]) AS position(x, y)
      """;

  private final DataFolder folder = DataFolder.temporary();
  private final Child server;
  private final Connection connection;

  private PostgisPeer(Path programs, Scenario scenario) throws IOException, SQLException {
    // PostgreSQL refuses to run as root.
    List<String> as = List.of();
    if (System.getProperty("user.name").equals("root")) {
      Files.setOwner(
          folder.path(),
          folder
              .path()
              .getFileSystem()
              .getUserPrincipalLookupService()
              .lookupPrincipalByName("postgres"));
      as = List.of("setpriv", "--reuid=postgres", "--regid=postgres", "--clear-groups");
    }
    String data = folder.path().resolve("data").toString();
    int port = Ports.anyFree();
    try (Child init =
        run(
            as,
            programs.resolve("initdb"),
            "-D",
            data,
            "-U",
            "bench",
            "-A",
            "trust",
            "--no-sync")) {
      init.awaitExit();
    }
    server =
        run(
                as,
                programs.resolve("postgres"),
                "-D",
                data,
                "-h",
                Ports.LOOPBACK,
                "-p",
                port,
                "-k",
                "",
                "-c",
                "shared_buffers=1GB",
                "-c",
                "fsync=off",
                "-c",
                "jit=off",
                "-c",
                "maintenance_work_mem=1GB")
            .awaitOutput("ready to accept");
    connection =
        DriverManager.getConnection(
            "jdbc:postgresql://" + Ports.LOOPBACK + ":" + port + "/postgres?user=bench");
    try (Statement sql = connection.createStatement()) {
      sql.execute("CREATE EXTENSION postgis; CREATE TABLE raw (id text, at geography)");
      String rows =
          scenario
              .fixedPlaces()
              .map(place -> place.id() + "\tPOINT(" + place.x() + " " + place.y() + ")\n")
              .collect(Collectors.joining());
      connection
          .unwrap(PGConnection.class)
          .getCopyAPI()
          .copyIn("COPY raw FROM STDIN", new StringReader(rows));
      sql.execute(
          "CREATE TABLE places AS SELECT * FROM raw ORDER BY at::geometry; CREATE INDEX ON places USING gist (at)");
      sql.execute("VACUUM ANALYZE places");
    }
  }

  private static Child run(List<String> as, Object... command) {
    return new Child(Stream.concat(as.stream(), Stream.of(command).map(Object::toString)).toList());
  }

  public static Optional<PolledPeer> start(Scenario scenario) {
    for (int version = 30; version >= 12; version--) {
      Path programs = Path.of("/usr/lib/postgresql/" + version + "/bin");
      if (Files.exists(programs.resolve("initdb"))
          && Files.exists(
              Path.of("/usr/share/postgresql/" + version + "/extension/postgis.control"))) {
        try {
          return Optional.of(new PostgisPeer(programs, scenario));
        } catch (IOException | SQLException e) {
          throw new Failure("PostGIS did not start: " + e.getMessage(), e);
        }
      }
    }
    return Optional.empty();
  }

  @Override
  public List<List<String>> nearest(List<Position> positions) {
    try (PreparedStatement query = connection.prepareStatement(NEAREST)) {
      query.setObject(1, positions.stream().mapToDouble(Position::x).toArray());
      query.setObject(2, positions.stream().mapToDouble(Position::y).toArray());
      List<List<String>> answers = new ArrayList<>();
      try (ResultSet rows = query.executeQuery()) {
        while (rows.next()) {
          answers.add(List.of((String[]) rows.getArray(1).getArray()));
        }
      }
      return answers;
    } catch (SQLException e) {
      throw new Failure("PostGIS failed: " + e.getMessage(), e);
    }
  }

  @Override
  public void close() {
    try (folder;
        server) {
      connection.close();
    } catch (SQLException e) {
      throw new Failure("PostGIS failed: " + e.getMessage(), e);
    }
  }
}

package io.nearcast.bench.harness;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.nearcast.app.broker.Ports;
import io.nearcast.app.terminal.Failure;
import java.io.IOException;
import java.io.InputStream;
import java.lang.management.ManagementFactory;
import java.net.URI;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/** A {@code serve} in a process of its own, with the launcher's settings. */
public final class Instance implements AutoCloseable {
  public final Child process;
  public final int httpPort = Ports.anyFree();

  /** Returns at once. The options name the brokers, or a folder for the embedded broker. */
  public Instance(Map<String, String> environment, List<String> javaOptions, List<Object> options) {
    List<String> java = new ArrayList<>(ManagementFactory.getRuntimeMXBean().getInputArguments());
    java.addAll(javaOptions);
    process =
        Child.java(
            environment,
            java,
            Stream.concat(Stream.of("serve", "--http-port", httpPort), options.stream()).toArray());
  }

  public Instance(String brokers, List<String> javaOptions, Object... options) {
    this(brokers, Map.of(), javaOptions, options);
  }

  public Instance(
      String brokers,
      Map<String, String> environment,
      List<String> javaOptions,
      Object... options) {
    this(
        environment,
        javaOptions,
        Stream.concat(Stream.of("--bootstrap-servers", brokers), Stream.of(options)).toList());
  }

  public Instance awaitReady() {
    process.awaitOutput("Ready: ");
    return this;
  }

  public void requireAlive() {
    if (!process.isAlive()) {
      throw new Failure("serve has ended: " + process.output());
    }
  }

  /** The body of a request that must succeed. */
  public String get(String path) {
    try (InputStream in =
        URI.create("http://" + Ports.LOOPBACK + ":" + httpPort + path).toURL().openStream()) {
      return new String(in.readAllBytes(), UTF_8);
    } catch (IOException e) {
      throw new Failure("serve does not answer: " + process.output(), e);
    }
  }

  /** The sum of the series that start so. */
  public double metric(String start) {
    return get("/metrics")
        .lines()
        .filter(line -> line.startsWith(start))
        .mapToDouble(line -> Double.parseDouble(line.substring(line.lastIndexOf(' '))))
        .sum();
  }

  /** The bytes that survive a full collection. */
  public long liveHeap() {
    String jcmd = Path.of(System.getProperty("java.home"), "bin", "jcmd").toString();
    try (Child census =
        new Child(List.of(jcmd, Long.toString(process.pid()), "GC.class_histogram"))) {
      return Long.parseLong(census.awaitExit().strip().replaceFirst("(?s).*\\s", ""));
    }
  }

  @Override
  public void close() {
    process.close();
  }
}

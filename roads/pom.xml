<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
    xsi:schemaLocation="http://maven.apache.org/POM/4.0.0 https://maven.apache.org/xsd/maven-4.0.0.xsd">
  <modelVersion>4.0.0</modelVersion>
  <parent>
    <groupId>io.nearcast</groupId>
    <artifactId>nearcast</artifactId>
    <version>0.3.0</version>
  </parent>

  <artifactId>nearcast-roads</artifactId>
  <description>Standing queries by travel time on a road network from OpenStreetMap.</description>

  <dependencies>
    <dependency>
      <groupId>io.nearcast</groupId>
      <artifactId>nearcast-engine</artifactId>
    </dependency>
    <dependency>
      <groupId>com.graphhopper</groupId>
      <artifactId>graphhopper-core</artifactId>
      <!-- Version 12 needs Java 25. -->
      <version>11.0</version>
    </dependency>
    <dependency>
      <groupId>io.nearcast</groupId>
      <artifactId>nearcast-testkit</artifactId>
      <scope>test</scope>
    </dependency>
  </dependencies>
</project>

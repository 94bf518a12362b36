<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
    xsi:schemaLocation="http://maven.apache.org/POM/4.0.0 https://maven.apache.org/xsd/maven-4.0.0.xsd">
  <modelVersion>4.0.0</modelVersion>
  <parent>
    <groupId>io.nearcast</groupId>
    <artifactId>nearcast</artifactId>
    <version>0.3.0</version>
  </parent>

  <artifactId>nearcast-engine</artifactId>
  <description>Standing queries, safe regions and deltas.</description>

  <properties>
    <javadoc.skip>false</javadoc.skip>
  </properties>

  <dependencies>
    <dependency>
      <groupId>io.nearcast</groupId>
      <artifactId>nearcast-index</artifactId>
    </dependency>
    <dependency>
      <groupId>com.github.ben-manes.caffeine</groupId>
      <artifactId>caffeine</artifactId>
    </dependency>
    <dependency>
      <groupId>io.nearcast</groupId>
      <artifactId>nearcast-testkit</artifactId>
      <scope>test</scope>
    </dependency>
  </dependencies>
</project>

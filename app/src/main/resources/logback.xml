<!-- Silent until io.nearcast.app.Logs takes over: standard output is for data. -->
<configuration>
  <root level="OFF"/>
</configuration>

package io.nearcast.topology.config;

import java.time.Duration;

/** The compacted topic of full answers, where a key is written at most once per interval. */
public record AnswersTopic(String name, Duration interval) {}

package io.nearcast.topology.config;

import java.time.Duration;

/**
 * The compacted topic of whole answers.
 *
 * @param every a key is written at most once in this time
 */
public record AnswersTopic(String name, Duration every) {}

apiVersion: v2
name: nearcast
description: The k nearest places of every moving user, kept exact on Kafka Streams.
type: application
version: 0.3.0
appVersion: "0.3.0"

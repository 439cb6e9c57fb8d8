"""The paper's swarm: encoding, move, repositories and local searches. And the genetic baseline."""

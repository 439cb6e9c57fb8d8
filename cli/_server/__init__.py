"""HTTP. The process that listens only passes bytes on; workers read, solve and write."""

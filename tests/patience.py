"""The one limit on waiting. It only ends a test that hangs: a busy machine needs far less."""

PATIENCE_SECONDS = 300

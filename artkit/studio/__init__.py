"""The live page. The server holds the session; child processes in `work` do all that is slow."""

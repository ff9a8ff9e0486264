"""Say what kind of pattern has grown."""

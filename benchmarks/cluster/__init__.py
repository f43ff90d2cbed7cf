"""What several processes and machines gain and cost."""

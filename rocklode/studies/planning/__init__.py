"""From a plan file to the slopes that it stands for."""

"""Parameters that vary with the angle of joints or bedding."""

"""What every command's output shares: terminal, numbers, figures, pages, JSON and folders."""
